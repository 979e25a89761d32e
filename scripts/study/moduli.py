"""The failure rate of `congruence`, for a few moduli."""

from . import figures, page, replicas
from .data import Tables, column, grouped
from .lab import Lab

TABLE = "rare-congruence"


def measure(lab: Lab) -> Tables:
    points = [
        replicas.paper_point(lab, "congruence", n, m=m)
        for n in lab.pick([100, 1000, 10**4], [24])
        for m in lab.pick([3, 7], [3])
    ]
    return {TABLE: replicas.measure(lab, points)}


def present(tables: Tables) -> page.Section:
    rows = sorted(tables[TABLE], key=lambda row: (row["m"], row["n"]))
    sound = replicas.reliable(rows)
    figure, (axes,) = figures.panels(1)
    for index, (m, series) in enumerate(grouped(rows, "m").items()):
        figures.rare_rates(axes, series, f"m = {m}", index)
    parity = [row for row in tables.get("rare-defaults", []) if row["n"] in column(rows, "n")]
    figures.rare_rates(axes, parity, "parity", 6)
    figures.targets(axes, rows)
    axes.set_title(f"congruence fails, at c = {rows[0]['c']} and d = {rows[0]['d']}")
    below = sum(row["rate_high"] <= 1 / row["n"] for row in sound)
    return page.Section(
        title="Congruence",
        claim="`congruence` too needs its fallback only rarely.",
        agrees=all(row["rate_low"] <= 1 / row["n"] for row in sound) if sound else None,
        finding=(
            f"At the defaults its failure rate is below 1/n at {below} of {len(sound)} reliable "
            f"points, up to n = {page.size(max(column(rows, 'n')))}."
        ),
        details=[replicas.cause_table(rows, "m"), replicas.cost(rows)],
        figure=figure,
    )
