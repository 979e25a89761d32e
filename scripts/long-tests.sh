#!/usr/bin/env bash
# Runs the statistical tests that take too long for CI. Arguments select tests by name.
set -euo pipefail
cd "$(dirname "$0")/.."

source scripts/tools.sh
cargo test --release --workspace --locked --lib --tests -- --ignored "$@"
