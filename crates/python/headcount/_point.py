"""The trials of one point of a sweep, in a form that can be sent to another machine."""

import json
from collections.abc import Callable
from typing import Any, TypeAlias

from . import _native
from ._numbers import Number, as_count, as_time
from ._progress import Show, show_nothing
from ._protocol import Protocol
from ._states import Counts

Row: TypeAlias = tuple[Any, ...]

COLUMNS = (
    "trial",
    "seed",
    "interactions",
    "parallel_time",
    "silent",
    "output",
    "anomaly",
    "anomaly_time",
    "wrong",
    "failed",
    "unfinished",
    "unjudged",
    "counts",
    "stopped_at_anomaly",
    "stopped",
)


def plan_of(
    protocol: Protocol,
    seed: int,
    engine: str,
    stop_at_anomaly: bool,
    threads: int | None,
    time: Number | None,
    until: str | None,
    every: Number | None,
    continuous: bool,
) -> dict[str, Any]:
    """The arguments of a native `Plan`, but for its name."""
    if until is not None and not isinstance(until, str):
        raise TypeError('trials take a condition as text, such as until="L <= 5"')
    return {
        "seed": seed,
        "engine": engine,
        "stop_at_anomaly": stop_at_anomaly,
        "threads": None if threads is None else as_count(threads, "threads"),
        "continuous": bool(continuous),
        "time": protocol._limit(time, has_condition=until is not None),
        "until": until,
        "every": as_time(every),
    }


class Point:
    """A protocol, a test of success, and the other arguments of a native `Plan`."""

    def __init__(
        self, protocol: Protocol, success: Callable[[Counts], object] | None, plan: dict[str, Any]
    ) -> None:
        self._arguments = protocol, success, plan
        self._protocol = protocol
        self._plan = _native.Plan(protocol._model, success=protocol._on_names(success), **plan)

    def __reduce__(self) -> tuple[Any, ...]:
        return Point, self._arguments

    def rows(self, indices: range, show: Show = show_nothing) -> list[Row]:
        """The values of `COLUMNS` for these trials. They do not depend on who runs them."""
        with self._protocol._rule_errors():
            records = self._plan.run(indices.start, indices.stop, show)
        return [self._row(record | standing) for record, standing in json.loads(records)]

    def ensemble(
        self, count: int, by: str | None, show: Show
    ) -> tuple[list[float], list[str], list[float]]:
        """The times, the columns' names, and each column's five statistics at each time."""
        with self._protocol._rule_errors():
            return self._plan.ensemble(count, by, show)

    def _row(self, record: dict[str, Any]) -> Row:
        anomaly = record["anomaly"] or {"cause": None, "time": float("nan")}
        record |= {
            "anomaly": anomaly["cause"],
            "anomaly_time": anomaly["time"],
            "counts": self._protocol._counts(record["counts"].items()),
        }
        return tuple(record[column] for column in COLUMNS)


def split(count: int, size: int) -> list[range]:
    """The indices below `count`, in ranges of `size`."""
    return [range(start, min(start + size, count)) for start in range(0, count, size)]
