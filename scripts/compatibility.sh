#!/usr/bin/env bash
# Compares ten programs under ppsim 0.1.6 and under headcount.ppsim, and writes results/ppsim.md.
# It uses the module that scripts/test-python.sh has built.
exec "$(dirname "${BASH_SOURCE[0]}")/run-module.sh" compatibility "$@"
