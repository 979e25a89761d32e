#!/usr/bin/env bash
# Measures the paper's claims, and writes data, plots and a page to results/study/.
# Run it with --help for the options.
exec "$(dirname "${BASH_SOURCE[0]}")/run-module.sh" study "$@"
