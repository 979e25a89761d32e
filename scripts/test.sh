#!/usr/bin/env bash
# Runs every test: Rust, Python, and the study at a small size. It installs what they need.
set -euo pipefail
cd "$(dirname "$0")/.."

source scripts/tools.sh

# Without the benchmarks, features resolve as they do for the wheel, so both share one build.
tests=(cargo test --workspace --exclude headcount-benches --locked)
"${tests[@]}" --no-run

out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

# These use one core, so the Rust tests run beside them and give way.
{
    scripts/test-python.sh
    scripts/study.sh "$out/study" --quick --binary "${CARGO_TARGET_DIR:-target}/debug/headcount"
} >"$out/python.log" 2>&1 &

status=0
nice "${tests[@]}" || status=1
wait $! || status=1
cat "$out/python.log"
exit $status
