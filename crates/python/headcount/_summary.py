"""From a row for each trial to a row for each point."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from . import _native

STATISTICS = (
    "trials",
    "failures",
    "anomalies",
    "wrong",
    "unfinished",
    "unjudged",
    "failure_rate",
    "low",
    "high",
    "time_mean",
    "time_sd",
    "time_median",
    "time_p95",
    "time_max",
)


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
    return pd.DataFrame(
        dict(zip(keys, point, strict=True)) | _statistics(rows)
        for point, rows in frame.groupby(keys, sort=False, dropna=False)
    )


def _statistics(rows: pd.DataFrame) -> dict[str, Any]:
    failures, unfinished = int(rows["failed"].sum()), int(rows["unfinished"].sum())
    times = rows["parallel_time"][rows["silent"] | rows["anomaly"].isna()]
    return {
        "trials": len(rows),
        "failures": failures,
        "anomalies": int(rows["anomaly"].notna().sum()),
        "wrong": int(rows["wrong"].sum()),
        "unfinished": unfinished,
        "unjudged": int(rows["unjudged"].sum()),
        "failure_rate": failures / len(rows),
        "low": _native.clopper_pearson(failures, len(rows))[0],
        "high": _native.clopper_pearson(failures + unfinished, len(rows))[1],
        "time_mean": times.mean(),
        "time_sd": times.std(),
        "time_median": times.median(),
        "time_p95": times.quantile(0.95),
        "time_max": times.max(),
    }
