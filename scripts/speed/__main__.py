"""Measures headcount's speed, and writes data, plots and a page to results/speed/."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import time
from pathlib import Path

from study import data, figures

from . import (
    baseline,
    cliffs,
    command,
    cores,
    engines,
    forks,
    networks,
    parity,
    peers,
    python_rules,
    trials,
)

PARTS = {
    "peers": peers,
    "python": python_rules,
    "networks": networks,
    "baseline": baseline,
    "parity": parity,
    "cliffs": cliffs,
    "cores": cores,
    "trials": trials,
    "forks": forks,
    "engines": engines,
}
OUT = command.ROOT / "results/speed"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    vectors = " with AVX-512" if any("avx512f" in line for line in lines) else ""
    compiler = subprocess.run(["rustc", "-V"], capture_output=True, text=True, check=True).stdout
    processor = next(names, platform.machine())
    return f"{os.cpu_count()} cores of {processor}{vectors}, rustc {compiler.split()[1]}"


def write_page() -> None:
    tables = data.load(OUT / "data")
    sections = ["# Speed\n\n`scripts/speed.sh` writes this page, with the portable release build."]
    for name, part in PARTS.items():
        if name not in tables:
            continue
        text, figure = part.describe(tables)
        sections.append(f"{text}\n\nMeasured on {tables[name][0]['machine']}.")
        if figure is not None:
            figures.save(figure, OUT / f"{name}.svg")
            sections.append(f"![{name}]({name}.svg)")
    (OUT / "README.md").write_text("\n\n".join(sections) + "\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/speed.sh", description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS, help="measure this part alone")
    parser.add_argument(
        "--redraw", action="store_true", help="measure nothing; use the stored data"
    )
    options = parser.parse_args()
    names = [] if options.redraw else options.only or list(PARTS)
    if {"parity", "cliffs"} & set(names) and not shutil.which("time"):
        parser.error("measuring memory needs GNU time; install the package 'time'")
    for name in names:
        command.cargo("build", "--release", "--package=headcount")
        print(f"measuring {name}", file=sys.stderr)
        start = time.perf_counter()
        tables = PARTS[name].measure()
        print(f"{name} took {time.perf_counter() - start:.0f} s", file=sys.stderr)
        tables[name][0]["machine"] = machine()
        data.save(tables, OUT / "data")
    write_page()


if __name__ == "__main__":
    main()
