"""Catching a rule that draws random numbers, which would be frozen at its first answer."""

import contextlib
import functools
import inspect
import itertools
import pickle
import random
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Generic, TypeVar

import numpy as np

Answer = TypeVar("Answer")

_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)
# A look at the generators costs ten calls of a rule, so later calls are checked in groups.
_GROUP = 256
# Another thread may draw during a call, but hardly during so many in a row.
_CONFIRMATIONS = 8


class DrawWatch(Generic[Answer]):
    """Watches the global generators, and those that `rule` names, while `call` asks it about pairs.

    Once a generator has moved, the recent pairs are asked again to see if one of them moves it.
    """

    def __init__(self, rule: Callable[..., Any], call: Callable[[int, int], Answer]) -> None:
        self._call = call
        self._generators = [
            value
            for value in _named_by(rule)
            if isinstance(value, _GENERATORS) and not isinstance(value, random.SystemRandom)
        ]
        self._calls = itertools.count()
        self._under_way: set[tuple[int, int]] = set()
        self._unchecked: list[tuple[int, int]] = []
        self._lock = threading.Lock()
        self._seen = self._snapshot()
        self.culprit: tuple[int, int] | None = None

    def call(self, a: int, b: int) -> Answer:
        """Asks the rule, and checks if that is due."""
        self._under_way.add((a, b))
        try:
            answer = self._call(a, b)
        finally:
            with self._lock:
                self._unchecked.append((a, b))
                self._under_way.discard((a, b))
        number = next(self._calls)
        if number < _GROUP or number % _GROUP == 0:
            self.check()
        return answer

    def check(self) -> None:
        """Sets `culprit` if the rule has drawn since the last check."""
        with self._lock:
            if not self._unchecked or self.culprit:
                return
            before, self._seen = self._seen, self._snapshot()
            # A call that is under way on another thread may have drawn already.
            recent, self._unchecked = [*self._unchecked, *self._under_way.copy()], []
            has_moved = before != self._seen
        if has_moved and self._draws(recent):
            for pair in recent:
                if all(self._draws([pair]) for _ in range(_CONFIRMATIONS)):
                    self.culprit = pair
                    return

    def _draws(self, pairs: Iterable[tuple[int, int]]) -> bool:
        before = self._snapshot()
        for pair in pairs:
            with contextlib.suppress(Exception):
                self._call(*pair)
        return self._snapshot() != before

    def _snapshot(self) -> bytes:
        shared = random.getstate(), np.random.get_state(legacy=False)
        return pickle.dumps((shared, [_state_of(own) for own in self._generators]))


def _state_of(generator: random.Random | np.random.Generator | np.random.RandomState) -> object:
    if isinstance(generator, random.Random):
        return generator.getstate()
    if isinstance(generator, np.random.Generator):
        return generator.bit_generator.state
    return generator.get_state(legacy=False)


def _named_by(rule: Callable[..., Any]) -> Iterator[object]:
    """The parameters, attributes, defaults, globals and enclosed variables of a callable."""
    if isinstance(rule, functools.partial):
        yield from (*rule.args, *rule.keywords.values(), *_named_by(rule.func))
        return
    yield from getattr(getattr(rule, "__self__", rule), "__dict__", {}).values()
    if inspect.isfunction(function := getattr(rule, "__func__", rule)):
        yield from (*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values())
        yield from map(function.__globals__.get, function.__code__.co_names)
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # The variable has no value yet.
                yield cell.cell_contents
