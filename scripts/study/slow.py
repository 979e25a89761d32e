"""The slow protocols against their bounds, and the n from which the fast ones win."""

import math

from . import figures, page
from .data import Row, Tables, column, where
from .lab import Lab
from .scaling import PROTOCOLS


def measure(lab: Lab) -> Tables:
    trials = {100: 2000, 316: 2000, 1000: 1000, 3162: 1000, 10**4: 400}
    trials |= lab.pick({10**5: 100, 10**6: 20}, {})
    return {"slow": [row for name in PROTOCOLS for row in lab.sweep(f"slow-{name}", trials)]}


def crossover(slow: list[Row], fast: list[Row]) -> str:
    """Where the ratio of the mean times last passes 1, interpolated on logarithmic axes."""
    fast_time = {row["n"]: row["time"] for row in fast if row["time"]}
    gaps = [
        (row["n"], math.log(row["time"] / fast_time[row["n"]]))
        for row in slow
        if row["n"] in fast_time
    ]
    behind = [index for index, (_, gap) in enumerate(gaps) if gap <= 0]
    if not behind:
        return f"at every n from {page.size(gaps[0][0])}"
    if behind[-1] == len(gaps) - 1:
        return f"at no n up to {page.size(gaps[-1][0])}"
    (low, before), (high, after) = gaps[behind[-1] : behind[-1] + 2]
    n = low * (high / low) ** (before / (before - after))
    return f"from n ≈ {float(f'{n:.2g}'):,.0f}"


def present(tables: Tables) -> page.Section:
    figure, (race, linear, square) = figures.panels(3)
    wins, ratios, within_bounds = [], [], True
    for name in PROTOCOLS:
        slow = where(tables["slow"], protocol=f"slow-{name}")
        fast = [row for row in where(tables["time"], protocol=name) if row["time"]]
        sizes = column(slow, "n")
        figures.times(race, slow, f"slow-{name}")
        figures.times(linear, slow, f"slow-{name}", [n * math.log(n) for n in sizes])
        figures.times(square, slow, f"slow-{name}", [n**2 for n in sizes])
        wins.append(f"`{name}` wins {crossover(slow, fast)}")
        per_n_log_n = [row["time"] / (row["n"] * math.log(row["n"])) for row in slow]
        ratios.append(f"`slow-{name}` takes {page.span(per_n_log_n)} times n ln n")
        bounded = per_n_log_n if name == "parity" else [row["time"] / row["n"] ** 2 for row in slow]
        within_bounds &= bounded[-1] <= 1.25 * max(bounded[:-1])
    for name in PROTOCOLS:
        figures.times(
            race, [row for row in where(tables["time"], protocol=name) if row["time"]], name
        )
    race.set(yscale="log", ylabel="time to silence", title="Slow against fast")
    linear.set(ylabel="time / (n ln n)", title="Against n log n", ylim=(0, None))
    square.set(yscale="log", ylabel="time / n²", title="Against n²")
    congruence = where(tables["slow"], protocol="slow-congruence")
    first, last = congruence[0], congruence[-1]
    slope = math.log(last["time"] / first["time"]) / math.log(last["n"] / first["n"])
    tightness = "far from tight" if slope < 1.5 else "about tight"
    return page.Section(
        title="The slow protocols",
        claim="`slow-parity` takes O(n log n) time, and `slow-congruence` O(n²).",
        agrees=within_bounds and all(row["wrong"] == 0 for row in tables["slow"]),
        finding=f"{'; '.join(ratios)}. {'; '.join(wins)}.",
        details=[
            f"At the default m and x, the time of `slow-congruence` grows as n^{slope:.2f}, so the "
            f"bound of n² is {tightness} there. The n from which a fast protocol wins is "
            "interpolated between the measured sizes; its time rises in steps with LOG."
        ],
        figure=figure,
    )
