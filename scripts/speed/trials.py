"""Trials on one thread and on two."""

import time
from statistics import median

from study.data import Row, Tables
from study.page import number, size, table

from .command import headcount, plain_array_rate

# Protocol, n, trials, and how often the pair of timings is repeated.
WORKS = [("parity", 1000, 400, 1), ("epidemic", 10, 500_000, 3)]


def measure() -> Tables:
    def timed(protocol: str, n: int, trials: int, threads: int) -> tuple[float, Row]:
        options = [f"-n={n}", f"--trials={trials}", f"--threads={threads}", "--seed=1"]
        start = time.perf_counter()
        summary = headcount("trials", protocol, *options)
        return time.perf_counter() - start, summary

    rows = []
    for protocol, n, trials, repeats in WORKS:
        turns = [
            [timed(protocol, n, trials, threads) for threads in (1, 2)] for _ in range(repeats)
        ]
        one, two = (median(turn[index][0] for turn in turns) for index in (0, 1))
        interactions = turns[0][0][1]["parallel_time"]["mean"] * n * trials
        plain = median(plain_array_rate() for _ in range(5))
        over_plain = interactions / two / 2 / plain if protocol == "parity" else None
        work = {"protocol": protocol, "n": n, "trials": trials}
        rows.append({**work, "one": one, "two": two, "over_plain": over_plain})
    return {"trials": rows}


def describe(tables: Tables) -> tuple[str, None]:
    def line(row: Row) -> list[object]:
        work = [row["protocol"], size(row["n"]), f"{row['trials']:,}"]
        times = [number(row["one"]), number(row["two"]), f"{row['one'] / row['two']:.2f}×"]
        return [*work, *times, f"{row['over_plain']:.1f}×" if row["over_plain"] else ""]

    header = [
        "protocol",
        "n",
        "trials",
        "1 thread",
        "2 threads",
        "gain",
        "each core over a plain array",
    ]
    text = f"""## Trials

Seconds for the whole `headcount trials` command.

{table(header, map(line, tables["trials"]))}"""
    return text, None
