"""A slider over a history, for notebooks."""

import io
from types import ModuleType
from typing import Any

import pandas as pd

from ._plots import label_of

_MAX_BARS = 200
_MAX_TICKS = 25


def widgets() -> ModuleType:
    try:
        import ipywidgets
    except ImportError as error:
        raise ImportError("a slider needs ipywidgets; install headcount[notebook]") from error
    module: ModuleType = ipywidgets
    return module


def history_slider(history: pd.DataFrame, labels: tuple[str, str], yscale: str) -> Any:
    """A bar chart of one row, under a slider that chooses the row."""
    if len(history.columns) > _MAX_BARS:
        raise ValueError(
            f"the history has {len(history.columns):,} columns, and a chart holds {_MAX_BARS}; "
            "give by= a field of the states"
        )
    toolkit = widgets()
    # A figure that pyplot does not know works under every backend, and is shown only here.
    from matplotlib.figure import Figure

    counts, figure = history.to_numpy(), Figure(figsize=(7, 3.5), layout="constrained")
    ax = figure.subplots()
    bars = ax.bar(range(len(history.columns)), counts[0])
    ax.set_yscale(yscale)
    ax.set_ylim(0.5 if yscale == "log" else 0, 1.05 * max(counts.max(), 1))
    ax.set_ylabel(labels[1])
    ax.set_xlabel(", ".join(map(str, history.columns.names)), parse_math=False)
    ticks = range(0, len(bars), -(-len(bars) // _MAX_TICKS))
    names = [label_of(history.columns[tick]) for tick in ticks]
    ax.set_xticks(ticks, names, parse_math=False, rotation=90 * (sum(map(len, names)) > 60))

    def picture(row: int) -> bytes:
        for bar, count in zip(bars, counts[row], strict=True):
            bar.set_height(count)
        ax.set_title(f"{labels[0]} {history.index[row]:g}")
        png = io.BytesIO()
        figure.savefig(png, format="png")
        return png.getvalue()

    image = toolkit.Image(value=picture(0), format="png")
    slider = toolkit.IntSlider(max=len(history) - 1, description="row", layout={"width": "700px"})
    slider.observe(lambda change: setattr(image, "value", picture(change.new)), names="value")
    return toolkit.VBox([slider, image])
