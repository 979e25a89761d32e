"""Plots with matplotlib, which is imported only when one is drawn."""

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

import pandas as pd

from ._summary import point_columns, summarize

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LEGEND_ENTRIES = 10
_USUAL_LABELS = ("parallel time", "agents")


def plot_history(history: pd.DataFrame, labels: tuple[str, str], ax: "Axes | None") -> "Axes":
    ax = _axes(ax, *labels)
    _draw_lines(history, ax)
    return ax


def plot_ensemble(frame: pd.DataFrame, *, ax: "Axes | None" = None) -> "Axes":
    """Draws the result of `ensemble`: each mean as a line, in a band from 5% to 95% of trials."""
    if "statistic" not in frame.columns.names:
        raise ValueError("the frame holds no ensemble; give the result of ensemble()")
    ax = _axes(ax, *frame.attrs.get("labels", _USUAL_LABELS))
    mean, low, high = (pd.DataFrame(frame[name]) for name in ("mean", "q05", "q95"))
    for rank, column in enumerate(_draw_lines(mean, ax)):
        band = low.iloc[:, column], high.iloc[:, column]
        ax.fill_between(frame.index, *band, color=f"C{rank}", alpha=0.2, lw=0)
    return ax


def _draw_lines(history: pd.DataFrame, ax: "Axes") -> list[int]:
    """Returns the columns that got a colour, in the order of the colours."""
    lines = ax.plot(history.index, history.to_numpy())
    # Only the largest are named, and those get the colours that tell lines apart.
    named = sorted(history.max().to_numpy().argsort()[::-1][:_MAX_LEGEND_ENTRIES])
    if len(named) < len(lines):
        for line in lines:
            line.set(color="lightgrey", linewidth=0.6, zorder=1)
    for rank, column in enumerate(named):
        lines[column].set(color=f"C{rank}", linewidth=1.5, zorder=2)
    title = ", ".join(map(str, history.columns.names))
    labels = [label_of(history.columns[column]) for column in named]
    _legend(ax, [lines[column] for column in named], labels, title)
    return named


def plot_failure_rate(frame: pd.DataFrame, x: str = "n", *, ax: "Axes | None" = None) -> "Axes":
    """Draws the failure rates of a sweep against the column `x`, with 95% intervals.

    A point without failures is a triangle at its upper bound. Of a frame from `rare`, it draws the
    points that are reliable.
    """
    ax = _axes(ax, x, "failure rate")
    for colour, points in _series(frame, x, ax):
        if "reliable" in points:
            seen, unseen = points[points["reliable"]], points[:0]
        else:
            seen, unseen = points[points["failures"] > 0], points[points["failures"] == 0]
        rate = seen["failure_rate"]
        bars = [rate - seen["low"], seen["high"] - rate]
        ax.errorbar(seen[x], rate, yerr=bars, color=colour, marker="o", capsize=3)
        ax.plot(unseen[x], unseen["high"], "v", color=colour, markerfacecolor="none")
    ax.set_yscale("log")
    return ax


def plot_time(frame: pd.DataFrame, x: str = "n", *, ax: "Axes | None" = None) -> "Axes":
    """Draws a sweep's median times against the column `x`, shaded up to the 95th percentile."""
    ax = _axes(ax, x, frame.attrs.get("labels", _USUAL_LABELS)[0])
    for colour, points in _series(frame, x, ax):
        ax.plot(points[x], points["time_median"], color=colour, marker="o")
        ax.fill_between(
            points[x], points["time_median"], points["time_p95"], color=colour, alpha=0.2, lw=0
        )
    return ax


def _series(frame: pd.DataFrame, x: str, ax: "Axes") -> Iterator[tuple[str, pd.DataFrame]]:
    """A colour and the summaries for each combination of the other columns that vary."""
    from matplotlib.lines import Line2D

    columns = list(frame.columns)
    is_rare = "reliable" in frame and "trial" not in frame
    keys = columns[: columns.index("failure_rate")] if is_rare else point_columns(frame)
    if x not in keys:
        raise ValueError(f"the sweep has no column {x!r}; set x to one of {keys}")
    summary = frame.copy() if is_rare else summarize(frame)
    if any(isinstance(value, tuple) for value in summary[x]):
        summary[x] = summary[x].map(label_of)
    # A column that merely follows from the others, as n may, makes no series of its own.
    if x != "n" and not summary.duplicated([key for key in keys if key != "n"]).any():
        keys.remove("n")
    others = [key for key in keys if summary.groupby(x)[key].nunique(dropna=False).max() > 1]
    groups = list(summary.groupby(others, sort=False, dropna=False)) if others else [((), summary)]
    for rank, (_, points) in enumerate(groups):
        yield f"C{rank}", points.sort_values(x)
    if x == "n":
        sizes = summary["n"].unique()
        ax.set_xscale("log")
        if sizes.max() < 100 * sizes.min():  # Too few powers of ten to go by.
            ax.set_xticks(sizes, [f"{n:g}" for n in sizes])
            ax.set_xticks([], minor=True)
    if others:
        handles = [Line2D([], [], color=f"C{rank}", marker="o") for rank in range(len(groups))]
        _legend(ax, handles, [label_of(values) for values, _ in groups], ", ".join(others))


def _axes(ax: "Axes | None", x: str, y: str) -> "Axes":
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(layout="constrained")
    ax.set_xlabel(x, parse_math=False)
    ax.set_ylabel(y)
    return ax


def label_of(values: Hashable) -> str:
    return ", ".join(map(str, values)) if isinstance(values, tuple) else str(values)


def _legend(ax: "Axes", handles: list[Any], labels: list[str], title: str) -> None:
    legend = ax.legend(handles, labels, title=title, loc="upper left", bbox_to_anchor=(1, 1))
    for text in [*legend.get_texts(), legend.get_title()]:
        text.set_parse_math(False)  # A `$` in a name is no formula.
