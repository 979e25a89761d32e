"""Starts the `headcount` command that the wheel holds.

It stands outside the package `headcount`, whose import of pandas would slow every start.
"""

import os
import shutil
import signal
import sys
import sysconfig
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path


def main() -> int:
    package = Path(__file__).parent.with_name("headcount")
    spec = PathFinder.find_spec("headcount._native", [str(package)])
    if spec is None or spec.loader is None:
        sys.exit(f"error: {package} lacks its native module; install headcount again")
    native = module_from_spec(spec)
    spec.loader.exec_module(native)

    # Python's own handler would only take note of Ctrl-C, until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The extra `proofs` puts z3 beside this script, which need not be on the PATH.
    if solver := shutil.which("z3", path=sysconfig.get_path("scripts")):
        os.environ.setdefault("HEADCOUNT_Z3", solver)
    return int(native.command(["headcount", *sys.argv[1:]]))
