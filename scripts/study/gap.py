"""How often `approx-majority` answers wrongly, against the gap between the two sides."""

import math

from . import figures, page, replicas
from .data import Row, Tables, column, grouped, where
from .lab import Lab

TABLE = "rare-gap"
PROTOCOL = "approx-majority"
# Plain trials are run at the gaps up to this many times √n.
LAST_PLAIN_GAP = 2


def votes(n: int, gap: int) -> int:
    """The agents for A that give a lead of about `gap`·√n."""
    return round((n + gap * math.sqrt(n)) / 2)


def measure(lab: Lab) -> Tables:
    sizes = lab.pick([10**3, 10**6, 10**9], [100])
    gaps = lab.pick([1, 2, 3, 4], [2])
    points = [
        replicas.Point(PROTOCOL, n, {"x": votes(n, gap)}, lab.pick(None, 2))
        for n in sizes
        for gap in gaps
        if n < 10**9 or gap % 2 == 0
    ]
    plain = [
        row
        for gap in gaps
        if gap <= LAST_PLAIN_GAP
        for row in lab.sweep(PROTOCOL, {sizes[0]: 20_000}, x=votes(sizes[0], gap))
    ]
    return {TABLE: replicas.measure(lab, points), "rare-gap-check": plain}


def noise() -> float:
    """The variance that chance adds to the lead, over n, as if it all came at the start.

    While the lead is small, the undecided share u grows to 1/3 at the rate (1 − u)(1 − 3u). The
    lead grows at the relative rate 2u, and gains variance at the rate 2u(1 − u)·n.
    """
    steps = 1000
    shares = ((1 - ((step + 0.5) / steps) ** 1.5) / 3 for step in range(steps))
    return float(sum(u / (1 - u) ** 2 for u in shares) / steps)


def normal_limit(gap: float) -> float:
    return math.erfc(gap / math.sqrt(2 * noise())) / 2


def with_gaps(rows: list[Row]) -> list[Row]:
    return [row | {"gap": (2 * row["x"] - row["n"]) / math.sqrt(row["n"])} for row in rows]


def present(tables: Tables) -> page.Section:
    rows, plain = with_gaps(tables[TABLE]), with_gaps(tables["rare-gap-check"])
    figure, (whole, relative) = figures.panels(2)
    for index, (n, series) in enumerate(grouped(rows, "n").items()):
        figures.rare_rates(whole, series, f"n = {page.size(n)}", index, x="gap")
        figures.plain_rates(whole, where(plain, n=n), index, x="gap")
        ratios = [
            row
            | {
                name: row[name] and row[name] / normal_limit(row["gap"])
                for name in ("rate", "rate_low", "rate_high")
            }
            for row in series
        ]
        figures.rare_rates(relative, ratios, "", index, x="gap")
    # The limit shows the shape better than chords between a few gaps do.
    for line in whole.lines:
        line.set_linestyle("none")
    figures.name_squares(whole)
    widest = max(column(rows, "gap"))
    gaps = [widest * step / 50 for step in range(51)]
    figures.law(whole, gaps, [normal_limit(gap) for gap in gaps], "normal limit")
    figures.law(relative, [0, widest], [1, 1], "")
    whole.set(xlabel="gap / √n", title="approx-majority answers wrongly")
    relative.set(
        xlabel="gap / √n", ylabel="ratio", yscale="linear", title="Against the normal limit"
    )

    sound = replicas.reliable(rows)
    wide = [row for row in sound if row["gap"] > 2.5]
    finding = "No point is reliable."
    if sound:
        last = sound[-1]
        finding = (
            f"At n = {page.size(last['n'])}, a gap of {last['gap']:.1f}·√n gives a wrong answer "
            f"with probability {page.rare_rate(last)} ({page.interval(last)})."
        )
    lines = [
        [
            page.size(row["n"]),
            f"{2 * row['x'] - row['n']:,}",
            f"{row['gap']:.2f}",
            page.rare_rate(row),
            page.interval(row),
            page.number(normal_limit(row["gap"])),
            page.rate(trials) if (trials := replicas.find(plain, n=row["n"], x=row["x"])) else "",
        ]
        for row in rows
    ]
    header = ["n", "gap", "gap / √n", "wrong answer", "interval", "normal limit", "plain trials"]
    return page.Section(
        title="Approximate majority",
        claim="(Not from the paper.) A gap well over √n makes `approx-majority` rarely wrong.",
        agrees=all(row["rate_low"] < 1e-3 for row in wide) if wide else None,
        finding=finding,
        details=[
            "The gap is the lead of A over B, and no agent starts undecided. For large n, chance "
            f"moves the lead as a normal variable with variance {noise():.3f}·n would at the "
            "start. That limit is drawn for comparison, and no measured figure depends on it.",
            page.table(header, lines),
            replicas.cost(rows),
        ],
        figure=figure,
    )
