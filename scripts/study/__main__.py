"""Measures the paper's claims, and writes data, plots and a page."""

import argparse
import hashlib
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from . import (
    clock,
    data,
    election,
    epidemic,
    failures,
    figures,
    inputs,
    majority,
    page,
    scaling,
    slow,
    weights,
)
from .lab import SEED, Lab

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
TOPICS = [failures, scaling, slow, inputs, epidemic, clock, election, majority, weights]
HEADING = "# The paper in figures"
USAGE = """## Regenerating this page

| command | what it does |
| --- | --- |
| `scripts/study.sh` | builds headcount and measures everything; the same command resumes it |
| `scripts/study.sh --scale 4` | the same with four times the trials |
| `scripts/study.sh --redraw` | remakes the plots and this page from the data |
| `scripts/study.sh --quick [DIR] [--binary FILE]` | a small version, as a test |

It needs Python 3.10 or later. The trial files stay in `target/study/`, in a directory for each
binary, so a changed binary starts afresh."""


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/study.sh", description=__doc__)
    add = parser.add_argument
    add("out", nargs="?", type=Path, help="default: results/study, or a temporary one with --quick")
    add("--quick", action="store_true", help="small populations and few trials, as a test")
    add("--scale", type=float, default=1.0, help="multiplies every number of trials (default 1)")
    add("--binary", type=Path, help="a built headcount to use (default: make a release build)")
    add("--redraw", action="store_true", help="only remake the plots and page from OUT's data")
    args = parser.parse_args()
    if not 0 < args.scale < math.inf:
        parser.error("--scale must be a positive number, such as 0.5")
    if args.binary and shutil.which(args.binary.resolve()) is None:
        parser.error(f"{args.binary} is not a program; give the path of a built headcount")
    if args.out is None:
        args.out = Path(tempfile.mkdtemp(prefix="study-")) if args.quick else ROOT / "results/study"
    has_data = (args.out / "data/method.csv").is_file()
    if args.redraw and not has_data:
        parser.error(f"{args.out} holds no study; run without --redraw first")
    if args.out.exists() and not has_data and (args.out.is_file() or any(args.out.iterdir())):
        parser.error(f"{args.out} holds something other than a study; choose a new directory")
    if args.quick and has_data and data.load(args.out / "data")["method"][0]["mode"] != "quick":
        parser.error(f"{args.out} holds a full study; give --quick another directory")
    return args


def build() -> Path:
    command = ["cargo", "build", "--release", "--package", "headcount", "--target-dir", str(TARGET)]
    subprocess.run(command, cwd=ROOT, check=True)
    return TARGET / "release/headcount"


def measure(binary: Path, work: Path, quick: bool, scale: float) -> data.Tables:
    # Each binary has its own files, and a copy of itself that no rebuild can change.
    work /= hashlib.sha256(binary.read_bytes()).hexdigest()[:12]
    work.mkdir(parents=True, exist_ok=True)
    lab = Lab(Path(shutil.copy(binary, work)), work, quick, scale)
    version = subprocess.check_output([lab.binary, "--version"], text=True).strip()
    mode = lab.pick("full", "quick")
    tables = {"method": [{"version": version, "mode": mode, "scale": scale, "seed": SEED}]}
    for topic in TOPICS:
        started = time.monotonic()
        tables |= topic.measure(lab)
        print(f"{topic.__name__}: {time.monotonic() - started:.1f} s", file=sys.stderr)
    return tables


def introduction(method: data.Row) -> str:
    text = (
        "These are measurements of the claims in *Efficient Stable Population Protocols for Parity "
        "and Beyond* (Gąsieniec, Grodzicki, Jurdziński, Kowalski and Stachowiak). "
        f"`scripts/study.sh --scale {method['scale']:g}` made them with {method['version']} and "
        "computed this page from the tables in [data/](data). Times are parallel times, and LOG is "
        "⌈log₂ n⌉. Parameters have their defaults unless stated. A trial fails if it signals an "
        "anomaly or ends wrong. Intervals are 95%, and bars on times are two standard errors. A "
        "star marks an exponent whose power law the data reject (p < 0.01): it is only an average "
        "slope. Finite n cannot prove an asymptotic claim, so “consistent” means no more than that."
    )
    if method["mode"] == "quick":
        text += "\n\n**This is a `--quick` run. It tests the script, and is too small to rely on.**"
    return text


def draw(out: Path) -> None:
    tables = data.load(out / "data")
    overview, body = [], []
    for topic in TOPICS:
        section: page.Section = topic.present(tables)
        picture = topic.__name__.removeprefix("study.") + ".svg"
        figures.save(section.figure, out / picture)
        verdict = "consistent" if section.agrees else "**disagrees**"
        overview.append([section.claim, section.finding, verdict])
        body += [f"## {section.title}", f"![{section.title}]({picture})", *section.details]
    summary = page.table(["the paper says", "measured", "verdict"], overview)
    parts = [HEADING, introduction(tables["method"][0]), summary, *body, USAGE]
    (out / "README.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def main() -> None:
    args = parse_arguments()
    if not args.redraw:
        with tempfile.TemporaryDirectory() as scratch:
            work = Path(scratch) if args.quick else TARGET / "study"
            tables = measure(args.binary or build(), work, args.quick, args.scale)
        data.save(tables, args.out / "data")
    draw(args.out)
    print(args.out / "README.md")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("interrupted; the same command resumes a full study")
