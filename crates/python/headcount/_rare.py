"""Probabilities too small for trials."""

import itertools
import json
import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from typing import Any, TypedDict, Unpack

import pandas as pd

from . import _native
from ._cluster import task_size
from ._identity import describe
from ._numbers import Number, as_count, as_seed, as_time
from ._point import plan_of
from ._progress import Show, progress_bar
from ._protocol import Protocol, require_protocol
from ._replicas import Replicas
from ._simulation import Engine
from ._states import Counts
from ._trials import axis, stream_name

_COPIED = ("reliable", "doubt", "causes", "unfinished", "replicas", "ended_by", "wall_seconds")
_COLUMNS = ("failure_rate", "low", "high", *_COPIED, "eta", "eta_low", "eta_high")
# A file names these as the command does, so that each can go on with the other's.
_FLAGS = {
    "time": "--until",
    "until": "--stop-when",
    "slower_than": "--slower-than",
    "event": "--event",
    "score": "--score",
}


class Options(TypedDict, total=False):
    """The keywords of `rare`."""

    slower_than: Number | None
    event: str | None
    score: str | None
    error: float
    replicas: Number | None
    budget: float | None
    failing_run: bool
    time: Number | None
    until: str | None
    success: Callable[[Counts], object] | None
    seed: int | None
    engine: Engine
    continuous: bool
    threads: int | None
    client: Any
    out: str | os.PathLike[str] | None
    progress: bool


def rare(
    protocol: Protocol | Callable[..., Protocol],
    grid: Mapping[str, Iterable[Any]] | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Measures a probability too small for `trials`, and returns a row for each point.

    The event is a failure, as `trials` counts one, unless `slower_than` or `event` names another.
    With a `grid`, `protocol` is a function that makes each point's protocol, as for `sweep`.
    A point that is not `reliable` gets a warning, and the interval from 0 to 1.

    Keyword Args:
        slower_than: The event is that a run is not silent by this time.
        event: The event is that this condition, such as `"A <= 25"`, ever holds.
        score: A sum that rises towards the event, such as `"B - A"`. It affects the speed alone.
        error: The wanted half-width of the 95% interval, as a share of the estimate; 0.2 if absent.
        replicas: Stops each point after this many replicas instead.
        budget: Stops each point after this many seconds at the latest.
        failing_run: Adds a column with the history of one run that meets the event.
        time, until, success, seed, engine, continuous, threads, client, out, progress: As for
            `trials`.
    """
    _check(options)
    if isinstance(protocol, Protocol) and grid:
        raise TypeError("with a grid, give a function that makes a Protocol from its keywords")
    make = protocol if callable(protocol) else lambda: protocol
    axes = {name: axis(name, values, _COLUMNS) for name, values in (grid or {}).items()}
    out, client, seed = options.get("out"), options.get("client"), options.get("seed")
    with ExitStack() as stack:
        file = _open(out, stack) if out is not None and os.path.exists(out) else None
        seed = as_seed(file.seed() if file and seed is None else seed)
        labels, points = _points(make, axes, seed, options)
        if out is not None:
            # A new file is made only once the work can begin.
            file = file or _open(out, stack)
            file.begin([point.native for point in points])
        show = stack.enter_context(
            progress_bar(options.get("progress", True), "points", len(points))
        )
        runs = [
            point.measure(file, client, _after(number, show)) for number, point in enumerate(points)
        ]
    etas = json.loads(_native.fit_etas([point.native for point in points]))
    rows = [
        label | _figures(point.summary(), eta or {})
        for label, point, eta in zip(labels, points, etas, strict=True)
    ]
    for label, row, run in zip(labels, rows, runs, strict=True):
        if not row["reliable"]:
            warnings.warn(f"the estimate at {label} is not reliable: {row['doubt']}", stacklevel=2)
        if options.get("failing_run"):
            row["failing_run"] = run
    frame = pd.DataFrame(rows)
    frame.attrs["seed"] = seed
    return frame


def _check(options: Options) -> None:
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unknown keywords {sorted(unknown)}; use {list(Options.__annotations__)}")
    for one, other in itertools.chain(
        itertools.combinations(("slower_than", "event", "success"), 2), [("error", "replicas")]
    ):
        if options.get(one) is not None and options.get(other) is not None:
            raise ValueError(f"give {one} or {other}, not both")
    if not all(isinstance(options.get(name), str | None) for name in ("event", "score")):
        raise TypeError('write an event or a score as text, such as event="A <= 25"')
    if options.get("client") is not None:
        task_size(options["client"], 1)  # It refuses what is no client.
        if options.get("failing_run"):
            raise ValueError("a failing run is drawn on this machine; leave out the client")


def _open(path: str | os.PathLike[str], stack: ExitStack) -> _native.ReplicaFile:
    file = _native.ReplicaFile(os.fspath(path))
    stack.callback(file.close)
    return file


def _points(
    make: Callable[..., Protocol], axes: dict[str, list[Any]], seed: int, options: Options
) -> tuple[list[dict[str, Any]], list[Replicas]]:
    """The first columns and the replicas of each point."""
    threads, success = options.get("threads"), options.get("success")
    threads = 1 if options.get("client") and threads is None else threads
    replicas, slower_than = options.get("replicas"), as_time(options.get("slower_than"))
    question = {
        "event": options.get("event"),
        "slower_than": slower_than,
        "score": options.get("score"),
        "error": options.get("error", 0.2),
        "replicas": None if replicas is None else as_count(replicas, "replicas"),
        "budget": options.get("budget"),
        "failing_run": bool(options.get("failing_run")),
    }
    flags = {flag: value for key, flag in _FLAGS.items() if (value := options.get(key)) is not None}
    limits = options.get("time"), options.get("until"), None, options.get("continuous", False)
    settings = seed, options.get("engine", "auto"), False, threads

    labels, points = [], []
    for combination in itertools.product(*map(enumerate, axes.values())):
        label = {name: value for name, (_, value) in zip(axes, combination, strict=True)}
        protocol = require_protocol(make(**label))
        plan = plan_of(protocol, *settings, *limits, is_bounded=slower_than is not None)
        given = {name: value for name, value in label.items() if name != "n"}
        plan["name"] = stream_name(protocol, combination)
        plan["stored"] = describe(protocol, success, given | flags)
        points.append(Replicas(protocol, success, plan, question))
        labels.append(label | {"n": protocol.n})
    if len({point.identity for point in points}) < len(points):
        raise ValueError("two points of the grid are the same simulation; keep one")
    return labels, points


def _after(earlier: int, show: Show) -> Show:
    return lambda done, note: show(earlier + done, note)


def _figures(summary: dict[str, Any], eta: dict[str, Any]) -> dict[str, Any]:
    rate = summary["failure_rate"]
    fit = [eta.get(key, math.nan) for key in ("estimate", "low", "high")]
    values = [rate["estimate"], rate["low"], rate["high"], *map(summary.get, _COPIED), *fit]
    return dict(zip(_COLUMNS, values, strict=True))
