"""What it costs to copy a run."""

import json

from study.data import Row, Tables
from study.page import number, size, table

from .command import cargo


def measure() -> Tables:
    lines = cargo("bench", "--package=headcount-benches", "--bench=forks").splitlines()
    return {"forks": [json.loads(line) for line in lines]}


def describe(tables: Tables) -> tuple[str, None]:
    def line(row: Row) -> list[object]:
        times = [number(1e6 * row[name]) for name in ("fork", "original", "copy")]
        return [size(row["n"]), row["engine"], *times]

    header = ["n", "engine", "fork", "a stretch of the original", "a first stretch of a copy"]
    text = f"""## Copies of a run

Microseconds for `Run::fork`, on a protocol with 251 live states whose rules are all random. A
stretch is ten units of parallel time at n = 1,000, and a sixteenth of one at 10⁹. The figures are
medians, from `benches/forks.rs`.

{table(header, map(line, tables["forks"]))}"""
    return text, None
