#!/usr/bin/env bash
# Measures headcount's speed, against peers too, and writes data, plots and a page to
# results/speed/. Run it on an idle machine; --help lists its parts.
exec "$(dirname "${BASH_SOURCE[0]}")/run-module.sh" speed "$@"
