#!/usr/bin/env bash
# Measures the paper's claims, and writes data, plots and a page to results/study/.
# Run it with --help for the options.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv-study
requirements=$root/scripts/study/requirements.txt

if ! cmp -s "$requirements" "$venv/requirements.txt"; then
    "${PYTHON:-python3}" -m venv "$venv"
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check -r "$requirements"
    cp "$requirements" "$venv/requirements.txt"
fi

PYTHONPATH=$root/scripts exec "$venv/bin/python" -m study "$@"
