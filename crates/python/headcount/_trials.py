"""Many independent runs, of one protocol or over a grid of parameters."""

import itertools
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from typing import Any, TypedDict, Unpack

import pandas as pd

from ._cluster import run_on_cluster
from ._identity import describe
from ._numbers import Number, as_count, as_seed
from ._point import COLUMNS, Point, Row, plan_of, split
from ._progress import Show, progress_bar
from ._protocol import Protocol, require_protocol
from ._simulation import Engine
from ._states import Counts
from ._store import Store
from ._summary import STATISTICS, as_key

MAX_ROWS = 10_000_000
_TRIALS_AT_ONCE = 50_000


class Options(TypedDict, total=False):
    """The keywords of `trials` and `sweep`."""

    time: Number | None
    until: str | None
    every: Number | None
    success: Callable[[Counts], object] | None
    seed: int | None
    engine: Engine
    continuous: bool
    stop_at_anomaly: bool
    threads: int | None
    client: Any
    out: str | os.PathLike[str] | None
    progress: bool


def trials(protocol: Protocol, trials: Number = 1000, **options: Unpack[Options]) -> pd.DataFrame:
    """Runs independent trials in parallel, and returns a row for each. See also `summarize`.

    Keyword Args:
        time: Cuts each trial off at this time. By default trials run to silence.
        until: A condition such as `"L <= 5"`. A trial that it stops is finished, at that time.
        every: Makes these the trials of `ensemble` with the same `every`.
        success: A test of a trial's last counts, in place of the protocol's expected output.
        seed: Fixes all results. It is drawn if absent, and kept in the frame's `attrs["seed"]`.
        engine, continuous: As for `Simulation`.
        stop_at_anomaly: Ends a trial at its first anomaly, which skips a slow fallback.
        threads: By default, all cores; on a cluster, one for each task.
        client: A `distributed.Client`, whose cluster then does the work.
        out: A trial file, as `headcount trials --out` writes it. Each trial is stored as it
            finishes, and the same call goes on where the file ends. Its seed is the default.
        progress: Whether to show a bar once the call has taken two seconds.
    """
    return sweep(lambda: protocol, {}, trials, **options)


def sweep(
    make: Callable[..., Protocol],
    grid: Mapping[str, Iterable[Any]],
    trials: Number = 1000,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Runs `trials` trials of `make(**point)` for each combination of the values in `grid`.

    It takes the keywords of `trials`, and its frame starts with a column for each key of `grid`.
    """
    if not callable(make):
        raise TypeError("sweep takes a function that makes a Protocol from the grid's keywords")
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unknown keywords {sorted(unknown)}; use {list(Options.__annotations__)}")
    axes = {name: axis(name, values, (*COLUMNS, *STATISTICS)) for name, values in grid.items()}
    count = as_count(trials, "trials")
    rows = count
    for values in axes.values():
        rows *= len(values)
    if not 1 <= rows <= MAX_ROWS:
        raise ValueError(
            f"that makes {rows:,} trials; run from 1 to {MAX_ROWS:,} in one call, "
            "and more with the command `headcount trials`"
        )
    out, client, seed = options.get("out"), options.get("client"), options.get("seed")
    with nullcontext() if out is None else Store(out) as store:
        seed = as_seed(store.seed() if store and seed is None else seed)
        labels, points, protocol = _points(make, axes, seed, options)
        with progress_bar(options.get("progress", True), "trials", rows) as show:
            if store:
                results = store.complete(points, count, seed, client, show)
            elif client is None:
                results = _run_here(points, count, show)
            else:
                results = run_on_cluster(client, points, count, show)
    frame = pd.DataFrame(
        [
            (*label.values(), *row)
            for label, rows in zip(labels, results, strict=True)
            for row in rows
        ],
        columns=[*labels[0], *COLUMNS],
    )
    frame.attrs["seed"] = seed
    frame.attrs["labels"] = protocol._model.axis_labels(bool(options.get("continuous")))
    return frame


def _points(
    make: Callable[..., Protocol], axes: dict[str, list[Any]], seed: int, options: Options
) -> tuple[list[dict[str, Any]], list[Point], Protocol]:
    """The first columns and the trials of each point, and the last point's protocol."""
    threads, success = options.get("threads"), options.get("success")
    threads = 1 if options.get("client") and threads is None else threads
    engine, stop_at_anomaly = options.get("engine", "auto"), options.get("stop_at_anomaly", False)
    continuous = options.get("continuous", False)
    limits = options.get("time"), options.get("until"), options.get("every")
    flags = zip(("--until", "--stop-when", "--every"), limits, strict=True)
    as_flags = {flag: value for flag, value in flags if value is not None}

    labels, points = [], []
    for combination in itertools.product(*map(enumerate, axes.values())):
        label = {name: value for name, (_, value) in zip(axes, combination, strict=True)}
        protocol = require_protocol(make(**label))
        plan = plan_of(protocol, seed, engine, stop_at_anomaly, threads, *limits, continuous)
        plan["name"] = stream_name(protocol, combination)
        if options.get("out") is not None:
            given = {name: value for name, value in label.items() if name != "n"}
            plan["stored"] = describe(protocol, success, given | as_flags)
        points.append(Point(protocol, success, plan))
        labels.append(label | {"n": protocol.n})
    if len({tuple(map(as_key, label.values())) for label in labels}) < len(labels):
        raise ValueError(
            "two values of the grid's n give the same population, so their points would merge; "
            "keep one, or rename that key"
        )
    return labels, points, protocol


def axis(name: str, values: Iterable[Any], columns: tuple[str, ...]) -> list[Any]:
    if name in columns:
        raise ValueError(f"the grid's key {name!r} is a column of the results; rename it")
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    listed = list(values)
    if not listed:
        raise ValueError(f"the grid has no value of {name!r}; list at least one")
    if len(set(map(as_key, listed))) < len(listed):
        raise ValueError(
            f"the grid repeats a value of {name!r}, whose trials would count twice; list each once"
        )
    return listed


def stream_name(protocol: Protocol, combination: tuple[tuple[int, Any], ...]) -> str:
    """The name from which trial seeds derive, with n and the parameters that native code knows."""
    if protocol._states is None:
        return protocol._name
    # It cannot see into a Python rule, so the grid tells points apart. The text of an object
    # may hold an address that changes from run to run, so its position stands for it.
    return ",".join(
        str(value) if isinstance(value, numbers.Number | str) else f"#{index}"
        for index, value in combination
    )


def _run_here(points: list[Point], count: int, show: Show) -> list[list[Row]]:
    finished = 0

    def show_total(done: float, note: str) -> None:
        show(finished + done, note)

    results: list[list[Row]] = []
    for point in points:
        results.append([])
        for indices in split(count, _TRIALS_AT_ONCE):
            results[-1] += point.rows(indices, show_total)
            finished += len(indices)
            show(finished, "")
    return results
