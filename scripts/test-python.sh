#!/usr/bin/env bash
# Builds the wheel, tries it as a new user would, and runs the Python tests on it.
# Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

source scripts/tools.sh
source .venv/bin/activate

away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT

# The tests' profile is optimised too, and shares what `cargo test` has compiled.
maturin build --quiet --locked --profile dev --auditwheel skip --out "$away"

(
    cd "$away"
    uv venv --quiet clean
    uv pip install --quiet --python clean/bin/python ./*.whl
    clean/bin/headcount run approx-majority -n 1e9 --seed 1 --json | grep '"correct":true'
    clean/bin/python -c 'import headcount as hc
assert hc.Simulation(hc.Protocol.builtin("approx-majority", 10**9), seed=1).run().correct'
)

uv pip install --quiet --reinstall-package headcount --no-deps "$away"/*.whl
pytest "$@"
