"""One run on one thread and on two."""

from statistics import median

from study.data import Row, Tables
from study.page import number, table

from .command import Work, headcount

ROUNDS = 3
WORKS = [Work("mix", 10**9, 8, q=128), Work("average", 10**9, 1), Work("drip", 10**9, 10)]


def compare(work: Work) -> Row:
    seconds: dict[int, list[float]] = {1: [], 2: []}
    is_same = True
    for seed in range(ROUNDS):
        one, two = (headcount("run", *work.arguments(t), f"--seed={seed}") for t in seconds)
        seconds[1].append(one.pop("wall_seconds"))
        seconds[2].append(two.pop("wall_seconds"))
        is_same &= one == two
    times = {"one": median(seconds[1]), "two": median(seconds[2])}
    return {"work": str(work), "until": work.until, **times, "same": int(is_same)}


def measure() -> Tables:
    return {"cores": [compare(work) for work in WORKS]}


def describe(tables: Tables) -> tuple[str, None]:
    def line(row: Row) -> list[object]:
        times = [number(row["one"]), number(row["two"]), f"{row['one'] / row['two']:.2f}×"]
        return [row["work"], row["until"], *times, "yes" if row["same"] else "NO"]

    header = ["work", "time", "1 thread", "2 threads", "gain", "same result"]
    text = f"""## One run on two cores

`wall_seconds` of `headcount run --threads`, as medians of {ROUNDS} turns that alternate.

{table(header, map(line, tables["cores"]))}"""
    return text, None
