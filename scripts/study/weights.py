"""The heaviest weight that gets created, against the paper's n/6."""

from collections import Counter

from . import figures, page
from .data import Tables, column, total
from .lab import Lab


def measure(lab: Lab) -> Tables:
    # Four sizes for each doubling show the worst ones, which lie just under a power of two.
    sizes = [
        2**power * quarters // 4 - 1
        for power in range(5, lab.pick(13, 9))
        for quarters in (5, 6, 7, 8)
    ]
    trials = dict.fromkeys(sizes, 200) | lab.pick({10**4: 100, 10**5: 20, 10**6: 6, 10**7: 2}, {})
    rows = []
    for n, k in trials.items():
        records = lab.records("weights", n, k, "--stop-at-anomaly")
        heaviest = Counter(None if r["anomaly"] else r["output"] for r in records)
        rows += [
            {"n": n, "heaviest": weight, "trials": count} for weight, count in heaviest.items()
        ]
    return {"weights": rows}


def present(tables: Tables) -> page.Section:
    everything = tables["weights"]
    rows = [row for row in everything if row["heaviest"] is not None]
    sizes = column(rows, "n")
    shares = [row["heaviest"] / row["n"] for row in rows]
    figure, (axes,) = figures.panels(1)
    axes.plot(sizes, shares, "o", label="seen in some trial")
    figures.law(axes, [sizes[0], sizes[-1]], [1 / 6, 1 / 6], "the paper's bound, 1/6")
    axes.set(xscale="log", xlabel="n", ylabel="agents in the heaviest weight / n", ylim=(0, None))
    axes.set_title("Weight creation")
    light = total([row for row in rows if 6 * row["heaviest"] <= row["n"]], "trials")
    trials = total(everything, "trials")
    anomalies = trials - total(rows, "trials")
    return page.Section(
        title="Weights",
        claim="The heaviest weight has an index above log(n/6).",
        agrees=light + anomalies <= trials / 100,
        finding=(
            f"It has {page.span(shares)} times n agents, and n/6 or fewer in {light} of "
            f"{trials:,} trials."
        ),
        details=[f"{anomalies} trials signalled an anomaly, and are not drawn."],
        figure=figure,
    )
