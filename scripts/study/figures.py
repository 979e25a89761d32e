"""The look that the study's figures share."""

import math
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from .data import Row, column

# The colours of Okabe and Ito, which colour-blind readers can tell apart.
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]
LAW = "#777777"
# Each series of rates is drawn this factor right of the last, so that none hides another.
DODGE = 1.025
# Fewer failures say too little to be drawn without an interval.
FEWEST_DRAWN = 4

matplotlib.rcParams["axes.prop_cycle"] = f"cycler(color={COLOURS})"
matplotlib.rcParams["axes.grid"] = True
matplotlib.rcParams["axes.axisbelow"] = True
matplotlib.rcParams["axes.titlesize"] = "medium"
matplotlib.rcParams["grid.color"] = "#e6e6e6"
matplotlib.rcParams["legend.fontsize"] = "small"
matplotlib.rcParams["lines.markersize"] = 4
matplotlib.rcParams["svg.hashsalt"] = "headcount"


def panels(count: int, rows: int = 1) -> tuple[Figure, list[Axes]]:
    """A figure with this many panels side by side, in each row."""
    figure = Figure(figsize=(1.2 + 4.4 * count, 4.2 * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, count, index + 1) for index in range(count * rows)]


def save(figure: Figure, path: Path) -> None:
    """Adds the legends, and writes the same bytes for the same data."""
    for axes in figure.axes:
        axes.xaxis.set_minor_formatter(NullFormatter())
        bottom, top = axes.get_ylim()
        if bottom == 0:
            axes.set_ylim(0, 1.06 * top)
        if axes.get_legend_handles_labels()[0] and axes.get_legend() is None:
            axes.legend()
    figure.savefig(path, metadata={"Date": None})


def law(axes: Axes, x: list[float], y: list[float], label: str, style: str = "--") -> None:
    axes.plot(x, y, style, color=LAW, linewidth=1.2, label=label, zorder=1)


def standard_error(row: Row) -> float:
    """Of the mean time."""
    return float(row["time_sd"] / math.sqrt(row["trials"]))


def times(axes: Axes, rows: list[Row], label: str, units: list[float] | None = None) -> None:
    """Mean times against n, with bars of two standard errors, in the given unit for each row."""
    pairs = list(zip(rows, units or [1.0] * len(rows), strict=True))
    means = [row["time"] / unit for row, unit in pairs]
    errors = [2 * standard_error(row) / unit for row, unit in pairs]
    axes.errorbar(column(rows, "n"), means, errors, fmt="o-", capsize=2, label=label)
    axes.set(xscale="log", xlabel="n")


def rates(axes: Axes, rows: list[Row], label: str, index: int) -> None:
    """Failure rates against n, with intervals. A triangle is an upper bound, where none failed."""
    colour = COLOURS[index % len(COLOURS)]
    sizes = [n * DODGE**index for n in column(rows, "n")]

    def values(name: str, failed: bool) -> list[float]:
        return [row[name] if bool(row["failures"]) == failed else math.nan for row in rows]

    axes.plot(sizes, values("rate", True), "o-", color=colour, label=label)
    axes.vlines(sizes, values("rate_low", True), values("rate_high", True), colors=colour, lw=1)
    axes.plot(sizes, values("rate_high", False), "v", color=colour, mfc="none", ms=7)
    axes.set(yscale="log", xscale="log", xlabel="n")
    axes.set_ylabel("failure rate (▽: none failed, upper bound)")


def rare_rates(
    axes: Axes, rows: list[Row], label: str, index: int, name: str = "rate", x: str = "n"
) -> None:
    """The total or one cause, with intervals. A cross is an estimate that is not reliable."""
    colour = COLOURS[index % len(COLOURS)]
    sound = [row for row in rows if row[f"{name}_reliable"]]
    unsound = [row for row in rows if row[name] and not row[f"{name}_reliable"]]
    line = [row[name] if row in sound else math.nan for row in rows]
    axes.plot(column(rows, x), line, "o-", color=colour, lw=1, label=label)
    lows, highs = (column(sound, f"{name}_{end}") for end in ("low", "high"))
    axes.vlines(column(sound, x), lows, highs, colors=colour, lw=1)
    axes.plot(column(unsound, x), column(unsound, name), "x", color=colour, ms=6)
    axes.set(yscale="log", ylabel="probability (×: not reliable)")
    if x == "n":
        axes.set(xscale="log", xlabel="n")


def plain_rates(
    axes: Axes, rows: list[Row], index: int, name: str = "failures", x: str = "n"
) -> None:
    """Squares for the share of plain trials with a failure or a cause, where enough had it."""
    seen = [row for row in rows if row[name] >= FEWEST_DRAWN]
    shares = [row[name] / row["trials"] for row in seen]
    axes.plot(column(seen, x), shares, "s", color=COLOURS[index % len(COLOURS)], mfc="none", ms=8)


def name_squares(axes: Axes) -> None:
    axes.plot(
        [], [], "s", color=LAW, mfc="none", ms=8, label=f"plain trials, {FEWEST_DRAWN}+ failures"
    )


def targets(axes: Axes, rows: list[Row]) -> None:
    """The lines 1/n and 1/n², over the sizes in `rows`."""
    sizes = sorted(column(rows, "n"))
    law(axes, sizes, [1 / n for n in sizes], "1/n")
    law(axes, sizes, [1 / n**2 for n in sizes], "1/n²", ":")
