"""The leaders left after each round of the election, against the exact law."""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

from . import figures, page
from .data import Row, Tables, column
from .lab import Lab

D = 1.5
# Terms of the law below e to minus this are dropped.
NEGLIGIBLE = 60


def measure(lab: Lab) -> Tables:
    n = lab.pick(10**4, 4096)
    options = ("--group-by=round,role", "--stop-at-anomaly")
    leaders = defaultdict(list)
    for history in lab.histories("leader-election", n, 1000, *options, d=D):
        for before, after in itertools.pairwise(history):
            if (rounds := latest_round(after)) > latest_round(
                before
            ) and "role=fallback" not in before:
                leaders[rounds].append(before["role=leader"])
    rows = [
        {
            "n": n,
            "rounds": rounds,
            "runs": len(counts),
            "mean_leaders": sum(counts) / len(counts),
            "several": sum(count > 1 for count in counts),
        }
        for rounds, counts in sorted(leaders.items())
    ]
    # The last round is often cut short by the anomaly that its spare leaders signal.
    return {"election": rows[:-1]}


def latest_round(sample: Row) -> int:
    values = (name.removeprefix("round=") for name in sample)
    return max((int(value) for value in values if value.isdigit()), default=0)


class Law(NamedTuple):
    mean: float
    sd: float
    several: float


def exact_law(n: int, rounds: int) -> Law:
    """Each agent's coins spell a number below 2^rounds, and those with the highest are left."""
    step = 2.0**-rounds
    first = max(1, math.floor(2**rounds * (1 - NEGLIGIBLE / n)))
    at_most = [j * step for j in range(first, 2**rounds + 1)]
    mean = n * step * sum(p ** (n - 1) for p in at_most)
    pairs = n * (n - 1) * step**2 * sum(p ** (n - 2) for p in at_most)
    alone = n * step * sum((p - step) ** (n - 1) for p in at_most)
    return Law(mean, math.sqrt(pairs + mean - mean**2), 1 - alone)


def present(tables: Tables) -> page.Section:
    rows = tables["election"]
    n, rounds = rows[0]["n"], column(rows, "rounds")
    laws = [exact_law(n, count) for count in rounds]
    figure, (left, right) = figures.panels(2)
    left.plot(rounds, column(rows, "mean_leaders"), "o", label="measured")
    figures.law(left, rounds, [law.mean for law in laws], "exact law")
    left.set(
        yscale="log", ylabel="mean number of leaders", title=f"Leaders left, n = {page.size(n)}"
    )
    seen = [row for row in rows if row["several"]]
    shares = [row["several"] / row["runs"] for row in seen]
    right.plot(column(seen, "rounds"), shares, "o", label="measured")
    figures.law(right, rounds, [law.several for law in laws], "exact law")
    right.set(yscale="log", ylabel="share of runs", title="More than one leader left")
    for axes in (left, right):
        axes.set(xlabel="rounds done", xticks=range(0, rounds[-1] + 1, 4))
    worst = max(
        abs(row["mean_leaders"] - law.mean) / law.sd * math.sqrt(row["runs"])
        for row, law in zip(rows, laws, strict=True)
    )
    return page.Section(
        title="Leader election",
        claim="Rounds of coin flips leave one leader after O(log n) rounds.",
        agrees=worst < page.Z_LIMIT,
        finding=f"The mean number left is within {worst:.1f} standard errors of the exact law.",
        details=[
            f"The data are {rows[0]['runs']:,} runs. The law assumes complete epidemics and "
            "independent coins. It leaves several leaders after D rounds with probability about "
            "n/2^(D+1), so the election alone limits η to d − 1."
        ],
        figure=figure,
    )
