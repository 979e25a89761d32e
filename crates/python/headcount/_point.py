"""The trials of one point of a sweep, in a form that can be sent to another machine."""

import json
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from . import _native
from ._identity import names_for
from ._numbers import Number, as_count, as_time
from ._progress import Show, show_nothing
from ._protocol import Protocol
from ._states import Census, Counts, private_copy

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
    is_bounded: bool = False,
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
        "time": protocol._limit(time, has_condition=is_bounded or until is not None),
        "until": until,
        "every": as_time(every),
    }


class Point:
    """A protocol, a test of success, and the other arguments of a native `Plan`.

    With the argument `stored`, which `describe` makes, its records are those of a trial file.
    """

    def __init__(
        self, protocol: Protocol, success: Callable[[Counts], object] | None, plan: dict[str, Any]
    ) -> None:
        self._arguments = protocol, success, plan
        self._protocol = protocol
        self._counts: Callable[[Iterable[tuple[str, int]]], Counts] = protocol._counts
        if (stored := plan.get("stored")) and stored["rule"]:
            names, listed = names_for(protocol), protocol._declared
            rule = (*stored["rule"], lambda number: names.of(protocol._state(number)))
            plan = plan | {"stored": stored | {"rule": rule}}
            self._counts = lambda named: Census(
                ((private_copy(names.state(name)), count) for name, count in named), listed=listed
            )
        self.plan = _native.Plan(protocol._model, success=protocol._on_names(success), **plan)

    def __reduce__(self) -> tuple[Any, ...]:
        return Point, self._arguments

    def rows(self, indices: range, show: Show = show_nothing) -> list[Row]:
        """The values of `COLUMNS` for these trials. They do not depend on who runs them."""
        return self.rows_of(self.records(indices, show))

    def records(self, indices: range, show: Show = show_nothing) -> str:
        """The same trials as JSON."""
        with self._protocol._rule_errors():
            return self.plan.run(indices.start, indices.stop, show)

    def rows_of(self, records: str) -> list[Row]:
        return rows_of(records, self._counts)

    def run_into(self, file: _native.TrialFile, show: Show) -> None:
        """Runs the trials that the file lacks, and stores each as it finishes."""
        with self._protocol._rule_errors():
            self.plan.run_into(file, show)

    def ensemble(
        self, count: int, by: str | None, show: Show
    ) -> tuple[list[float], list[str], list[float]]:
        """The times, the columns' names, and each column's five statistics at each time."""
        with self._protocol._rule_errors():
            return self.plan.ensemble(count, by, show)


def rows_of(records: str, counts: Callable[[Iterable[tuple[str, int]]], Counts]) -> list[Row]:
    """The values of `COLUMNS` for records in JSON. `counts` turns their names into states."""

    def row(record: dict[str, Any]) -> Row:
        anomaly = record["anomaly"] or {"cause": None, "time": float("nan")}
        record |= {
            "anomaly": anomaly["cause"],
            "anomaly_time": anomaly["time"],
            "counts": counts(record["counts"].items()),
        }
        return tuple(record[column] for column in COLUMNS)

    return [row(record | standing) for record, standing in json.loads(records)]


def split(count: int, size: int) -> list[range]:
    """The indices below `count`, in ranges of `size`."""
    return [range(start, min(start + size, count)) for start in range(0, count, size)]
