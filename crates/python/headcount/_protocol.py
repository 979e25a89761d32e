"""A protocol with its input, from whichever source."""

import inspect
import json
import numbers
import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias, get_args

import numpy as np

from . import _native
from ._numbers import Number, as_count, as_text, as_time
from ._progress import show_nothing
from ._rules import NumberedRule, Rule, Swaps
from ._states import Census, Counts, State, StateTable, fields_of

Output: TypeAlias = bool | int | str | None
Order: TypeAlias = Literal["symmetric", "asymmetric"]

# Not `None`, which may be the value of a rule's own parameter `swaps`.
_BY_FORM: Any = "by the form of the rule"


class Protocol:
    """A population protocol with its initial counts. It can be pickled if its rule can.

    Args:
        init: How many agents start in each state. A state is any hashable object.
        rule: A dict `{(a, b): result}`, or a pure function `rule(a, b, **params)`. A result is
            a pair `(c, d)`, a dict `{(c, d): probability}`, or `None` for no change. A function
            may instead change its two arguments, which are copies, and return nothing.
            A result may also be an `Anomaly`.
        order: Under `"symmetric"`, a pair without a rule mirrors its reverse.
        swaps: What `(a, b)` to `(b, a)` means. `"ignored"`, a function's default, is as if the
            pair had no rule. `"idle"`, a dict's default, is a rule that does nothing. `"change"`
            also keeps a run from falling silent, as in a rule file.
        output: What a configuration says: a function from a dict of counts to a bool, an int
            from 0 up, a str or `None`.
        expected: The right output, by which runs are judged.
        params: Keyword arguments for a function `rule`.
    """

    def __init__(
        self,
        init: Mapping[State, Number],
        rule: Rule,
        *,
        order: Order = "symmetric",
        output: Callable[[Counts], Output] | None = None,
        expected: Output = None,
        swaps: Swaps = _BY_FORM,
        **params: Any,
    ) -> None:
        if not isinstance(init, Mapping):
            raise TypeError("init must be a dict from states to counts, as in {'A': 60, 'B': 40}")
        if order not in ("symmetric", "asymmetric"):
            raise ValueError(f"the order is {order!r}; use 'symmetric' or 'asymmetric'")
        meaning = None
        if swaps is not _BY_FORM and _is_parameter(swaps, rule):
            params["swaps"] = swaps
        elif swaps in get_args(Swaps):
            meaning = swaps
        elif swaps is not _BY_FORM:
            raise ValueError(f"swaps is {swaps!r}; use 'ignored', 'idle' or 'change'")
        if output is not None and not callable(output):
            raise TypeError("output must be a function of a dict of counts")
        if output is None and expected is not None:
            raise ValueError("expected needs an output to compare with; give output= too")
        counts = {state: as_count(n, f"the count of {state!r}") for state, n in init.items()}
        rule = dict(rule) if isinstance(rule, Mapping) else rule
        self._build("function", counts, rule, order, output, _as_output(expected), params, meaning)
        _warn(self._rule.warnings(counts))

    @classmethod
    def builtin(cls, name: str, n: Number, **params: Number | bool) -> "Protocol":
        """A built-in protocol for `n` agents. `builtins()` lists them with their parameters."""
        typed = [(key, as_text(value)) for key, value in params.items()]
        protocol = _rebuild("builtin", name, as_count(n, "n"), typed)
        _warn(protocol._model.warnings())
        return protocol

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike[str],
        n: Number | None = None,
        init: Mapping[str, Number] | str | None = None,
        **params: Number,
    ) -> "Protocol":
        """The protocol in a rule file.

        `init`, such as `{"A": "51%", "B": "rest"}`, replaces the file's initial counts. `n` may
        be left out if all counts are absolute. `params` set those of the file's `param` lines.
        """
        with open(path, "rb") as file:
            data = file.read(_native.MAX_FILE_BYTES + 1)
        if isinstance(init, Mapping):
            init = ",".join(f"{_quoted(str(state))}={count}" for state, count in init.items())
        size = None if n is None else as_count(n, "n")
        typed = [(key, as_text(value)) for key, value in params.items()]
        protocol = _rebuild("rules", os.fspath(path), data, size, init, typed)
        _warn(protocol._model.warnings())
        return protocol

    def _build(self, kind: str, *source: Any, known: Iterable[State] = ()) -> None:
        self._source: tuple[Any, ...] = (kind, *source)
        self._name: str
        self._states: StateTable | None = None
        if kind == "function":
            self._model = self._function_model(known, *source)
        else:
            self._model = getattr(_native.Model, kind)(*source)
            self._name, self._params = source[0], json.loads(self._model.params_json())

    def _function_model(
        self,
        known: Iterable[State],
        init: Counts,
        rule: Rule,
        order: Order,
        output: Callable[[Counts], Output] | None,
        expected: Output,
        params: dict[str, Any],
        swaps: Swaps | None = None,
    ) -> _native.Model:
        self._name, self._params = getattr(rule, "__name__", "rules"), params
        self._states = states = StateTable()
        for state in known:
            states.number(state)
        initial = [(states.number(state), count) for state, count in init.items()]
        self._rule = NumberedRule(rule, params, order == "symmetric", states, swaps)

        # It must not refer to `self`: the garbage collector cannot see through the model.
        def numbered_output(counts: list[tuple[int, int]]) -> Output:
            assert output is not None
            named = ((states[number], count) for number, count in counts)
            return _as_output(output(Census(named, listed=declared)))

        declared = frozenset(states.listed()) if isinstance(rule, Mapping) else None
        says = None if output is None else numbered_output
        listed = None if declared is None else len(declared)
        return _native.Model.function(initial, self._rule, states.describe, listed, says, expected)

    def _numbered_as(self, known: Iterable[State]) -> Self:
        """The same protocol afresh. If its rule is Python's, these states get the first numbers."""
        if self._states is None:
            return self
        twin = object.__new__(type(self))
        twin._build(*self._source, known=known)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, self._source

    def __repr__(self) -> str:
        params = "".join(f", {key}={value!r}" for key, value in self._params.items())
        return f"<Protocol {self._name}, n={self.n}{params}>"

    @property
    def n(self) -> int:
        """The number of agents."""
        return sum(count for _, count in self._model.initial_counts())

    @property
    def init(self) -> Counts:
        """The initial counts."""
        return self._counts(self._model.initial_counts())

    @property
    def params(self) -> dict[str, Any]:
        """The parameters, with a built-in protocol's defaults filled in."""
        return dict(self._params)

    def _state(self, name: str) -> State:
        """The state that the native code knows by this name."""
        return name if self._states is None else self._states[int(name)]

    def _named(self, counts: Mapping[State, Number]) -> list[tuple[str, int]]:
        """A user's counts, as the native code takes them."""
        if not isinstance(counts, Mapping):
            raise TypeError("counts must be a dict from states to counts, as in {'A': 60, 'B': 40}")
        named: dict[str, int] = {}
        for state, count in counts.items():
            if self._states is None:
                name = str(state)
            elif self._declared is None or state in self._declared:
                name = str(self._states.number(state))
            else:
                raise ValueError(f"neither init nor a rule has the state {state!r}; add it to init")
            named[name] = named.get(name, 0) + as_count(count, f"the count of {state!r}")
        return list(named.items())

    @cached_property
    def _declared(self) -> frozenset[State] | None:
        names = self._model.declared_states()
        return None if names is None else frozenset(map(self._state, names))

    @cached_property
    def _listed_names(self) -> list[str]:
        """The states that have a column in every history."""
        return self._model.listed_states(show_nothing)

    def _counts(self, named: Iterable[tuple[str, int]]) -> Counts:
        counts = Census(listed=self._declared)
        for name, count in named:
            state = self._state(name)
            counts[state] = counts.get(state, 0) + count
        return counts

    def _on_names(
        self, test: Callable[[Counts], object] | None
    ) -> Callable[[list[tuple[str, int]]], object] | None:
        """A user's test of counts, as the native code calls it."""
        if test is None:
            return None
        if not callable(test):
            raise TypeError(
                f"{test!r} is no test; give a function of a dict of counts, and a time as time="
            )

        def named_test(named: list[tuple[str, int]]) -> object:
            verdict = test(self._counts(named))
            if verdict is None:
                raise TypeError(f"the test {test!r} returned None; return True or False")
            return verdict

        return named_test

    def _fields(self, name: str) -> dict[Hashable, Any]:
        if self._states is not None:
            return fields_of(self._state(name))
        return {key: self._field_value(text) for key, text in self._model.fields_of(name)}

    @staticmethod
    def _field_value(text: str) -> int | str:
        return int(text) if text.removeprefix("-").isdecimal() else text

    def _limit(self, time: Number | None, has_condition: bool = False) -> str | float | None:
        """A time as the native code takes it. Some protocols and networks must have one."""
        if time is None and not has_condition and (why := self._model.why_endless()):
            raise ValueError(f"{self._name} {why}; give a time to run for")
        return as_time(time)

    @contextmanager
    def _rule_errors(self) -> Iterator[None]:
        """Raises the rule's own exception when work ends at a pair that it fails on.

        Work that ends well is refused too if the rule drew random numbers on the way.
        """
        try:
            yield
            if self._states is not None:
                self._rule.check_draws()
            return
        except _native.PairFailed as failure:
            a, b, message = failure.args
        # Rules are tried on pairs that may never meet, so only a message was kept. Asking again
        # brings back the exception, with its traceback.
        if self._states is not None:
            self._rule(int(a), int(b))
        pair = self._state(a), self._state(b)
        raise ValueError(f"the rule for the pair {pair!r} failed: {message}")


def _is_parameter(swaps: object, rule: Rule) -> bool:
    """Whether `swaps=` is meant for a function, which may have a parameter of that name."""
    try:
        parameters = inspect.signature(rule).parameters if callable(rule) else {}
    except ValueError:  # Some compiled functions publish no signature.
        return False
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    is_ours = isinstance(swaps, str) and swaps in get_args(Swaps)
    return "swaps" in parameters or (takes_any and not is_ours)


def _warn(messages: list[str]) -> None:
    """Warns at the line that made the protocol."""
    for message in messages:
        warnings.warn(message, stacklevel=3)


def _rebuild(kind: str, *source: Any) -> Protocol:
    protocol = object.__new__(Protocol)
    protocol._build(kind, *source)
    return protocol


def require_protocol(value: object) -> Protocol:
    if not isinstance(value, Protocol):
        raise TypeError(
            f"got a {type(value).__name__} where a Protocol belongs; make one with "
            "Protocol(init, rule), Protocol.builtin(name, n) or Protocol.from_file(path, n)"
        )
    return value


def _as_output(value: object) -> Output:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, numbers.Integral) and 0 <= int(value) < 2**64:
        return int(value)
    raise TypeError(f"{value!r} is no output; use a bool, an int from 0 up, a str or None")


def _quoted(name: str) -> str:
    return '"' + "".join(c if c.isalnum() else f"\\{c}" for c in name) + '"'


def builtins() -> dict[str, str]:
    """The names of the built-in protocols, each with what it does and its parameters."""
    return dict(_native.builtins())
