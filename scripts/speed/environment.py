"""Virtual environments for the peers, whose needs conflict with each other's."""

import subprocess
import sys
from pathlib import Path

from .command import ROOT


def python_with(name: str, installs: list[list[str]]) -> Path:
    """The interpreter of `.venv-NAME`, made on first use by these calls of `pip install`."""
    venv = ROOT / f".venv-{name}"
    python = venv / "bin/python"
    if not (venv / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", venv], check=True)
        for step in installs:
            subprocess.run([python, "-m", "pip", "install", "--quiet", *step], check=True)
        (venv / "ready").touch()
    return python


def python_with_headcount() -> Path:
    """An interpreter that has a release build of the project as it is now."""
    python = python_with("headcount", [])
    subprocess.run([python, "-m", "pip", "install", "--quiet", ROOT], check=True)
    return python


def module_command(python: Path, module: str, *arguments: object) -> list[str]:
    """The command that runs a module of this package in another venv."""
    search_path = f"PYTHONPATH={Path(__file__).resolve().parents[1]}"
    return ["env", search_path, str(python), "-m", f"speed.{module}", *map(str, arguments)]
