"""What tells one experiment in a trial file from another, where Python's functions decide it.

A function cannot be compared as a rule file can. So it is described by its code, by the constants
and helpers that the code names and, for a rule, by its answers for the first states.
"""

import dis
import enum
import functools
import inspect
import itertools
import numbers
import re
from collections.abc import Callable, Iterator, Mapping
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from ._names import Names
from ._network import Network
from ._numbers import as_text
from ._protocol import Protocol
from ._states import Counts

_ASKED_STATES = 24
_CONSTANTS = (numbers.Number, str, bytes, tuple, frozenset, range, enum.Enum, type(None))


def describe(
    protocol: Protocol, success: Callable[[Counts], object] | None, given: Mapping[str, Any]
) -> dict[str, Any]:
    """How a point is stored: its settings as given, and the texts that its digests are made of."""
    parts, rule = [] if success is None else [_text(success)], None
    if isinstance(protocol, Network):
        parts.append("a network without a file")
    elif protocol._states is None:
        # What the command would be given takes the place of the grid.
        flags = {name: value for name, value in given.items() if name.startswith("--")}
        given = flags | _as_typed(*protocol._source)
    else:
        _, init, function, *settings = protocol._source
        parts += [_text(list(init.items())), _text(function), _text(settings), _answers(protocol)]
        is_plain = isinstance(function, FunctionType)
        rule = protocol._name, _code_text(function.__code__) if is_plain else _text(function)
    typed = {
        name: as_text(value) if isinstance(value, numbers.Number | str) else _text(value)[:200]
        for name, value in given.items()
    }
    return {"given": typed, "digest": "\n".join(parts) or None, "rule": rule}


def _as_typed(kind: str, *source: Any) -> dict[str, str]:
    if kind == "builtin":
        return dict(source[2])
    _, _, _, init, *params = source  # An old pickle has no parameters.
    return dict(*params) | ({} if init is None else {"--init": init})


def names_for(protocol: Protocol) -> Names:
    """Names that can read back the states of this Python protocol."""
    assert protocol._states is not None
    names, (_, _, rule, *_) = Names(), protocol._source
    twin = protocol._numbered_as([])
    _explore(twin, names)
    assert twin._states is not None
    for state in map(twin._states.__getitem__, range(len(twin._states))):
        try:
            is_lasting = names.read(names.of(state)) == state
        except ValueError:
            is_lasting = False
        if not is_lasting:
            raise TypeError(
                f"a file cannot name the state {state!r}; for out=, make states of numbers, "
                "strings, enums, tuples, frozensets and dataclasses"
            )
    names.learn(getattr(rule, "__globals__", {}).values())
    return names


def _answers(protocol: Protocol) -> str:
    # On a twin, so that the checks on a rule's first calls are still made during the work.
    return "\n".join(_explore(protocol._numbered_as([]), Names()))


def _explore(protocol: Protocol, names: Names) -> list[str]:
    """The rule's answers for the pairs of its first few states."""
    states, answers = protocol._states, []
    assert states is not None
    name = functools.cache(lambda number: _without_addresses(names.spell(states[number])))
    found = sorted(range(len(states)), key=name)
    for place, newest in enumerate(itertools.islice(found, _ASKED_STATES)):  # It grows meanwhile.
        for older in found[: place + 1]:
            for a, b in ((older, newest), (newest, older)):
                try:
                    outcomes = protocol._rule(a, b)
                except Exception:  # The pair may never meet.
                    outcomes = []
                answers.append(str(sorted((name(c), name(d), str(p)) for p, c, d in outcomes)))
                found += sorted({s for _, c, d in outcomes for s in (c, d)} - {*found}, key=name)
    protocol._rule.check_draws()
    return answers


def _text(value: Any, outer: tuple[int, ...] = ()) -> str:
    """A text that is the same in every process. `outer` holds what is being described already."""
    if id(value) in outer:
        return "..."
    text = functools.partial(_text, outer=(*outer, id(value)))
    if isinstance(value, FunctionType):
        parts = [value.__defaults__, value.__kwdefaults__, dict(_named_by(value))]
        return _code_text(value.__code__) + text(parts)
    if isinstance(value, functools.partial):
        return text([value.func, value.args, value.keywords])
    if inspect.ismethod(value):
        return text([value.__func__, value.__self__])
    if isinstance(value, Mapping):
        return "{" + ", ".join(sorted(f"{text(k)}: {text(v)}" for k, v in value.items())) + "}"
    if isinstance(value, np.ndarray):
        return text(value.tolist())
    if type(value) in (list, tuple):
        return "[" + ", ".join(map(text, value)) + "]"
    if hasattr(value, "__wrapped__"):
        return text(value.__wrapped__)
    if hasattr(value, "__dict__") and not isinstance(value, (type, *_CONSTANTS)):
        call = inspect.getattr_static(type(value), "__call__", None)
        constants = {k: v for k, v in vars(value).items() if isinstance(v, _CONSTANTS)}
        return type(value).__name__ + text([call, constants])
    return _without_addresses(Names().spell(value))


def _named_by(function: FunctionType) -> Iterator[tuple[str, object]]:
    """The constants and the module's own functions that a function reads from outside.

    What can change as it runs is left out, since a cache or a counter would differ each time.
    """
    code = function.__code__
    outside = {}
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        try:
            outside[name] = cell.cell_contents
        except ValueError:  # The variable has no value yet.
            continue
    steps = [step for inner in _codes(code) for step in dis.get_instructions(inner)]
    for step in steps:
        if step.opname == "LOAD_GLOBAL" and step.argval in function.__globals__:
            outside[step.argval] = function.__globals__[step.argval]
    changed = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    for name, value in outside.items():
        is_helper = isinstance(value, FunctionType) and value.__module__ == function.__module__
        if name not in changed and (is_helper or isinstance(value, _CONSTANTS)):
            yield name, value


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _code_text(code: CodeType) -> str:
    """The instructions, without the names of local variables, comments and line numbers."""

    def operand(step: dis.Instruction) -> str:
        if isinstance(step.argval, CodeType):
            return ""
        is_named = step.opcode in dis.hasname or step.opcode in dis.hasconst
        return Names().spell(step.argval) if is_named else str(step.arg)

    steps = (step for inner in _codes(code) for step in dis.get_instructions(inner))
    return " ".join(f"{step.opname}:{operand(step)}" for step in steps)


def _without_addresses(text: str) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)
