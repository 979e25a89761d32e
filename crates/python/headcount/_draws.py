"""Catching a rule that draws random numbers, which would be frozen at its first answer."""

import contextlib
import ctypes
import functools
import inspect
import itertools
import pickle
import random
import threading
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

import numpy as np

Answer = TypeVar("Answer")

# A look at the generators costs several calls of a rule, so later calls are checked in groups.
_GROUP = 256
# Another thread may draw during a call, but hardly during so many in a row.
_CONFIRMATIONS = 32
_TWISTER_BYTES = 4 * (624 + 1)


class DrawWatch(Generic[Answer]):
    """Watches the global generators, and those that `rule` names, while `call` asks it about pairs.

    Once a generator has moved, the recent pairs are asked again to see if one of them moves it.
    """

    def __init__(self, rule: Callable[..., Any], call: Callable[[int, int], Answer]) -> None:
        self._call = call
        self._readers = [
            random.getstate,
            _numpy_state,
            *filter(None, map(_reader, _named_by(rule))),
        ]
        self._calls = itertools.count()
        self._under_way: set[tuple[int, int]] = set()
        self._unchecked: list[tuple[int, int]] = []
        self._lock = threading.Lock()
        self._seen = [read() for read in self._readers]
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
            before, self._seen = self._seen, [read() for read in self._readers]
            # A call that is under way on another thread may have drawn already.
            recent, self._unchecked = [*self._unchecked, *self._under_way.copy()], []
            states = zip(self._readers, before, self._seen, strict=True)
            moved = [read for read, old, new in states if old != new]
        for read, pair in itertools.product([r for r in moved if self._moves(r, recent)], recent):
            if all(self._moves(read, [pair]) for _ in range(_CONFIRMATIONS)):
                self.culprit = pair
                return

    def _moves(self, read: Callable[[], object], pairs: list[tuple[int, int]]) -> bool:
        before = read()
        # Normal deviates are made in twos, so one call may need no new bits.
        for pair in 2 * pairs:
            with contextlib.suppress(Exception):
                self._call(*pair)
        return read() != before


def _numpy_state() -> object:
    bits = np.random.mtrand.get_bit_generator()
    if type(bits) is np.random.MT19937:
        # Its `state` is slow, and releases the GIL to other threads that may draw.
        return ctypes.string_at(bits.ctypes.state_address, _TWISTER_BYTES)
    return pickle.dumps(bits.state)


def _reader(value: object) -> Callable[[], object] | None:
    """What reads the state of `value`, if it is a generator that has one."""
    if isinstance(value, random.Random) and not isinstance(value, random.SystemRandom):
        return value.getstate
    if isinstance(value, np.random.Generator):
        return lambda: pickle.dumps(value.bit_generator.state)
    if isinstance(value, np.random.RandomState):
        return lambda: pickle.dumps(value.get_state(legacy=False))
    return None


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
