"""Proofs for small populations."""

import json
from typing import Any

from . import _native
from ._numbers import Number, as_count
from ._progress import progress_bar
from ._protocol import Protocol, require_protocol


def verify(
    protocol: Protocol,
    *,
    exact: bool = False,
    max_configurations: Number | None = None,
    max_memory: Number | None = None,
    progress: bool = True,
) -> dict[str, Any]:
    """Tries every schedule, and returns the fields of `headcount verify --json`.

    Among them are `stable`, `silent` and `counterexample`: `None`, or a shortest list of
    interactions that leads to a fault, each with the pair of states `before` and `after`.

    Args:
        exact: Whether to add `expected_interactions`, `anomaly_probability` and
            `wrong_probability`, by solving the Markov chain.
        max_configurations: Raises `ValueError` past this many.
        max_memory: Raises `ValueError` rather than use more bytes than this.
    """
    model = require_protocol(protocol)._model
    configurations, memory = (
        None if limit is None else as_count(limit, name)
        for name, limit in [("max_configurations", max_configurations), ("max_memory", max_memory)]
    )
    with protocol._rule_errors(), progress_bar(progress, "configurations") as show:
        text = _native.verify(model, exact, configurations, memory, show)
    verdict: dict[str, Any] = json.loads(text)
    for step in verdict["counterexample"] or []:
        for side in ("before", "after"):
            step[side] = tuple(map(protocol._state, step[side]))
    if verdict["fault"]:
        verdict["fault"]["counts"] = protocol._counts(verdict["fault"]["counts"].items())
    return verdict
