"""Rules as dicts and functions, brought to one form: numbered outcomes with probabilities."""

import functools
import inspect
import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from . import _native
from ._draws import DrawWatch
from ._states import Counts, State, StateTable

Pair: TypeAlias = tuple[State, State]
Rule: TypeAlias = Mapping[Pair, Any] | Callable[..., Any]
Swaps: TypeAlias = Literal["ignored", "idle", "change"]
Outcomes: TypeAlias = list[tuple[float | str, int, int]]
"""Pairs of new states, each after its probability. An anomaly is one pair after its cause."""

# A rule can be impure in ways that `DrawWatch` cannot see, so the first pairs are also asked
# several times.
_PAIRS_CHECKED_FOR_PURITY = 64
_REPEATS = 8
_NO_DRAWS = (
    "draw no random numbers in it, and return the outcomes with their probabilities: {(c, d): 0.5}"
)


@dataclass(frozen=True)
class Anomaly:
    """A rule's result that signals an anomaly, which makes a trial count as failed.

    Args:
        cause: A short text. Trials are counted by it.
        states: The new pair. By default the two agents are as the rule left them.
    """

    cause: str
    states: Pair | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.cause, str) or not self.cause:
            raise TypeError("an anomaly starts with its cause, as in Anomaly('late', (c, d))")


class NumberedRule:
    """A user's rule on the numbers of a `StateTable`."""

    def __init__(
        self,
        rule: Rule,
        params: Mapping[str, Any],
        symmetric: bool,
        states: StateTable,
        swaps: Swaps | None = None,
    ) -> None:
        self._states = states
        self._symmetric = symmetric
        self._swaps = swaps or ("idle" if isinstance(rule, Mapping) else "ignored")
        self._calls = itertools.count()
        self._watch: DrawWatch[Outcomes | None] | None = None
        self._table: dict[tuple[int, int], Outcomes] | None = None
        self._listed: Callable[[int, int], Outcomes | None]
        if isinstance(rule, Mapping):
            if params:
                raise TypeError(
                    f"a dict of rules takes no parameters; remove {', '.join(params)} "
                    "(the order is set with order=)"
                )
            entries = itertools.starmap(self._entry, rule.items())
            self._table = table = {pair: listed for pair, listed in entries if listed is not None}
            self._listed = lambda a, b: table.get((a, b))
        elif callable(rule):
            _check_signature(rule, params)
            self._function = functools.partial(rule, **params)
            self._watch = DrawWatch(self._function, self._call)
            self._listed = functools.partial(self._checked_call, self._watch)
        else:
            raise TypeError(
                f"the rule is a {type(rule).__name__}; give a dict {{(a, b): (c, d)}} or a "
                "function of two states, or use Protocol.from_file or Protocol.builtin"
            )

    def __call__(self, a: int, b: int) -> Outcomes:
        outcomes = self._listed(a, b)
        if outcomes is None and self._symmetric and a != b:
            return [(p, d, c) for p, c, d in self._listed(b, a) or []]
        return outcomes or []

    def warnings(self, init: Counts) -> list[str]:
        """What looks like a slip in a dict of rules, such as a rule that can never fire."""
        if self._table is None:
            return []
        names = [repr(self._states[number]) for number in range(len(self._states))]
        initial = [(self._states.number(state), count) for state, count in init.items()]
        rules = [(pair, [(c, d) for _, c, d in listed]) for pair, listed in self._table.items()]
        return _native.survey_rules(names, initial, rules)

    def listed_pairs(self) -> list[tuple[int, int]] | None:
        """The pairs that a dict has rules for, or `None` for a function."""
        return None if self._table is None else list(self._table)

    def check_draws(self) -> None:
        """Raises if the rule has drawn random numbers. Work must end with this."""
        if self._watch:
            self._watch.check()
            if self._watch.culprit:
                error = ValueError(f"the rule uses a random generator; {_NO_DRAWS}")
                error.add_note(self._blame(*self._watch.culprit))
                raise error

    def _entry(self, pair: Any, result: Any) -> tuple[tuple[int, int], Outcomes | None]:
        if not _is_pair(pair):
            raise TypeError(f"the rule's key {pair!r} is no pair; write {{(a, b): (c, d)}}")
        a, b = map(self._states.number, pair)
        try:
            return (a, b), self._changes(a, b, pair, result, [])
        except (TypeError, ValueError) as error:
            error.add_note(self._blame(a, b))
            raise

    def _checked_call(self, watch: DrawWatch[Outcomes | None], a: int, b: int) -> Outcomes | None:
        try:
            outcomes = watch.call(a, b)
            if next(self._calls) < _PAIRS_CHECKED_FOR_PURITY and any(
                self._call(a, b) != outcomes for _ in range(_REPEATS)
            ):
                raise ValueError(f"the rule gave different results for one pair; {_NO_DRAWS}")
        except Exception as error:
            error.add_note(self._blame(a, b))
            raise
        if watch.culprit:
            self.check_draws()
        return outcomes

    def _call(self, a: int, b: int) -> Outcomes | None:
        pair = self._states[a], self._states[b]
        return self._changes(a, b, pair, self._function(*pair), None)

    def _changes(
        self, a: int, b: int, pair: Pair, result: Any, unchanged: Outcomes | None
    ) -> Outcomes | None:
        """The outcomes that are changes, or `None` if the pair counts as having no rule.

        `pair` is as the rule left it, and `unchanged` is the answer if the agents stay as they are.
        """
        if result is None or type(result) is tuple:
            weighted = [(1.0, pair if result is None else result)]
        elif isinstance(result, Mapping):
            weighted = [(float(p), new) for new, p in result.items()]
            _native.check_probabilities([p for p, _ in weighted])
        elif isinstance(result, Anomaly):
            new = pair if result.states is None else result.states
            return [(result.cause, *self._numbered(new))]
        else:
            weighted = [(1.0, result)]
        outcomes: Outcomes = []
        for p, new in weighted:
            c, d = self._numbered(new)
            if p == 0 or (c == a and d == b):
                continue
            if c == b and d == a and self._swaps != "change":
                unchanged = [] if self._swaps == "idle" else None
            else:
                outcomes.append((p, c, d))
        return outcomes or unchanged

    def _numbered(self, pair: Any) -> tuple[int, int]:
        if _is_pair(pair):
            return self._states.number(pair[0]), self._states.number(pair[1])
        if isinstance(pair, Anomaly):
            raise TypeError(
                "an anomaly cannot have a probability; let the pair move to a state of its own "
                "with that probability, and signal in that state's next interaction"
            )
        raise TypeError(
            f"the rule gave {pair!r}, which is no pair of states; "
            "give (c, d), {(c, d): probability} or None"
        )

    def _blame(self, a: int, b: int) -> str:
        return f"in the rule for the pair ({self._states[a]!r}, {self._states[b]!r})"


def _is_pair(value: Any) -> bool:
    # A named tuple of two fields is one state that was returned alone.
    return type(value) in (tuple, list) and len(value) == 2


def _check_signature(rule: Callable[..., Any], params: Mapping[str, Any]) -> None:
    try:
        signature = inspect.signature(rule)
    except ValueError:
        return  # Some compiled functions publish none.
    try:
        signature.bind(None, None, **params)
    except TypeError as error:
        raise TypeError(
            f"the rule {signature} cannot take two states and the parameters {list(params)}: "
            f"{error}. Protocol's own keywords are order, swaps, output and expected"
        ) from None
