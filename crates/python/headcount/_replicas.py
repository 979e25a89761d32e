"""The replicas of one point of `rare`, in a form that can be sent to another machine."""

import itertools
import json
import math
import time
from collections.abc import Callable
from typing import Any

import pandas as pd

from . import _native
from ._history import history_frame
from ._progress import Show, show_nothing
from ._protocol import Protocol
from ._states import Counts

# Workers may still be queued when tasks are made, so the cluster's present size is only a floor.
_MIN_TASKS = 8
_TASKS_PER_THREAD = 2


class Replicas:
    """A protocol, a test of success, the other arguments of a native `Plan`, and a question."""

    def __init__(
        self,
        protocol: Protocol,
        success: Callable[[Counts], object] | None,
        plan: dict[str, Any],
        question: dict[str, Any],
    ) -> None:
        self._arguments = protocol, success, plan, question
        self._protocol, self._end = protocol, question["replicas"] or math.inf
        if rule := plan["stored"]["rule"]:
            # A replica holds no states, so they need no lasting names.
            plan = plan | {"stored": plan["stored"] | {"rule": (*rule, str)}}
        trials = _native.Plan(protocol._model, success=protocol._on_names(success), **plan)
        self.identity = trials.identity()
        self.native = _native.Rare(trials, question, plan["seed"], plan["threads"])

    def __reduce__(self) -> tuple[Any, ...]:
        return Replicas, self._arguments

    def summary(self) -> dict[str, Any]:
        return dict(json.loads(self.native.summary_json()))

    def measure(
        self, file: _native.ReplicaFile | None, client: Any, show: Show
    ) -> pd.DataFrame | None:
        """Runs the replicas that `file` lacks. Returns a failing run, if one is wanted."""
        if client is not None:
            self._measure_on_cluster(file, client, show)
            return None
        with self._protocol._rule_errors():
            rows = self.native.run(file, show)
        if rows is None:
            return None
        names = list(dict.fromkeys(name for _, counts in rows for name, _ in counts))
        place = {name: number for number, name in enumerate(names)}
        numbered = [(at, [(place[name], count) for name, count in counts]) for at, counts in rows]
        return history_frame(self._protocol, names, numbered)

    def replica(self, index: int) -> str:
        """The pilots and this replica, as JSON. They do not depend on who runs them."""
        with self._protocol._rule_errors():
            return self.native.run_range(index, index + 1, show_nothing)

    def _measure_on_cluster(
        self, file: _native.ReplicaFile | None, client: Any, show: Show
    ) -> None:
        """Keeps the cluster supplied with a task for each replica, until there are enough."""
        from distributed import as_completed

        stored = set(self.native.absorb(None, file))
        indices = itertools.takewhile(lambda index: index < self._end, itertools.count())
        missing = (index for index in indices if index not in stored)
        started = time.monotonic() - self.summary()["wall_seconds"]
        # A worker's tasks share one copy of a point, and so run its pilots once.
        shared, tasks = client.submit(_same, self, pure=False), set[Any]()
        finishing = as_completed(loop=client.loop)
        try:
            while (summary := self.summary())["ended_by"] == "interruption":
                show(0, f"{summary['replicas']} replicas")
                wanted = max(_MIN_TASKS, _TASKS_PER_THREAD * sum(client.nthreads().values()))
                for index in itertools.islice(missing, max(0, wanted - len(tasks))):
                    task = client.submit(Replicas.replica, shared, index, pure=False)
                    tasks.add(task)
                    finishing.add(task)
                tasks.remove(task := next(finishing))
                found = json.loads(task.result()) | {"spent_seconds": time.monotonic() - started}
                self.native.absorb(json.dumps(found), file)
        finally:
            client.cancel([*tasks, shared])


def _same(point: Replicas) -> Replicas:
    return point
