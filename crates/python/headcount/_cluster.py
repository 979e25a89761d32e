"""Trials on a Dask cluster.

A task is a range of trial indices. Each trial's seed follows from its index, so neither the
division of the work nor a task that is run again after a worker's death changes any result.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ._point import Point, Row, split
from ._progress import Show

Result = TypeVar("Result")

# Workers may still be queued when tasks are made, so the cluster's present size is only a floor.
_MIN_TASKS_PER_POINT = 128
_TASKS_PER_THREAD = 4
_MAX_TRIALS_PER_TASK = 10_000


def run_on_cluster(client: Any, points: list[Point], count: int, show: Show) -> list[list[Row]]:
    """The rows of each point's first `count` trials."""
    ranges, rows, done = split(count, task_size(client, count)), {}, 0
    with on_cluster(client, Point.rows, points, [ranges] * len(points)) as results:
        for number, indices, found in results:
            rows[number, indices] = found
            done += len(found)
            show(done, "")
    return [[row for part in ranges for row in rows[number, part]] for number in range(len(points))]


def task_size(client: Any, count: int) -> int:
    """How many of a point's `count` trials make one task."""
    try:
        import distributed
    except ImportError as error:
        raise ImportError("trials on a cluster need Dask; install headcount[dask]") from error
    if not isinstance(client, distributed.Client):
        raise TypeError(f"client is a {type(client).__name__}; give a distributed.Client")
    tasks = max(_MIN_TASKS_PER_POINT, _TASKS_PER_THREAD * sum(client.nthreads().values()))
    return min(math.ceil(count / tasks), _MAX_TRIALS_PER_TASK)


@contextmanager
def on_cluster(
    client: Any,
    work: Callable[[Point, range], Result],
    points: list[Point],
    ranges: list[list[range]],
) -> Iterator[Iterator[tuple[int, range, Result]]]:
    """Does `work` on each range of each point. Results come as they end, with point and range."""
    from distributed import as_completed

    # A worker's tasks share one copy of a point, and so its compiled rules. Scattered data would
    # die with its worker, whereas a task's result is made again.
    shared = client.map(_same, points, pure=False)
    tasks: dict[Any, tuple[int, range]] = {}
    for number, (point, parts) in enumerate(zip(shared, ranges, strict=True)):
        futures = client.map(work, [point] * len(parts), parts, pure=False)
        tasks |= {future: (number, part) for future, part in zip(futures, parts, strict=True)}
    try:
        finished = as_completed(list(tasks), loop=client.loop)
        yield ((*tasks[future], future.result()) for future in finished)
    finally:
        client.cancel([*tasks, *shared])


def _same(point: Point) -> Point:
    return point
