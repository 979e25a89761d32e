"""Python objects as states: numbering them, copying them and naming their fields."""

import copy
import dataclasses
import enum
import functools
import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeAlias

from . import _native

State: TypeAlias = Any
"""Any hashable object. The states of built-in protocols and rule files are their names."""

Counts: TypeAlias = dict[State, int]

MAX_STATES = 10_000_000
_IMMUTABLE = (int, float, str, bytes, frozenset, enum.Enum)


class Census(dict[State, int]):
    """The states that have agents, with how many. Any other state counts 0.

    If the protocol lists its states, a name that is not among them is still a `KeyError`.
    """

    __slots__ = ("_listed",)

    def __init__(self, *counts: Any, listed: frozenset[State] | None = None) -> None:
        super().__init__(*counts)
        self._listed = listed

    def __missing__(self, state: State) -> int:
        if self._listed is not None and state not in self._listed:
            raise KeyError(state)
        return 0


class StateTable:
    """Gives each state a number when it first appears. Safe to share between threads."""

    def __init__(self) -> None:
        self._numbers: dict[State, int] = {}
        self._states: list[State] = []
        self._copiers: list[Callable[[], State]] = []
        self._lock = threading.Lock()

    def __getitem__(self, number: int) -> State:
        """A copy of the state, which the caller may change."""
        return self._copiers[number]()

    def __len__(self) -> int:
        return len(self._states)

    def listed(self) -> list[State]:
        """The states so far, by number. They are not copies."""
        return list(self._states)

    def describe(self, number: int) -> list[tuple[str, str]]:
        """The state's name and fields, as conditions read them."""
        state = self._states[number]
        fields = {_native.NAME_FIELD: state} | {str(k): v for k, v in fields_of(state).items()}
        return [(name, str(value)) for name, value in fields.items()]

    def number(self, state: State) -> int:
        try:
            number = self._numbers.get(state)
        except TypeError:
            raise TypeError(
                f"the state {state!r} is not hashable; use a tuple for a list, "
                "and declare a dataclass with @dataclass(unsafe_hash=True)"
            ) from None
        return self._add(private_copy(state)) if number is None else number

    def _add(self, state: State) -> int:
        if dataclasses.is_dataclass(state) and _equals_only_itself(state):
            raise TypeError(f"the state {state!r} is compared by identity; remove eq=False")
        with self._lock:
            if state not in self._numbers:
                if len(self._states) == MAX_STATES:
                    raise ValueError(
                        f"more than {MAX_STATES:,} states have appeared; "
                        "bound the fields that grow, or run for a shorter time"
                    )
                self._states.append(state)
                self._copiers.append(_copier(state))
                self._numbers[state] = len(self._states) - 1
            return self._numbers[state]


def _copier(state: State) -> Callable[[], State]:
    """What makes private copies of one state. Every call of a rule needs two, so it pays."""
    if _cannot_change(state):
        return lambda: state
    kind, parts = type(state), getattr(state, "__dict__", {})
    is_flat = dataclasses.is_dataclass(state) and list(parts) == attribute_names(state)
    if is_flat and kind.__bases__ == (object,) and all(map(_cannot_change, parts.values())):
        return functools.partial(_flat_copy, kind, parts)
    return functools.partial(private_copy, state)


def _flat_copy(kind: type, parts: dict[str, Any]) -> State:
    twin: object = object.__new__(kind)
    twin.__dict__.update(parts)
    return twin


def _cannot_change(state: State) -> bool:
    if isinstance(state, tuple):
        return all(map(_cannot_change, state))
    return state is None or isinstance(state, _IMMUTABLE) or _equals_only_itself(state)


def _equals_only_itself(state: State) -> bool:
    equality: object = type(state).__eq__
    return equality is object.__eq__


def private_copy(state: State) -> State:
    """An equal state that a rule may mutate. Unlike `deepcopy`, it keeps sentinel objects."""
    if state is None or isinstance(state, _IMMUTABLE) or _equals_only_itself(state):
        return state
    if isinstance(state, tuple):
        return tuple.__new__(type(state), map(private_copy, state))
    if isinstance(state, list):
        return [private_copy(part) for part in state]
    twin = copy.copy(state)
    for name in attribute_names(state):
        object.__setattr__(twin, name, private_copy(getattr(twin, name)))
    return twin


def attribute_names(state: State) -> list[str]:
    if dataclasses.is_dataclass(state):
        return [field.name for field in dataclasses.fields(state)]
    return list(getattr(state, "__dict__", ()))


def fields_of(state: State) -> dict[Hashable, Any]:
    """The fields of a dataclass or a named tuple by name, or of a tuple by position."""
    if dataclasses.is_dataclass(state):
        return {name: getattr(state, name) for name in attribute_names(state)}
    if isinstance(state, tuple):
        return dict(zip(getattr(state, "_fields", range(len(state))), state, strict=True))
    return {}
