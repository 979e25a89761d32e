"""The time of the one-way epidemic, against its exact law."""

import math

from . import figures, page
from .data import Row, Tables, column
from .lab import Lab

EULER_GAMMA = 0.5772156649015329
SUMMED_TERMS = 10_000


def measure(lab: Lab) -> Tables:
    trials = {10**power: 10_000 if power <= 4 else 1000 for power in range(1, 7)}
    trials |= lab.pick({10**7: 400, 10**8: 200, 10**9: 100}, {})
    return {"epidemic": lab.sweep("epidemic", trials)}


def exact_time(n: int) -> tuple[float, float]:
    """The mean and standard deviation of a sum of n - 1 geometric waits."""
    m = n - 1
    if m <= SUMMED_TERMS:
        harmonic = sum(1 / i for i in range(1, n))
        squares = sum(1 / i**2 for i in range(1, n))
    else:
        harmonic = math.log(m) + EULER_GAMMA + 1 / (2 * m)
        squares = math.pi**2 / 6 - 1 / m
    mean = 2 * m * harmonic
    variance = m**2 * (2 * squares + 4 * harmonic / n) - mean
    return mean / n, math.sqrt(variance) / n


def deviation(row: Row) -> float:
    mean, sd = exact_time(row["n"])
    return float((row["time"] - mean) / sd * math.sqrt(row["trials"]))


def present(tables: Tables) -> page.Section:
    rows = tables["epidemic"]
    sizes = column(rows, "n")
    figure, (axes,) = figures.panels(1)
    figures.times(axes, rows, "measured")
    figures.law(axes, sizes, [exact_time(n)[0] for n in sizes], "exact mean, 2(n−1)H(n−1)/n")
    axes.set(ylabel="time to infect all", title="Epidemic from one agent")
    worst = max(abs(deviation(row)) for row in rows)
    ratios = page.span(row["time"] / math.log(row["n"]) for row in rows)
    return page.Section(
        title="Epidemic",
        claim="An epidemic takes Θ(log n) time.",
        agrees=worst < page.Z_LIMIT,
        finding=f"{ratios} times ln n, for n from {page.size(sizes[0])} to {page.size(sizes[-1])}.",
        details=[f"The means are within {worst:.1f} standard errors of the exact ones."],
        figure=figure,
    )
