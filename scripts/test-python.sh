#!/usr/bin/env bash
# Builds the Python package and runs its tests. Arguments go to pytest.
# It keeps its tools in .venv, and needs Python 3.11 or later (set PYTHON to choose one).
set -euo pipefail
cd "$(dirname "$0")/.."

[ -x .venv/bin/python ] || "${PYTHON:-python3}" -m venv .venv
source .venv/bin/activate

# The stamp is a copy of the file that the installed packages came from.
if ! cmp -s pyproject.toml .venv/installed.toml; then
    [ -x .venv/bin/uv ] || python -m pip install --quiet uv
    uv pip install --quiet --requirements pyproject.toml --extra dask --group dev
    cp pyproject.toml .venv/installed.toml
fi

maturin develop --quiet --uv
pytest "$@"
