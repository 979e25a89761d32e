#!/usr/bin/env bash
# Runs one of the Python packages in this directory, in a venv that has what they need.
set -euo pipefail

scripts=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
venv=$scripts/../.venv-scripts

if ! cmp -s "$scripts/requirements.txt" "$venv/requirements.txt"; then
    "${PYTHON:-python3}" -m venv "$venv"
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check -r "$scripts/requirements.txt"
    cp "$scripts/requirements.txt" "$venv/requirements.txt"
fi

PYTHONPATH=$scripts exec "$venv/bin/python" -m "$@"
