"""`auto` against each forced engine."""

import math
import subprocess
import time

from study.data import Row, Tables
from study.page import number, table

from .command import Work, headcount

ROUNDS = 3
FORCED = ("agents", "jump", "batch", "forest")
# A forced engine is dropped once it takes this many times as long as `auto`.
PATIENCE = 4
SPARE_SECONDS = 0.05
WORKS = [
    *(Work("rps", 10**e, t) for e, t in [(4, 1000), (5, 500), (6, 300), (9, 30), (12, 3)]),
    *(Work("mix", 10**e, t, q=16) for e, t in [(4, 2000), (5, 200), (6, 50), (9, 3)]),
    *(Work("mix", 10**e, t, q=128) for e, t in [(4, 2000), (6, 30), (7, 4), (9, 0.5)]),
    *(Work(name, 10**e) for name in ("epidemic", "approx-majority") for e in (6, 9)),
    *(Work("drip", 10**e, t) for e, t in [(6, 20), (9, 5)]),
    *(Work("average", 10**e, t) for e, t in [(6, 10), (9, 0.25)]),
    Work("slow-leader", 10**6),
    Work("slow-parity", 10**5),
    *(Work("parity", 10**e) for e in (2, 3, 4, 5)),
]


def least_seconds(work: Work) -> dict[str, float]:
    least: dict[str, float] = {}
    engines, start_up = ["auto", *FORCED], 0.0
    for seed in range(ROUNDS):
        for engine in list(engines):
            timeout = None if engine == "auto" else PATIENCE * least["auto"] + start_up
            arguments = [*work.arguments(), f"--engine={engine}", f"--seed={seed}"]
            try:
                start = time.perf_counter()
                seconds = float(headcount("run", *arguments, timeout=timeout)["wall_seconds"])
                start_up = max(start_up, time.perf_counter() - start - seconds + SPARE_SECONDS)
                least[engine] = min(seconds, least.get(engine, math.inf))
            except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
                if engine == "auto":
                    raise
                engines.remove(engine)
    return least


def measure() -> Tables:
    return {"engines": [{"work": str(work), **least_seconds(work)} for work in WORKS]}


def describe(tables: Tables) -> tuple[str, None]:
    def line(row: Row) -> list[object]:
        times = [row.get(engine) for engine in ("auto", *FORCED)]
        best = min((seconds for seconds in times[1:] if seconds), default=None)
        ratio = f"{row['auto'] / best:.2f}" if best else f"< {1 / PATIENCE}"
        return [row["work"], *(number(1000 * t) if t else "" for t in times), ratio]

    text = f"""## `auto` against the forced engines

Milliseconds, the least of {ROUNDS} turns. An empty cell is an engine that took more than {PATIENCE}
times as long as `auto`, or cannot hold that n. `scripts/speed/engines.py` lists the runs' lengths.

{table(["work", "auto", *FORCED, "auto over the best"], map(line, tables["engines"]))}"""
    return text, None
