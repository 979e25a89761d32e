"""Proofs, for one small population or for every n."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from . import _native
from ._numbers import Number, as_count
from ._progress import progress_bar
from ._protocol import Protocol, require_protocol
from ._prove import Opinion, Path, prove
from ._states import State

_BY_STATE = ("counts", "input", "weights", "explored")
_STATES = ("before", "after", "inputs", "states")


def verify(
    protocol: Protocol | Path,
    *,
    exact: bool = False,
    max_configurations: Number | None = None,
    max_memory: Number | None = None,
    progress: bool = True,
    all_n: bool = False,
    expect: str | None = None,
    opinion: Opinion | None = None,
    given: str | None = None,
    params: Mapping[str, Number | bool] | None = None,
    time_limit: float | None = None,
    solver: Path | None = None,
) -> dict[str, Any]:
    """Tries every schedule, and returns the fields of `headcount verify --json`.

    Among them are `stable`, `silent` and `counterexample`: `None`, or a shortest list of
    interactions that leads to a fault, each with the pair of states `before` and `after`.

    Args:
        protocol: With `all_n` it may also be a built-in protocol's name or a file's path.
        exact: Whether to add `expected_interactions`, `anomaly_probability` and
            `wrong_probability`, by solving the Markov chain.
        max_configurations: Raises `ValueError` past this many. With `all_n`, a larger input is
            not explored.
        max_memory: The same, in bytes.
        all_n: Whether to prove it for every input of every size, with the solver z3. The field
            `all_n` is then `"proved"`, `"refuted"` or `"unknown"`. The rest apply only to this.
        expect: For a Python rule, the right answer: a condition such as `"A > B"` on the counts
            of the states in `init`, named as `str` prints them.
        opinion: For a Python rule, what each state says: `True`, `False` or `None`. The claim
            is that in the end every agent says the right answer.
        given: For a Python rule, a condition that the inputs satisfy, such as `"A != B"`.
        params: The parameters of a built-in protocol that is given by name.
        time_limit: Gives up after this many seconds; 60 if left out.
        solver: The path of z3.
    """
    configurations, memory = (
        None if limit is None else as_count(limit, name)
        for name, limit in [("max_configurations", max_configurations), ("max_memory", max_memory)]
    )
    claim = expect, opinion, given
    if all_n:
        if exact:
            raise ValueError("exact is about one input, and all_n about every input; drop one")
        if time_limit is not None and not time_limit > 0:
            raise ValueError(f"time_limit is {time_limit}; use a positive number of seconds")
        limits = {"seconds": time_limit, "max_configurations": configurations, "max_memory": memory}
        with progress_bar(progress, "proofs") as show:
            verdict, state = prove(protocol, claim, params or {}, solver, limits, show)
    elif any(value is not None for value in (*claim, params, time_limit, solver)):
        raise TypeError("expect, opinion, given, params, time_limit and solver need all_n=True")
    else:
        protocol = require_protocol(protocol)
        with protocol._rule_errors(), progress_bar(progress, "configurations") as show:
            text = _native.verify(protocol._model, exact, configurations, memory, show)
        verdict, state = json.loads(text), protocol._state
    return {key: _with_states(key, value, state) for key, value in verdict.items()}


def _with_states(key: str, value: Any, state: Callable[[str], State]) -> Any:
    """The value of a JSON field, with the user's own states in place of their names."""
    if isinstance(value, list) and key in _STATES:
        return tuple(map(state, value))
    if isinstance(value, list):
        return [_with_states(key, item, state) for item in value]
    if isinstance(value, dict) and key in _BY_STATE:
        return {state(name): number for name, number in value.items()}
    if isinstance(value, dict):
        return {inner: _with_states(inner, item, state) for inner, item in value.items()}
    return value
