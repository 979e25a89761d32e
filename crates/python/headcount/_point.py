"""The trials of one point of a sweep, in a form that can be sent to another machine."""

import json
from collections.abc import Callable
from typing import Any, TypeAlias

from . import _native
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
)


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
