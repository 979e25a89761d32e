"""This build against the first release."""

import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from study.data import Row, Tables
from study.page import number, table

from .command import RELEASE, ROOT, Work, headcount

COMMIT = "3493a6d"
# Each work with its number of turns.
WORKS = [(Work("parity", 10**6), 3), (Work("parity", 10**9), 1), (Work("average", 10**9, 2), 1)]
READING = Work("average", 1000, 0.001)
READING_TURNS = 3


def old_command() -> Path:
    """The command that `HEADCOUNT_BASELINE` names, or else a build of that commit."""
    if given := os.environ.get("HEADCOUNT_BASELINE"):
        return Path(given)
    source = RELEASE.parent / f"baseline-{COMMIT}"
    command = source / "target/release/headcount"
    if not command.exists():
        source.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
        build = ["cargo", "build", "--quiet", "--release", "--package=headcount"]
        subprocess.run([*build, "--target-dir=target"], cwd=source, check=True)
    return command


def run_seconds(work: Work, seed: int, old: Path | None) -> float:
    arguments = work.arguments(threads=None if old else 1)
    return float(headcount("run", *arguments, f"--seed={seed}", command=old)["wall_seconds"])


def command_seconds(work: Work, seed: int, old: Path | None) -> float:
    start = time.perf_counter()
    run_seconds(work, seed, old)
    return time.perf_counter() - start


def measure() -> Tables:
    old = old_command()

    def compare(work: Work, turns: int, seconds: Callable[[Work, int, Path | None], float]) -> Row:
        pairs = [(seconds(work, seed, old), seconds(work, seed, None)) for seed in range(turns)]
        before, now = map(median, zip(*pairs, strict=True))
        until = "" if work.until is None else f", until {work.until}"
        return {"work": f"{work}{until}", "turns": turns, "before": before, "now": now}

    rows = [compare(work, turns, run_seconds) for work, turns in WORKS]
    reading = compare(READING, READING_TURNS, command_seconds)
    return {"baseline": [*rows, reading | {"work": "reading the million rules of average"}]}


def describe(tables: Tables) -> tuple[str, None]:
    def line(row: Row) -> list[object]:
        times = [number(row["before"]), number(row["now"])]
        return [row["work"], row["turns"], *times, f"**{row['before'] / row['now']:.2f}×**"]

    text = f"""## Against version 0.1.0

Version 0.1.0 is commit {COMMIT}. Seconds on one thread, as medians of turns that alternate.
A run is timed by its `wall_seconds`. Reading is the whole command for a run of one interaction,
so it includes compiling the table.

{table(["work", "turns", "0.1.0", "this version", "gain"], map(line, tables["baseline"]))}"""
    return text, None
