"""The failure rate of `parity` against c, the length of a round, and the least c for a target."""

from matplotlib.figure import Figure

from . import figures, page, replicas
from .data import Row, Tables, column, grouped, where
from .lab import CAUSES, Lab

TABLE = "rare-by-c"
# At the smallest n, these c are compared with plain trials cause by cause, with so many replicas.
COMPARED = {3: 200, 4: 600}


def measure(lab: Lab) -> Tables:
    sizes = lab.pick([10**power for power in range(2, 7)], [24])
    points = [
        replicas.Point("parity", n, {"c": c}, COMPARED[c])
        if n == sizes[0] and c in COMPARED and not lab.quick
        else replicas.paper_point(lab, "parity", n, c=c)
        for n in sizes
        for c in lab.pick([3, 4, 5, 6, 7, 8], [3, 4, 6])
    ]
    # The part `failures` has too few trials at c = 4 to tell the causes apart.
    plain = lab.sweep("parity", {sizes[0]: 40_000}, "--stop-at-anomaly", c=4)
    return {TABLE: replicas.measure(lab, points), "rare-check": plain}


def least_c(rows: list[Row], power: int) -> str:
    """The least c, among the points of one n, whose whole interval is below n^−power."""
    sound, target = replicas.reliable(rows), rows[0]["n"] ** -power
    enough = [row["c"] for row in sound if row["rate_high"] <= target]
    short = [row["c"] for row in sound if row["rate_low"] > target]
    if not enough:
        return f"above {max(short)}" if short else "undecided"
    least = min(enough)
    if least - 1 in short:
        return str(least)
    below = [c for c in short if c < least]
    return f"{max(below) + 1} to {least}" if below else f"{least} or less"


def draw(rows: list[Row], plain: list[Row]) -> Figure:
    figure, panels = figures.panels(3, rows=2)
    for axes, name in zip(panels, ("rate", *CAUSES), strict=True):
        for index, (c, series) in enumerate(grouped(rows, "c").items()):
            figures.rare_rates(axes, series, f"c = {c}" if name == "rate" else "", index, name)
            figures.plain_rates(
                axes, where(plain, c=c), index, "failures" if name == "rate" else name
            )
        axes.set_title(f"parity fails, at d = {rows[0]['d']}" if name == "rate" else name)
    figures.name_squares(panels[0])
    figures.targets(panels[0], rows)
    figure.legend(loc="outside upper center", ncols=9, frameon=False)
    panels[0].legend().set_visible(False)
    return figure


def comparison(pairs: list[tuple[Row, Row]]) -> str:
    lines = [
        [
            rare["c"],
            "all" if name == "rate" else f"`{name}`",
            f"{plain['failures' if name == 'rate' else name]:,} of {plain['trials']:,}",
            page.number(rare[name] * plain["trials"]),
            page.rare_rate(rare, name),
            page.interval(rare, name),
        ]
        for rare, plain in pairs
        for name in ("rate", *CAUSES)
    ]
    return page.table(["c", "cause", "plain trials", "`rare` expects", "rate", "interval"], lines)


def present(tables: Tables) -> page.Section:
    rows = sorted(tables[TABLE], key=lambda row: (row["c"], row["n"]))
    checks = tables["rare-check"]
    # The checks go on from the same trials.
    others = [
        row
        for row in tables["failures-by-c"]
        if row["n"] >= rows[0]["n"] and not where(checks, c=row["c"], n=row["n"])
    ]
    pairs = [
        (rare, plain)
        for plain in sorted(checks + others, key=lambda row: row["c"])
        if (rare := replicas.find(rows, c=plain["c"], n=plain["n"]))
    ]
    departures = [
        abs(replicas.departure(rare, plain, name))
        for rare, plain in pairs
        for name in ("rate", *CAUSES)
        if rare[f"{name}_reliable"] and rare[name] * plain["trials"] >= 1
    ]
    sizes = sorted(grouped(rows, "n"))
    lines = [
        [
            f"c = {c}",
            *(page.rare_rate(replicas.find(series, n=n)) for n in sizes),
            *replicas.exponents(series),
        ]
        for c, series in grouped(rows, "c").items()
    ]
    least = {power: [least_c(where(rows, n=n), power) for n in sizes] for power in (1, 2)}
    lines += [
        ["**least c for 1/n**", *least[1], "", ""],
        ["**least c for 1/n²**", *least[2], "", ""],
    ]
    fits = [eta for series in grouped(rows, "c").values() if (eta := series[0]["eta"]) is not None]
    worst = max(departures, default=0)
    return page.Section(
        title="The length of a round",
        claim="A larger c gives a larger η.",
        agrees=fits[-1] > fits[0] if len(fits) > 1 else None,
        finding=(
            f"For c from {min(column(rows, 'c'))} to {max(column(rows, 'c'))}, the fitted η is "
            f"{page.span(fits) if fits else 'unknown'}. At n = {page.size(sizes[-1])}, the "
            f"least whole c is {least[1][-1]} for a rate of 1/n, and {least[2][-1]} for 1/n²."
        ),
        details=[
            page.table(
                ["", *(f"n = {page.size(n)}" for n in sizes), *replicas.EXPONENT_COLUMNS], lines
            ),
            "A c is enough if its whole interval lies below the target, and too small if it lies "
            "above. Only whole numbers were tried. Once `leaders` is the main cause, a larger c "
            "does not help, and d must grow.",
            "Each η covers the sizes in its row. The rates are far from a power law, which makes "
            "the fit's interval wide. The last column is the largest η for which every interval "
            "in the row lies below n^−η.",
            f"Plain trials can check {len(departures)} of the totals and causes, those of which "
            f"they should see at least one. The furthest is {worst:.1f} standard errors from "
            f"`rare`{', **which is too far**' if worst > page.Z_LIMIT else ''}. "
            f"At n = {page.size(sizes[0])}:",
            comparison(
                [pair for pair in pairs if pair[0]["n"] == sizes[0] and pair[0]["c"] in COMPARED]
            ),
            "Every point, by cause:",
            replicas.cause_table(rows, "c"),
            replicas.cost(rows),
        ],
        figure=draw(rows, [plain for _, plain in pairs]),
    )
