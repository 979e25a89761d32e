"""Whole runs of `parity`: time and memory against n, and time by stage."""

from statistics import median

from matplotlib.figure import Figure

from study import figures
from study.data import Row, Tables, column, grouped, total
from study.page import number, size, table

from .command import headcount_with_memory, plain_array_rate
from .text import power

SIZES = [10**exponent for exponent in range(3, 10)]


def measure() -> Tables:
    runs, stages = [], []
    for n in SIZES:
        for x in (n // 6 - 1, n // 6):
            plain = median(plain_array_rate() for _ in range(3))
            arguments = ["parity", f"-n={n}", f"--param=x={x}", f"--seed={x}", "--profile"]
            arguments.append("--threads=1")
            record, memory = headcount_with_memory("run", *arguments)
            run = {key: record[key] for key in ("n", "interactions", "wall_seconds")}
            sound = record["silent"] and record["correct"] and record["anomaly"] is None
            runs.append({**run, "x": x, "sound": int(sound), "megabytes": memory, "plain": plain})
            stages += [{"n": n, "x": x, **stage} for stage in record["stages"]]
    return {"parity": runs, "parity-stages": stages}


def describe(tables: Tables) -> tuple[str, Figure]:
    def line(row: Row) -> list[object]:
        rate = row["interactions"] / row["wall_seconds"]
        costs = [number(row["wall_seconds"]), f"{row['megabytes']:.0f}"]
        work = [size(row["n"]), f"{row['x']:,}", power(row["interactions"])]
        return [*work, *costs, f"{number(rate / row['plain'])}×", "yes" if row["sound"] else "NO"]

    header = ["n", "x", "interactions", "seconds", "MB", "over a plain array", "sound"]
    by_size = grouped(tables["parity-stages"], "n")
    names = list(grouped(tables["parity-stages"], "stage"))
    seconds = {
        name: [
            total(grouped(rows, "stage").get(name, []), "wall_seconds") / 2
            for rows in by_size.values()
        ]
        for name in names
    }
    text = f"""## The paper's parity protocol

One run for an odd and one for an even x, on one thread, from n leaders to silence. *Sound* means
silent, right, and without an anomaly. MB is the peak resident memory. The plain array is
`benches/plain_array.rs`, timed before each run: {power(median(column(tables["parity"], "plain")))}
interactions per second in the median.

{table(header, map(line, tables["parity"]))}

Seconds by stage, as the mean of the two runs:

{table(["stage", *map(size, by_size)], ([name, *map(number, seconds[name])] for name in names))}"""
    figure, (times, shares) = figures.panels(2)
    times.plot(column(tables["parity"], "n"), column(tables["parity"], "wall_seconds"), "o")
    times.set(xscale="log", yscale="log", xlabel="n", ylabel="seconds", title="One run of parity")
    totals = [sum(parts) for parts in zip(*seconds.values(), strict=True)]
    layers = [[a / b for a, b in zip(seconds[name], totals, strict=True)] for name in names]
    shares.stackplot(list(by_size), layers, labels=names)
    shares.set(xscale="log", xlabel="n", title="Share of the wall time")
    return text, figure
