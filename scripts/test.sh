#!/usr/bin/env bash
# Runs every test: Rust, then Python, then the study at a small size. It installs what they need.
set -euo pipefail
cd "$(dirname "$0")/.."

source scripts/tools.sh
# Without the benchmarks, features resolve as they do for the wheel, so both share one build.
cargo test --workspace --exclude headcount-benches --locked
scripts/test-python.sh

out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
scripts/study.sh "$out/study" --quick --binary "${CARGO_TARGET_DIR:-target}/debug/headcount"
