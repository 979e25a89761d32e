"""Inputs above n/6, under the paper's protocol and under `wide=true`."""

from . import figures, page
from .data import Tables, column, total, where
from .lab import Lab

TRIALS = {100: 200, 1000: 20}


def measure(lab: Lab) -> Tables:
    rows = []
    for share in lab.pick([16, 33, 50, 60, 70, 80, 90, 100], [16, 50, 70, 100]):
        for wide in ("false", "true"):
            points = lab.sweep("parity", TRIALS, "--stop-at-anomaly", x=f"{share}%", wide=wide)
            rows += [{"percent": share, **point} for point in points]
    return {"inputs": rows}


def present(tables: Tables) -> page.Section:
    rows = tables["inputs"]
    figure, (axes,) = figures.panels(1)
    for wide, label in ((False, "the paper's"), (True, "wide=true")):
        for n, style in zip(TRIALS, ("o-", "x--"), strict=True):
            series = where(rows, n=n, wide=wide)
            percents, rates = column(series, "percent"), column(series, "rate")
            axes.plot(percents, rates, style, markersize=7, label=f"{label}, n = {n}")
    axes.set(
        xlabel="size of X, in percent of n", ylabel="failure rate", title="parity on large inputs"
    )
    hopeless = [row for row in where(rows, wide=False) if row["failures"] == row["trials"]]
    limits = [
        f"from x = {found[0]['percent']}% at n = {n}"
        for n in TRIALS
        if (found := where(hopeless, n=n))
    ]
    variant = where(rows, wide=True)
    cause = (
        f"Where all trials fail, {total(hopeless, 'too-few-weights')} of "
        f"{total(hopeless, 'trials')} signal `too-few-weights`: "
        "the weights together have fewer agents than X, and the slow fallback "
        "has to give the answer. "
    )
    return page.Section(
        title="Large inputs",
        claim="The protocols stay efficient for inputs above n/6.",
        agrees=not hopeless,
        finding=(
            f"Every trial of `parity` fails {' and '.join(limits)}."
            if hopeless
            else f"The highest failure rate is {page.number(max(column(rows, 'rate')))}."
        ),
        details=[
            (cause if hopeless else "") + "With `wide=true`, "
            f"{total(variant, 'failures')} of {total(variant, 'trials'):,} trials fail "
            "on the same inputs."
        ],
        figure=figure,
    )
