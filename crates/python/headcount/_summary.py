"""From a row for each trial to a row for each point."""

import json
import math
from collections.abc import Hashable
from typing import Any

import pandas as pd

from . import _native

_COUNTS = ("trials", "failures", "anomalies", "wrong", "unfinished", "unjudged")
_TIMES = ("mean", "sd", "median", "p95", "max")
STATISTICS = (*_COUNTS, "failure_rate", "low", "high", *(f"time_{name}" for name in _TIMES))

_COUNTED = {
    "failed": bool,
    "wrong": bool,
    "unfinished": bool,
    "unjudged": bool,
    "stopped_at_anomaly": bool,
    "silent": bool,
    "stopped": bool,
    "parallel_time": float,
}


def as_key(value: object) -> Hashable:
    """A grid's value in a form that can be grouped by: a dict, list or array becomes its text."""
    try:
        hash(value)
    except TypeError:
        return repr(value)
    return value


def point_columns(frame: pd.DataFrame) -> list[str]:
    """The columns that tell the points of a sweep apart: those before `trial`."""
    columns = list(frame.columns)
    if "trial" not in columns or frame.empty:
        raise ValueError("the frame holds no trials; give the result of trials() or sweep()")
    return columns[: columns.index("trial")]


def summarize(frame: pd.DataFrame) -> pd.DataFrame:
    """The statistics of each point in a frame from `trials` or `sweep`.

    `low` and `high` bound `failure_rate` with 95% confidence (Clopper–Pearson), and `high` counts
    unfinished trials as failures. The times leave out trials that were stopped at an anomaly.
    """
    keys = point_columns(frame)
    frame = frame.assign(**{k: frame[k].map(as_key) for k in keys if frame[k].dtype == object})
    if frame.duplicated([*keys, "seed"]).any():
        raise ValueError(
            "the frame holds a trial twice; give each call that you concatenate its own seed"
        )
    if "stopped_at_anomaly" not in frame:
        # A frame saved without this column does not say why a trial ended.
        frame = frame.assign(stopped_at_anomaly=frame["anomaly"].notna() & ~frame["silent"])
    if "stopped" not in frame:
        frame = frame.assign(stopped=False)
    return pd.DataFrame(
        dict(zip(keys, point, strict=True)) | _statistics(rows)
        for point, rows in frame.groupby(keys, sort=False, dropna=False)
    )


def _statistics(rows: pd.DataFrame) -> dict[str, Any]:
    columns = [rows[name].astype(kind).tolist() for name, kind in _COUNTED.items()]
    causes = [cause if isinstance(cause, str) else None for cause in rows["anomaly"]]
    summary = json.loads(_native.summarize(list(zip(*columns, causes, strict=True))))
    rate, times = summary["failure_rate"], summary["parallel_time"] or {}
    return (
        {name: summary[name] for name in _COUNTS}
        | {"failure_rate": rate["estimate"], "low": rate["low"], "high": rate["high"]}
        | {f"time_{name}": times.get(name, math.nan) for name in _TIMES}
        | {"stopped": summary["stopped"]}
    )
