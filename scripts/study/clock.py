"""The round clock on its own: the length of a round, and how often agents fall out of step."""

import math

from . import figures, page
from .data import Row, Tables, column, grouped, total, where
from .epidemic import exact_time
from .lab import Lab

ROUNDS = 50


def measure(lab: Lab) -> Tables:
    trials = {32: 10_000, 100: 6000, 316: 3000, 1000: 1500} | lab.pick({10**4: 100}, {})
    options = ("--stop-at-anomaly",)
    rows = []
    for c in lab.pick([1, 1.5, 2, 2.5, 3], [1.5, 2.5]):
        rows += lab.sweep("clock", trials, *options, rounds=ROUNDS, c=c)
    large = lab.pick({10**5: 20, 10**6: 10, 10**7: 4}, {})
    return {"clock": rows + lab.sweep("clock", trials | large, *options, rounds=ROUNDS)}


def round_length(row: Row) -> float:
    """A run is its rounds, then a two-way epidemic that spreads the last one."""
    return float(row["time"] - exact_time(row["n"])[0] / 2) / ROUNDS


def counted_length(row: Row) -> float:
    """An agent takes part in two interactions in a unit of time."""
    return float(math.ceil(row["c"] * row["log"]) / 2)


def present(tables: Tables) -> page.Section:
    rows = tables["clock"]
    default_c = rows[-1]["c"]
    usual = where(rows, c=default_c)
    sizes = column(usual, "n")
    figure, (length, anomalies) = figures.panels(2)
    length.plot(sizes, [round_length(row) for row in usual], "o", label="measured")
    figures.law(length, sizes, [counted_length(row) for row in usual], "⌈c·LOG⌉ / 2")
    length.set(xscale="log", xlabel="n", ylabel="mean time of a round", ylim=(0, None))
    length.set_title(f"Round length at c = {default_c}")
    lines = []
    for index, (c, series) in enumerate(grouped(rows, "c").items()):
        figures.rates(anomalies, series, f"c = {c}", index)
        counts = f"{total(series, 'failures'):,} of {total(series, 'trials'):,}"
        lines.append([c, counts, page.exponent(series[0], "eta")])
    anomalies.set_title(f"Clock anomalies in {ROUNDS} rounds")
    anomalies.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    departure = max(abs(round_length(row) / counted_length(row) - 1) for row in usual)
    return page.Section(
        title="The clock",
        claim="A round takes Θ(log n) time, and a large c keeps all agents in step.",
        agrees=departure < 0.1 and all(row["rate_low"] <= 1 / row["n"] for row in usual),
        finding=(
            f"A round is within {departure:.1%} of ⌈c·LOG⌉/2. At c = {default_c}, "
            f"{total(usual, 'failures')} of {total(usual, 'trials'):,} runs signal an anomaly."
        ),
        details=[page.table(["c", "runs with an anomaly, all n", "η"], lines)],
        figure=figure,
    )
