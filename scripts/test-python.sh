#!/usr/bin/env bash
# Builds the Python package and runs its tests. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

source scripts/tools.sh
source .venv/bin/activate

# Selecting the workspace and its examples resolves features as `cargo test --workspace` does, so
# the two share what they compile. maturin would build every dependency again.
cargo build --quiet --workspace --lib --examples
python - "$(cargo metadata --no-deps --format-version 1)" <<'PYTHON'
import json, pathlib, shutil, sys, sysconfig

built = pathlib.Path(json.loads(sys.argv[1])["target_directory"], "debug")
library = "libheadcount_native." + ("dylib" if sys.platform == "darwin" else "so")
source = pathlib.Path("crates/python").resolve()
module = source / "headcount/_native.abi3.so"
module.unlink(missing_ok=True)  # A running Python may have the old one mapped.
shutil.copy(built / library, module)
pathlib.Path(sysconfig.get_path("purelib"), "headcount.pth").write_text(f"{source}\n")
PYTHON

pytest "$@"
