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
from types import ModuleType

from . import (
    billion,
    clock,
    constants,
    data,
    election,
    epidemic,
    failures,
    figures,
    gap,
    inputs,
    majority,
    moduli,
    page,
    scaling,
    slow,
    ties,
    weights,
)
from .lab import SEED, Lab

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
RARE_TOPICS = [billion, constants, ties, moduli, gap]
PLAIN_TOPICS = [failures, scaling, slow, inputs, epidemic, clock, election, majority, weights]
PARTS = {topic.__name__.removeprefix("study."): topic for topic in RARE_TOPICS + PLAIN_TOPICS}
VERDICTS = {True: "consistent", False: "**disagrees**", None: "undecided"}
HEADING = "# The paper in figures"
USAGE = """## Regenerating this page

| command | what it does |
| --- | --- |
| `scripts/study.sh` | builds headcount and measures everything; the same command resumes it |
| `scripts/study.sh --scale 4` | adds to that, up to four times the trials and replicas |
| `scripts/study.sh --only billion,gap` | measures only these parts, named as their pictures are |
| `scripts/study.sh --only rare` | measures only the parts that use `headcount rare` |
| `scripts/study.sh --stored` | shows the replicas that are stored so far, and runs no more |
| `scripts/study.sh --redraw` | remakes the plots and this page from the data |
| `scripts/study.sh --quick [DIR] [--binary FILE]` | a small version, as a test |

It needs Python 3.10 or later. The trial and replica files stay in `target/study/`, or in
`--work DIR`, in a directory for each binary, so a changed binary starts afresh."""


def parts(text: str) -> list[ModuleType]:
    chosen = []
    for name in text.split(","):
        if name != "rare" and name not in PARTS:
            known = ", ".join(PARTS)
            raise argparse.ArgumentTypeError(f"no part is called {name!r}; use rare, {known}")
        chosen += RARE_TOPICS if name == "rare" else [PARTS[name]]
    return chosen


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/study.sh", description=__doc__)
    add = parser.add_argument
    add("out", nargs="?", type=Path, help="default: results/study, or a temporary one with --quick")
    add("--quick", action="store_true", help="small populations and few trials, as a test")
    add("--scale", type=float, default=1.0, help="multiplies the trials and replicas (default 1)")
    add("--binary", type=Path, help="a built headcount to use (default: make a release build)")
    add("--redraw", action="store_true", help="only remake the plots and page from OUT's data")
    add("--only", type=parts, metavar="PARTS", help=f"some of: rare, {', '.join(PARTS)}")
    add("--stored", action="store_true", help="report the stored replicas, and run no more")
    add("--work", type=Path, help="where trials and replicas are kept (default: target/study)")
    add("--threads", type=int, default=os.cpu_count() or 1, help="default: all cores")
    args = parser.parse_args()
    if args.threads < 1:
        parser.error("--threads must be 1 or more")
    if args.stored:
        args.only = args.only or RARE_TOPICS
        if any(topic not in RARE_TOPICS for topic in args.only):
            parser.error("--stored is for the parts that have replicas; use --only rare")
    if not 0 < args.scale < math.inf:
        parser.error("--scale must be a positive number, such as 0.5")
    if args.binary and shutil.which(args.binary.resolve()) is None:
        parser.error(f"{args.binary} is not a program; give the path of a built headcount")
    if args.out is None:
        args.out = Path(tempfile.mkdtemp(prefix="study-")) if args.quick else ROOT / "results/study"
    has_data = (args.out / "data/method.csv").is_file()
    if (args.redraw or args.only) and not has_data:
        parser.error(f"{args.out} holds no study; run a whole one first")
    if args.out.exists() and not has_data and (args.out.is_file() or any(args.out.iterdir())):
        parser.error(f"{args.out} holds something other than a study; choose a new directory")
    mode = data.load(args.out / "data")["method"][0]["mode"] if has_data else None
    if args.quick and mode == "full":
        parser.error(f"{args.out} holds a full study; give --quick another directory")
    if args.only and not args.quick and mode == "quick":
        parser.error(f"{args.out} holds a quick study; add --quick, or leave out --only")
    return args


def build() -> Path:
    command = ["cargo", "build", "--release", "--package", "headcount", "--target-dir", str(TARGET)]
    subprocess.run(command, cwd=ROOT, check=True)
    return TARGET / "release/headcount"


def open_lab(args: argparse.Namespace, work: Path) -> Lab:
    # Each binary has its own files, and a copy of itself that no rebuild can change.
    binary: Path = args.binary or build()
    work = work.resolve() / hashlib.sha256(binary.read_bytes()).hexdigest()[:12]
    work.mkdir(parents=True, exist_ok=True)
    copy = work / binary.name
    if not copy.exists():
        Path(shutil.copy(binary, copy.with_suffix(".part"))).replace(copy)
    return Lab(copy, work, args.quick, args.scale, args.threads, args.stored)


def measure(args: argparse.Namespace, work: Path) -> None:
    lab = open_lab(args, work)
    tables: data.Tables = {}
    if not args.only:
        version = subprocess.check_output([lab.binary, "--version"], text=True).strip()
        mode = lab.pick("full", "quick")
        tables["method"] = [{"version": version, "mode": mode, "scale": lab.scale, "seed": SEED}]
    for topic in args.only or PARTS.values():
        started = time.monotonic()
        tables |= topic.measure(lab)
        print(f"{topic.__name__}: {time.monotonic() - started:.1f} s", file=sys.stderr)
    # A part with nothing stored keeps the data that it has.
    data.save({name: rows for name, rows in tables.items() if rows}, args.out / "data")


def introduction(method: data.Row) -> str:
    text = (
        "These are measurements of the claims in *Efficient Stable Population Protocols for Parity "
        "and Beyond* (Gąsieniec, Grodzicki, Jurdziński, Kowalski and Stachowiak). "
        f"`scripts/study.sh` made them with {method['version']} and "
        "computed this page from the tables in [data/](data). Times are parallel times, and LOG is "
        "⌈log₂ n⌉. Parameters have their defaults unless stated. A trial fails if it signals an "
        "anomaly or ends wrong. Intervals are 95%, and bars on times are two standard errors. A "
        "star marks an exponent whose power law the data reject (p < 0.01): it is only an average "
        "slope. Finite n cannot prove an asymptotic claim, so “consistent” means no more than that."
    )
    text += (
        "\n\nRates too small for trials come from [`headcount rare`](../../docs/rare-stages.md). "
        "**A figure in brackets, drawn as ×, is not reliable**: too few replicas carry it to give "
        "an interval, and no fit or verdict uses it. A dash is a point that was not measured, or a "
        "cause that no replica met. Nothing is extrapolated."
    )
    if method["mode"] == "quick":
        text += "\n\n**This is a `--quick` run. It tests the script, and is too small to rely on.**"
    return text


def draw(out: Path) -> None:
    tables = data.load(out / "data")
    overview, body = [], []
    for name, topic in PARTS.items():
        if topic in RARE_TOPICS and not tables.get(topic.TABLE):
            continue
        section: page.Section = topic.present(tables)
        picture = f"{name}.svg"
        figures.save(section.figure, out / picture)
        verdict = VERDICTS[section.agrees]
        overview.append([section.claim, section.finding, verdict])
        body += [f"## {section.title}", f"![{section.title}]({picture})", *section.details]
    summary = page.table(["the paper says", "measured", "verdict"], overview)
    parts = [HEADING, introduction(tables["method"][0]), summary, *body, USAGE]
    (out / "README.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def main() -> None:
    args = parse_arguments()
    if not args.redraw:
        with tempfile.TemporaryDirectory() as scratch:
            measure(args, args.work or (Path(scratch) if args.quick else TARGET / "study"))
    draw(args.out)
    print(args.out / "README.md")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("interrupted; the same command resumes a full study")
