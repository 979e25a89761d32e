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
