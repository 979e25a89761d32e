"""Python rules under headcount and ppsim, with the set-up that each needs."""

import subprocess
from pathlib import Path

from study.data import Row, Tables
from study.page import number, size, table

from .command import Work
from .environment import module_command, python_with_headcount
from .peers import ppsim

PEER_SECONDS = 40
WORKS = [Work("drip", 10**6, 20), Work("average", 10**6, 10), Work("dataclass", 10**6, 250)]


def seconds(python: Path, simulator: str, work: Work, timeout: float | None = None) -> float:
    command = module_command(python, "python_seconds", simulator, work.protocol, work.n, work.until)
    result = subprocess.run(command, capture_output=True, check=True, timeout=timeout)
    return float(result.stdout.split()[-1])


def measure() -> Tables:
    ours, theirs = python_with_headcount(), ppsim("0.1.6")
    rows = []
    for work in WORKS:
        row: Row = {"work": work.name, "n": work.n, "until": work.until}
        row["headcount"] = seconds(ours, "headcount", work)
        try:
            row["ppsim"] = seconds(theirs, "ppsim", work, PEER_SECONDS)
        except subprocess.TimeoutExpired:
            row["ppsim"] = None
        rows.append(row)
    return {"python": rows}


def describe(tables: Tables) -> tuple[str, None]:
    def line(row: Row) -> list[object]:
        work = [row["work"], size(row["n"]), row["until"], number(row["headcount"])]
        if row["ppsim"] is None:
            return [*work, f"not done in {PEER_SECONDS}", ""]
        return [*work, number(row["ppsim"]), f"**{number(row['ppsim'] / row['headcount'])}×**"]

    header = ["work", "n", "time", "headcount", "ppsim 0.1.6", "over ppsim"]
    text = f"""## Python rules, with set-up

Seconds from a Python function to the end of one run, on one core. ppsim calls the function for all
pairs of reachable states first, and headcount only for pairs of states that have agents at once.
`dataclass` is `drip` on a dataclass with 128 levels, which makes 2,048 states.

{table(header, map(line, tables["python"]))}"""
    return text, None
