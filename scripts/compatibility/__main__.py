"""Runs the programs in crates/python/tests/ppsim_programs under ppsim 0.1.6 and under headcount.

It writes results/ppsim.md, and ppsim's findings beside the programs, where the tests read them.
It fails if the findings differ, or if a program is slower under headcount.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from speed.__main__ import machine
from speed.command import ROOT
from speed.environment import python_with, python_with_headcount
from speed.peers import INSTALLS
from study.page import table

from . import findings

PROGRAMS = ROOT / "crates/python/tests/ppsim_programs"
PACKAGES = ("ppsim", "headcount")


def timed(python: Path, program: Path, package: str, path: str) -> tuple[float, findings.Findings]:
    """The CPU seconds that the program takes in a process of its own, and what it finds."""
    settings = os.environ | {"PYTHONPATH": path, "MPLBACKEND": "Agg", "OPENBLAS_NUM_THREADS": "1"}
    # Both packages get compiled modules, as they do from pip.
    settings |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": f"{path}/compiled"}
    command = [str(python), "-P", findings.__file__, str(program), package]
    done = subprocess.run(command, capture_output=True, text=True, env=settings)
    if done.returncode:
        sys.exit(f"{program.name} failed under {package}:\n{done.stderr}")
    seconds, found = json.loads(done.stdout.splitlines()[-1])
    return seconds, found


def page(rows: list[list[object]], rounds: int) -> str:
    header = ["program", "ppsim", "headcount", "ratio", "tables", "facts", "samples", "widest gap"]
    link = f"../{PROGRAMS.relative_to(ROOT)}"
    return f"""# Ten programs under ppsim and headcount

`scripts/compatibility.sh` writes this page. It runs [each program]({link})
under ppsim 0.1.6 and under `headcount.ppsim`, with only the import changed, and with the same
Python, NumPy and pandas.

Times are CPU seconds, from the program's first line to its last, and so with all imports and
set-up. The packages take turns {rounds} times; the figures are medians, and the brackets hold the
least and the greatest ratio of one turn.

The tables have the same shape, labels and types, and the facts are equal. The last column is the
widest gap between the means or the variances of two samples, in standard errors. Up to
{findings.MAX_ERRORS:g} counts as agreement.

{table(header, rows)}

Measured on {machine()}, with the release build.
"""


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/compatibility.sh", description=__doc__)
    parser.add_argument("--python", type=Path, help="an interpreter that has ppsim 0.1.6")
    parser.add_argument("--rounds", type=int, default=5, help="turns of each package")
    options = parser.parse_args()
    package = next(python_with_headcount().parents[1].glob("lib/*/site-packages/headcount"))
    python = options.python or python_with("ppsim-0.1.6", INSTALLS["0.1.6"])

    rows: list[list[object]] = []
    faults, recorded = [], {}
    with tempfile.TemporaryDirectory() as path:
        # The package alone, so that it uses the libraries beside ppsim.
        Path(path, "headcount").symlink_to(package)
        for name in PACKAGES:  # This imports, and so compiles, all that any program does.
            timed(python, PROGRAMS / "pictures.py", name, path)
        for program in sorted(PROGRAMS.glob("*.py")):
            turns = [
                [timed(python, program, name, path) for name in PACKAGES]
                for _ in range(options.rounds)
            ]
            (_, theirs), (_, ours) = turns[0]
            recorded[program.stem] = theirs
            faults += [f"{program.stem}: {text}" for text in findings.differences(ours, theirs)]
            ratios = [slow / fast for (slow, _), (fast, _) in turns]
            if median(ratios) < 1:
                faults.append(f"{program.stem}: it is slower under headcount")
            seconds = [f"{median(turn[side][0] for turn in turns):.2f}" for side in (0, 1)]
            ratio = f"**{median(ratios):.1f}×** ({min(ratios):.1f} to {max(ratios):.1f})"
            gap = f"{max(findings.errors_apart(ours, theirs).values()):.1f}"
            rows.append([program.stem, *seconds, ratio, *map(len, ours.values()), gap])
            print(*rows[-1], file=sys.stderr)
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(it)}" for name, it in recorded.items())
    (PROGRAMS / "under_ppsim.json").write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")
    if faults:
        sys.exit("\n".join(faults))
    text = page(rows, options.rounds)
    (ROOT / "results/ppsim.md").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
