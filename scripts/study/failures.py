"""The failure rate of `parity` against n, c and d, and the constants that it supports."""

from matplotlib.axes import Axes

from . import figures, page
from .data import Row, Tables, column, grouped, total, where
from .lab import CAUSES, Lab

TRIALS = {32: 30_000, 100: 15_000, 316: 6000, 1000: 4000, 3162: 400, 10**4: 100}
STOP = "--stop-at-anomaly"
# Below this, n is too small to judge a constant by.
SMALLEST_JUDGED = 100


def measure(lab: Lab) -> Tables:
    trials = {n: k for n, k in TRIALS.items() if n <= lab.pick(10**4, 1000)}
    defaults = lab.sweep("parity", trials, STOP)
    by_c, by_d = [], []
    for c in lab.pick([2.0, 2.5, 3.0, 3.5, 4.0, 5.0], [2.0, 3.0, 4.0]):
        by_c += lab.sweep("parity", trials, STOP, c=c)
    # A low d fails often, so a share of the trials is enough.
    shares = lab.pick({1.0: 0.05, 1.5: 0.2, 2.0: 0.5, 2.5: 1.0}, {1.0: 0.3, 2.0: 0.3})
    for d, share in shares.items():
        fewer = {n: round(k * share) for n, k in trials.items() if n <= 1000}
        by_d += lab.sweep("parity", fewer, STOP, d=d)
    return {"failures-by-c": by_c + defaults, "failures-by-d": by_d + defaults}


def is_confirmed(row: Row) -> bool:
    return bool(row["rate_high"] <= 1 / row["n"])


def judgement(series: list[Row]) -> tuple[bool, str]:
    """Whether the data support a failure rate of at most 1/n, and how far."""
    judged = [row for row in series if row["n"] >= SMALLEST_JUDGED]
    refuted = [row["n"] for row in judged if row["rate_low"] > 1 / row["n"]]
    if refuted:
        return False, f"no, above it at n = {page.size(refuted[0])}"
    if series[0]["eta_high"] is not None and series[0]["eta_high"] < 1:
        return False, "no, η < 1"
    confirmed = [row["n"] for row in judged if is_confirmed(row)]
    doubtful = [row for row in judged if row["rate"] > 1 / row["n"]]
    if not confirmed or doubtful:
        return False, "undecided"
    return True, f"yes, shown at n = {', '.join(map(page.size, confirmed))}"


def smallest_supported(rows: list[Row], name: str) -> float | None:
    """The least value from which all larger ones are supported too."""
    smallest = None
    for value, series in reversed(grouped(rows, name).items()):
        if not judgement(series)[0]:
            break
        smallest = value
    return smallest


def rate_table(rows: list[Row], name: str) -> str:
    sizes = list(grouped(rows, "n"))
    lines = []
    for value, series in grouped(rows, name).items():
        cells = {row["n"]: page.rate(row) for row in series}
        eta = page.exponent(series[0], "eta")
        lines.append([value, *(cells.get(n, "") for n in sizes), eta, judgement(series)[1]])
    return page.table([name, *(f"n = {page.size(n)}" for n in sizes), "η", "rate ≤ 1/n?"], lines)


def draw_rates(axes: Axes, rows: list[Row], name: str, fixed: str) -> None:
    for index, (value, series) in enumerate(grouped(rows, name).items()):
        figures.rates(axes, series, f"{name} = {value}", index)
    sizes = sorted(grouped(rows, "n"))
    figures.law(axes, sizes, [1 / n for n in sizes], "1/n")
    axes.set_title(f"parity with {fixed} = {rows[0][fixed]}")
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=4, frameon=False, columnspacing=1
    )


def draw_causes(axes: Axes, tables: Tables) -> None:
    bars = {
        f"{name} = {value} ({total(series, 'failures'):,})": series
        for name in "cd"
        for value, series in grouped(tables[f"failures-by-{name}"], name).items()
        if total(series, "failures")
    }
    left = [0.0] * len(bars)
    for cause in CAUSES:
        shares = [total(series, cause) / total(series, "failures") for series in bars.values()]
        axes.barh(list(bars), shares, left=left, label=cause)
        left = [edge + share for edge, share in zip(left, shares, strict=True)]
    axes.invert_yaxis()
    axes.set(xlabel="share of the failures", title="Causes, over all n (failures in brackets)")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=3, frameon=False)


def present(tables: Tables) -> page.Section:
    by_c, by_d = tables["failures-by-c"], tables["failures-by-d"]
    default_c, default_d = by_d[0]["c"], by_c[0]["d"]
    defaults = where(by_c, c=default_c)
    everything = by_c + [row for row in by_d if row["d"] != default_d]
    figure, (left, middle, right) = figures.panels(3)
    figure.set_figheight(5)
    draw_rates(left, by_c, "c", "d")
    draw_rates(middle, by_d, "d", "c")
    draw_causes(right, tables)

    c, d = smallest_supported(by_c, "c"), smallest_supported(by_d, "d")
    supported, extent = judgement(defaults)
    largest = page.size(max(column(by_c, "n")))
    advice = (
        f"The smallest constants that pass in plain trials, up to n = {largest}, are c = {c} "
        f"(tested with d = {default_d}) and d = {d} (tested with c = {default_c})."
        if c and d
        else "The data are too few, or the rates too high, to recommend constants."
    )
    wrong = total(everything, "wrong")
    finished = total(everything, "trials") - total(everything, "failures") + wrong
    counts = f"{total(defaults, 'failures')} of {total(defaults, 'trials'):,} trials"
    return page.Section(
        title="Failure rates in plain trials",
        claim="Some constants c and d make anomalies negligible.",
        agrees=not extent.startswith("no") and wrong == 0,
        finding=f"At the defaults c = {default_c}, d = {default_d}, {counts} fail. {advice}",
        details=[
            "A leader counts c·LOG interactions in a round, and leader election has d·LOG + 1 "
            "rounds. The paper gives no values. We ask for a failure rate of at most 1/n, since "
            "the fallback's n log n then adds only log n to the expected time. A constant passes "
            f"if, among the n ≥ {SMALLEST_JUDGED}, some interval lies below 1/n and no estimate "
            "above it, and the interval of η in rate ≈ n^−η does not lie below 1.",
            rate_table(by_c, "c"),
            rate_table(by_d, "d"),
            f"The data **{'support' if supported else 'do not establish'} the defaults**. "
            f"Plain trials go no further than n = {largest}. They "
            f"stop at their first anomaly; of the {finished:,} without one, {wrong} gave a wrong "
            "answer.",
        ],
        figure=figure,
    )
