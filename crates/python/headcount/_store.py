"""The trial file of a sweep with `out=`."""

import os
from collections.abc import Iterator
from types import TracebackType
from typing import Any, Self

from . import _native
from ._cluster import on_cluster, task_size
from ._point import Point, Row
from ._progress import Show, show_nothing


class Store:
    """Holds the lock on a file. A new file is made only once the work can begin."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = os.fspath(path)
        self._file = _native.TrialFile(self._path) if os.path.exists(self._path) else None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._file:
            self._file.close()
        if isinstance(error, KeyboardInterrupt):
            error.add_note(f"{self._path} holds the finished trials; the same call goes on")

    def seed(self) -> int | None:
        """The seed of the experiment in the file, if there is one."""
        return self._file.seed() if self._file else None

    def complete(
        self, points: list[Point], count: int, seed: int, client: Any, show: Show
    ) -> list[list[Row]]:
        """Runs the trials that the file lacks, and returns each point's first `count` rows."""
        distinct = list({point.plan.identity(): point for point in points}.values())
        # This refuses a wrong client before there is a file.
        size = 0 if client is None else task_size(client, count)
        file = self._file = self._file or _native.TrialFile(self._path)
        file.begin([point.plan for point in distinct], seed, count)
        if client is None:
            for number, point in enumerate(distinct):
                point.run_into(file, _after(number * count, show))
        else:
            gaps = [list(_gaps(file.stored(point.plan), count, size)) for point in distinct]
            done = count * len(distinct) - sum(len(gap) for ranges in gaps for gap in ranges)
            with on_cluster(client, Point.records, distinct, gaps) as results:
                for number, indices, records in results:
                    file.store(distinct[number].plan, records)
                    done += len(indices)
                    show(done, "")
        file.close()
        streams, _ = _native.read_trials([self._path], show_nothing)
        stored = {identity: records for identity, _, _, records in streams}
        return [point.rows_of(stored[point.plan.identity()])[:count] for point in points]


def _after(earlier: int, show: Show) -> Show:
    return lambda done, note: show(earlier + done, note)


def _gaps(stored: list[int], count: int, size: int) -> Iterator[range]:
    """The indices below `count` that are not stored, in ranges of at most `size`."""
    start = 0
    for end in [*sorted(index for index in stored if index < count), count]:
        yield from (range(first, min(first + size, end)) for first in range(start, end, size))
        start = end + 1
