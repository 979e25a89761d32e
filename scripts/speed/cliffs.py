"""Unlikely rules, and more live states than a table of all pairs can hold."""

import time
from statistics import median

from study.data import Row, Tables
from study.page import number, size, table

from .command import Work, headcount, headcount_with_memory, plain_array_rate, rule_file
from .text import power

CHANCES = ["1", "1e-5", "1e-9"]
# Populations, with the number of trials.
EPIDEMICS = [(1000, 10_000), (10**9, 50)]
# Live states, with the number of interactions.
CROWDS = [(4000, 6 * 10**7), (5000, 2 * 10**7), (20_000, 10**7), (50_000, 10**7)]


def epidemic_seconds(chance: str, n: int, trials: int) -> float:
    file = rule_file(f"epidemic-{chance}", f"init I=1, S=rest\nI + S -> I + I @ {chance}\n")
    start = time.perf_counter()
    headcount("trials", str(file), f"-n={n}", f"--trials={trials}", "--threads=1", "--seed=1")
    return (time.perf_counter() - start) / trials


def measure() -> Tables:
    unlikely = [
        {"n": n, "trials": trials, **{c: epidemic_seconds(c, n, trials) for c in CHANCES}}
        for n, trials in EPIDEMICS
    ]
    crowds = []
    for q, interactions in CROWDS:
        plain = median(plain_array_rate() for _ in range(3))
        for n in (10**9, 10**12):
            work = Work("mix", n, interactions / n, q)
            record, memory = headcount_with_memory("run", *work.arguments(), "--seed=1")
            run = {key: record[key] for key in ("n", "interactions", "wall_seconds")}
            crowds.append({"q": q, **run, "megabytes": memory, "plain": plain})
    return {"cliffs": unlikely, "cliffs-crowds": crowds}


def describe(tables: Tables) -> tuple[str, None]:
    def unlikely(row: Row) -> list[object]:
        costs = [f"{number(1000 * row[c])} ({row[c] / row['1']:.1f}×)" for c in CHANCES]
        return [size(row["n"]), f"{row['trials']:,}", *costs]

    def crowd(row: Row) -> list[object]:
        rate = row["interactions"] / row["wall_seconds"]
        work = [f"{row['q']:,}", size(row["n"]), power(row["interactions"])]
        return [*work, power(rate), f"{rate / row['plain']:.2f}×", f"{row['megabytes']:.0f}"]

    header = ["q", "n", "interactions", "per second", "over a plain array", "MB"]
    text = f"""## Unlikely rules

Milliseconds for one epidemic with the rule `I + S -> I + I @ p`, from one infected agent to
silence, and the cost over that of the certain rule. Each is the time of a `trials` command on one
thread, divided by its trials.

{table(["n", "trials", *(f"p = {c}" for c in CHANCES)], map(unlikely, tables["cliffs"]))}

## Thousands of live states

One run of `mix` with the engine `auto`, on one thread. MB is the peak resident memory. The plain
array is `benches/plain_array.rs`, timed before each q.

{table(header, map(crowd, tables["cliffs-crowds"]))}"""
    return text, None
