"""Trials on a Dask cluster.

A task is a range of trial indices. Each trial's seed follows from its index, so neither the
division of the work nor a task that is run again after a worker's death changes any result.
"""

import math
from typing import Any

from ._point import Point, Row, split
from ._progress import Show

# Workers may still be queued when tasks are made, so the cluster's present size is only a floor.
_MIN_TASKS_PER_POINT = 128
_TASKS_PER_THREAD = 4
_MAX_TRIALS_PER_TASK = 10_000


def run_on_cluster(client: Any, points: list[Point], count: int, show: Show) -> list[list[Row]]:
    """The rows of each point's first `count` trials."""
    try:
        import distributed
    except ImportError as error:
        raise ImportError("trials on a cluster need Dask; install headcount[dask]") from error
    if not isinstance(client, distributed.Client):
        raise TypeError(f"client is a {type(client).__name__}; give a distributed.Client")

    tasks = max(_MIN_TASKS_PER_POINT, _TASKS_PER_THREAD * sum(client.nthreads().values()))
    ranges = split(count, min(math.ceil(count / tasks), _MAX_TRIALS_PER_TASK))
    # A worker's tasks share one copy of a point, and so its compiled rules. Scattered data would
    # die with its worker, whereas a task's result is made again.
    shared = client.map(_same, points, pure=False)
    futures = [
        client.map(Point.rows, [point] * len(ranges), ranges, pure=False) for point in shared
    ]
    unfinished = [future for group in futures for future in group]
    results = {}
    try:
        done = 0
        for future in distributed.as_completed(unfinished, loop=client.loop):
            results[future.key] = rows = future.result()
            done += len(rows)
            show(done, "")
    finally:
        client.cancel(unfinished + shared)
    return [[row for future in group for row in results[future.key]] for group in futures]


def _same(point: Point) -> Point:
    return point
