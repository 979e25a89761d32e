# Sourced from the project's root. Installs into .venv what the tests need, the solver z3 among it.
# It needs Python 3.11 or later (set PYTHON to choose one).

[ -x .venv/bin/python ] || "${PYTHON:-python3}" -m venv .venv

# The stamp is a copy of the file that the installed packages came from.
if ! cmp -s pyproject.toml .venv/installed.toml; then
    [ -x .venv/bin/uv ] || .venv/bin/python -m pip install --quiet uv
    .venv/bin/uv pip install --quiet --python .venv/bin/python \
        --requirements pyproject.toml --extra dask --extra proofs --group dev
    cp pyproject.toml .venv/installed.toml
fi

export HEADCOUNT_Z3="${HEADCOUNT_Z3:-$PWD/.venv/bin/z3}"
