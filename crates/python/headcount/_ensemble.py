"""The counts of many trials over time."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ._history import label_columns
from ._numbers import Number, as_count, as_seed
from ._point import Point, plan_of
from ._progress import progress_bar
from ._protocol import Protocol, require_protocol
from ._simulation import Engine

_STATISTICS = ("mean", "sd", "q05", "q50", "q95")


def ensemble(
    protocol: Protocol,
    trials: Number = 1000,
    *,
    every: Number,
    by: Hashable | None = None,
    time: Number | None = None,
    until: str | None = None,
    seed: int | None = None,
    engine: Engine = "auto",
    continuous: bool = False,
    stop_at_anomaly: bool = False,
    threads: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Statistics of the counts over independent trials, at each multiple of the time `every`.

    The first column level is `mean`, `sd`, `q05`, `q50` or `q95`, so `frame["mean"]` is like a
    history. A trial that has ended keeps its last counts. `plot_ensemble` draws the frame.

    Args:
        by: A field of the states, whose values then take the place of the states.

    The other keywords are those of `trials`, which with them runs the very same trials.
    """
    protocol, count, seed = require_protocol(protocol), as_count(trials, "trials"), as_seed(seed)
    plan = plan_of(protocol, seed, engine, stop_at_anomaly, threads, time, until, every, continuous)
    name = protocol._name if protocol._states is None else ""
    point = Point(protocol, None, plan | {"name": name})
    with progress_bar(progress, "trials", count) as show:
        times, names, bands = point.ensemble(count, None if by is None else str(by), show)
    if by is None:
        columns, place_of = label_columns(protocol, names)
    else:
        values = [protocol._field_value(name) for name in names]
        columns, place_of = pd.Index(values, name=by), list(range(len(names)))
    table = np.zeros((len(times), len(columns), len(_STATISTICS)))
    table[:, place_of] = np.array(bands).reshape(len(times), len(names), len(_STATISTICS))
    index = pd.Index(times, name="time")
    parts = [pd.DataFrame(part, index=index, columns=columns) for part in np.moveaxis(table, 2, 0)]
    frame = pd.concat(parts, axis=1, keys=_STATISTICS, names=["statistic"])
    frame.attrs["seed"] = seed
    frame.attrs["labels"] = protocol._model.axis_labels(bool(continuous))
    return frame
