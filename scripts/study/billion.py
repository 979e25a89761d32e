"""The failure rate of `parity` at the default constants, by cause, up to a billion agents."""

import math

from . import figures, page, replicas
from .data import Row, Tables, where
from .lab import CAUSES, Lab

TABLE = "rare-defaults"


def measure(lab: Lab) -> Tables:
    sizes = lab.pick([10**power for power in range(2, 10)], [12, 24])
    return {TABLE: replicas.measure(lab, [replicas.paper_point(lab, "parity", n) for n in sizes])}


def needed_share(row: Row) -> float:
    """The share of the agents in the fewest weights 1, 2, 4, … that together outweigh X."""
    return float((2 ** math.ceil(math.log2(row["x"] + 1)) - 1) / row["n"])


def present(tables: Tables) -> page.Section:
    rows = tables[TABLE]
    sound = replicas.reliable(rows)
    figure, (whole, causes) = figures.panels(2)
    figure.set_figheight(5)
    figures.rare_rates(whole, rows, "headcount rare", 6)
    figures.rates(whole, where(tables["failures-by-c"], c=rows[0]["c"]), "plain trials", 1)
    figures.targets(whole, rows)
    whole.set_ylabel("probability (▽: no trial failed, upper bound)")
    whole.set_title(f"parity fails, at c = {rows[0]['c']} and d = {rows[0]['d']}")
    for index, cause in enumerate(CAUSES):
        figures.rare_rates(causes, rows, cause, index, cause)
    causes.set_title("By cause")
    for axes in (whole, causes):
        axes.legend(loc="lower left")

    finding = "No point is reliable."
    if sound:
        last, (fitted, worst) = sound[-1], replicas.exponents(sound)
        finding = (
            f"At n = {page.size(last['n'])} and the defaults, `parity` fails with probability "
            f"**{page.rare_rate(last)}** ({page.interval(last)}). At every reliable size from "
            f"{page.size(sound[0]['n'])} to there, the rate is below n^−{worst}. The fitted η is "
            f"{fitted}."
        )
    shares = ", ".join(f"{needed_share(row):.0%} at {page.size(row['n'])}" for row in rows)
    return page.Section(
        title="Failure rates up to a billion agents",
        claim="`parity` needs its slow fallback only with probability n^−η.",
        agrees=all(row["rate_low"] <= 1 / row["n"] for row in sound) if sound else None,
        finding=finding,
        details=[
            replicas.cause_table(rows),
            "The rate does not fall evenly. LOG rises in steps, and so do the weights that "
            "outweigh X, which is a sixth of the agents. The more agents these weights take, the "
            "fewer are free while the last one unfolds, and the likelier is `too-few-weights`. "
            f"They take {shares}. So a rate between two of these sizes cannot be read off the "
            "line that joins them.",
            replicas.cost(rows),
        ],
        figure=figure,
    )
