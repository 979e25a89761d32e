"""Proofs for every n."""

import json
import os
import shutil
import sysconfig
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from typing import Any, TypeAlias

import numpy as np

from . import _native
from ._numbers import Number, as_text
from ._progress import Show
from ._protocol import Protocol, _rebuild, require_protocol
from ._states import Counts, State

Path: TypeAlias = str | os.PathLike[str]
Opinion: TypeAlias = Callable[[State], bool | None] | Mapping[State, bool | None]


def prove(
    protocol: Protocol | Path,
    claim: tuple[str | None, Opinion | None, str | None],
    params: Mapping[str, Number | bool],
    solver: Path | None,
    limits: dict[str, float | None],
    show: Show,
) -> tuple[dict[str, Any], Callable[[str], State]]:
    """The fields of the proof, and the state that each name in them stands for."""
    model: _native.Model | tuple[str, list[tuple[str, str]]]
    stated, errors = None, None
    state: Callable[[str], State] = str
    if isinstance(protocol, str | os.PathLike):
        typed = [(key, as_text(value)) for key, value in params.items()]
        model = os.fspath(protocol), typed
    elif params:
        raise TypeError("params go with a built-in protocol's name; a Protocol has its own")
    else:
        if require_protocol(protocol)._states is not None:
            protocol, stated = _with_claim(protocol, *claim)
        model, state, errors = protocol._model, protocol._state, protocol._rule_errors()
    if stated is None and any(part is not None for part in claim):
        raise TypeError(
            "expect, opinion and given are for rules written in Python; a built-in protocol or "
            "a file states its own claim"
        )
    with errors or nullcontext():
        text = _native.prove(model, stated, solver or _installed_solver(), limits, show)
    return json.loads(text), state


def _installed_solver() -> str | None:
    """The z3 that pip put beside this Python, which is not on the PATH unless that is activated."""
    if os.environ.get("HEADCOUNT_Z3"):
        return None
    return shutil.which("z3", path=sysconfig.get_path("scripts"))


def _with_claim(
    protocol: Protocol, expect: str | None, opinion: Opinion | None, given: str | None
) -> tuple[Protocol, dict[str, Any]]:
    """The same rules with one agent's opinion as their output, and the rest of the claim."""
    if not isinstance(expect, str) or not (callable(opinion) or isinstance(opinion, Mapping)):
        raise TypeError(
            "a proof cannot see inside output=, and expected= holds for one input; give the right "
            "answer as a condition on the initial counts and each state's opinion, as in "
            "expect='A > B', opinion=lambda state: state in ('A', 'a')"
        )
    _, init, rule, order, _, _, params, *swaps = protocol._source
    if any(name.lower() == "n" and value == protocol.n for name, value in params.items()):
        raise ValueError(
            "the rule is built from n, and a proof for every n needs one fixed rule; verify one n "
            "at a time, or rename the parameter if it is not the number of agents"
        )
    ask = opinion.get if isinstance(opinion, Mapping) else opinion

    def output(counts: Counts) -> bool | None:
        (state,) = counts
        said = ask(state)
        if said is not None and not isinstance(said, bool | np.bool_):
            raise TypeError(f"the opinion of {state!r} is {said!r}; give True, False or None")
        return said

    twin = _rebuild("function", init, rule, order, output, None, params, *swaps)
    return twin, {"expect": expect, "given": given}
