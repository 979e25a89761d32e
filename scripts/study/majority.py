"""Majority on its hardest inputs: a tie, and a bias of one agent either way."""

from . import figures, page
from .data import Tables, column, grouped, total, where
from .lab import Lab

SHORT_C = 3


def measure(lab: Lab) -> Tables:
    trials = {32: 10_000, 100: 10_000, 316: 5000, 1000: 2000} | lab.pick({10**4: 60, 10**5: 6}, {})
    rows = []
    for params in ({"c": SHORT_C}, {}):
        for bias in (-1, 0, 1):
            for n, k in trials.items():
                sets = {"x": n // 6 + bias, "y": n // 6}
                (point,) = lab.sweep("majority", {n: k}, "--stop-at-anomaly", **sets, **params)
                rows.append({"bias": bias, **point})
    return {"majority": rows}


def present(tables: Tables) -> page.Section:
    rows = tables["majority"]
    usual = [row for row in rows if row["c"] != SHORT_C]
    timed = [row for row in usual if row["time"]]
    figure, (short, default, duration) = figures.panels(3)
    default.sharey(short)
    for index, bias in enumerate(grouped(rows, "bias")):
        label = f"|X| − |Y| = {bias}"
        figures.rates(short, where(rows, c=SHORT_C, bias=bias), label, index)
        figures.rates(default, where(usual, bias=bias), label, index)
        series = where(timed, bias=bias)
        figures.times(duration, series, label, [row["log"] ** 2 for row in series])
    short.set_title(f"majority with short rounds, c = {SHORT_C}")
    default.set_title(f"majority with c = {usual[0]['c']}")
    duration.set(ylabel="time / LOG²", title="Time against log² n", ylim=(0, None))
    ratios = page.span(row["time"] / row["log"] ** 2 for row in timed)
    worst = max(column(usual, "rate_low"))
    return page.Section(
        title="Majority",
        claim="Majority rarely signals an anomaly, and is right whenever it does not.",
        agrees=total(rows, "wrong") == 0 and worst < 0.01,
        finding=(
            f"At bias 0 and ±1, {total(usual, 'failures')} of {total(usual, 'trials'):,} trials "
            f"fail. With those at c = {SHORT_C}, {total(rows, 'wrong')} of "
            f"{total(rows, 'trials'):,} answer wrongly."
        ),
        details=[f"Y has ⌊n/6⌋ agents. A run takes {ratios} times LOG²."],
        figure=figure,
    )
