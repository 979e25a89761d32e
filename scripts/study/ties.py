"""The failure rate of `parity` against d, the length of the election, and the law of ties."""

import math

from . import figures, page, replicas
from .data import Row, Tables, column, grouped, where
from .lab import Lab

TABLE = "rare-by-d"


def measure(lab: Lab) -> Tables:
    constants: list[tuple[int, float]] = lab.pick(
        [(6, 1.5), (6, 2), (6, 2.5), (6, 3), (6, 4), (8, 4)], [(6, 2), (6, 3)]
    )
    points = [
        replicas.paper_point(lab, "parity", n, c=c, d=d)
        for n in lab.pick([100, 1000, 10**4], [12, 24])
        for c, d in constants
    ]
    return {TABLE: replicas.measure(lab, points)}


def tie_law(row: Row) -> float:
    """The chance that the highest of n numbers with D random bits is drawn more than once."""
    n, step = row["n"], 2.0 ** -(math.ceil(row["d"] * row["log"]) + 1)
    # Faulhaber's formula for 1 − n·step·Σ (j·step)^(n−1), which cannot be summed as it stands.
    return float(n * step / 2 - n * (n - 1) * step**2 / 12)


def present(tables: Tables) -> page.Section:
    rows = sorted(tables[TABLE], key=lambda row: (row["c"], row["d"], row["n"]))
    rows = [row | {"name": f"c = {row['c']}, d = {row['d']}"} for row in rows]
    sizes = sorted(grouped(rows, "n"))
    plain = [row for row in tables["failures-by-d"] if row["n"] in sizes]
    figure, (whole, leaders) = figures.panels(2)
    figure.set_figheight(5)
    lines = []
    for index, (name, series) in enumerate(grouped(rows, "name").items()):
        figures.rare_rates(whole, series, name, index)
        figures.plain_rates(whole, where(plain, c=series[0]["c"], d=series[0]["d"]), index)
        figures.rare_rates(leaders, series, "", index, "leaders")
        laws = [tie_law(row) for row in series]
        leaders.plot(column(series, "n"), laws, "_", color="black", ms=14)
        cells = (page.rare_rate(replicas.find(series, n=n)) for n in sizes)
        lines.append([series[0]["c"], series[0]["d"], *cells, *replicas.exponents(series)])
    figures.name_squares(whole)
    leaders.plot([], [], "_", color="black", ms=14, label="a tie, by the law")
    whole.set_title("parity fails")
    whole.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=3, frameon=False)
    leaders.set_title("leaders")

    sound = where(rows, leaders_reliable=1)
    ratios = [row["leaders"] / tie_law(row) for row in sound]
    large = [row for row in sound if row["n"] >= 1000]
    inside = sum(row["leaders_low"] <= tie_law(row) <= row["leaders_high"] for row in large)
    return page.Section(
        title="The length of the election",
        claim="A larger d makes a second leader as unlikely as one wishes.",
        agrees=all(row["leaders_low"] <= 1.5 * tie_law(row) for row in sound) if sound else None,
        finding=(
            f"`leaders` is {page.span(ratios)} times the chance of a tie, about n/2^(D+1) for D "
            f"rounds. That law is inside {inside} of the {len(large)} intervals at n ≥ 1,000."
            if sound
            else "No point is reliable."
        ),
        details=[
            page.table(
                ["c", "d", *(f"n = {page.size(n)}" for n in sizes), *replicas.EXPONENT_COLUMNS],
                lines,
            ),
            "The law assumes independent coins, but two leaders that meet flip opposite sides, "
            "which makes ties rarer at small n. It also counts the ties that signal another "
            "anomaly before the two leaders meet.",
            replicas.cause_table(rows, "c", "d"),
            replicas.cost(rows),
        ],
        figure=figure,
    )
