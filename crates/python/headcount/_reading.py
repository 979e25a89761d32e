"""Trial files as DataFrames."""

import contextlib
import json
import os
import warnings
from collections.abc import Iterable
from typing import Any

import pandas as pd

from . import _native
from ._point import COLUMNS, rows_of
from ._progress import show_nothing
from ._states import Census
from ._summary import STATISTICS

_SETTINGS = ("protocol", "engine", "stop_at_anomaly", "continuous")


def read_trials(paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]]) -> pd.DataFrame:
    """The trials in files of `headcount trials --out` or of `out=`, in the frame of `sweep`.

    They are the trials that `headcount report` counts: shards are merged, a trial counts once, and
    those after a gap are left out with a warning. States are names, as in the file.

    The frame starts with a column for each parameter that was given, and for each setting in which
    the points differ.
    """
    listed = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not listed:
        raise ValueError("no file was named; give a path, or a list of paths")
    streams, remarks = _native.read_trials([os.fspath(path) for path in listed], show_nothing)
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    points = {identity: json.loads(point) for identity, point, _, _ in streams}
    labels = dict(zip(points, _labels(list(points.values())), strict=True))
    frame = pd.DataFrame(
        [
            (*labels[identity].values(), *row)
            for identity, _, _, records in streams
            for row in rows_of(records, Census)
        ],
        columns=[*next(iter(labels.values()), ["n"]), *COLUMNS],
    )
    if len(seeds := {seed for _, _, seed, _ in streams}) == 1:
        frame.attrs["seed"] = seeds.pop()
    if any(point.get("continuous") for point in points.values()):
        frame.attrs["labels"] = ("time", "count")
    return frame


def _labels(points: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """For each point, the values that tell it from the others."""
    columns: dict[str, list[Any]] = {}
    settings = {name: [point.get(name, False) for point in points] for name in _SETTINGS}
    for name in sorted({name for point in points for name in point["given"]}):
        values = [_value(point["given"].get(name)) for point in points]
        if name.startswith("--"):
            settings[name.removeprefix("--").replace("-", "_")] = values
        else:
            columns[f"given_{name}" if name in (*COLUMNS, *STATISTICS, "n") else name] = values
    columns = {name: values for name, values in settings.items() if len(set(values)) > 1} | columns
    columns["n"] = [point["n"] for point in points]
    if len(set(zip(*columns.values(), strict=True))) < len(points):
        # They differ in their rules.
        columns = {"experiment": list(range(len(points)))} | columns
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _value(text: str | None) -> bool | int | float | str | None:
    """A value that was typed, as the number or truth value that it spells."""
    if text is None or text in ("true", "false"):
        return None if text is None else text == "true"
    for kind in (int, float) if any(map(str.isdigit, text)) else ():
        with contextlib.suppress(ValueError):
            return kind(text)
    return text
