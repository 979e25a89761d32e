"""ppsim's three forms of rule, each with its states and its native model."""

import itertools
import warnings
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from .. import _native
from .._network import Network
from .._reactions import Reaction, Species
from .._rules import NumberedRule, Rule
from .._states import State, StateTable
from ._labels import natural_order
from ._outcomes import Config, Outcomes, check_symmetry, mirrored, sorted_by_pair

MAX_STATES = 5000
_ORDERS = ("symmetric", "asymmetric", "symmetric_enforced")


class PairRules:
    """A dict or a function, worked out for all pairs at once: `state_list` needs that anyway."""

    def __init__(
        self, initial: Iterable[State], rule: Rule, order: str, params: Mapping[str, Any]
    ) -> None:
        if order not in _ORDERS:
            raise ValueError(f"transition_order is {order!r}; use one of {_ORDERS}")
        found = StateTable()
        for state in initial:
            found.number(state)
        outcomes = _outcomes(NumberedRule(rule, params, False, found, "ignored"), found)
        self.states = natural_order(found.listed())
        self.names = [str(place) for place in range(len(self.states))]
        places = np.argsort([found.number(state) for state in self.states])
        for column in (0, 1, 3, 4):
            outcomes[:, column] = places[outcomes[:, column].astype(np.intp)]
        if order == "symmetric_enforced":
            check_symmetry(outcomes, self.states)
        if order != "asymmetric":
            outcomes = mirrored(outcomes, len(self.states))
        self._outcomes = sorted_by_pair(outcomes)

    def model(self, config: Config) -> _native.Model:
        initial = list(enumerate(config.tolist()))
        return _native.Model.table(initial, len(self.states), self._outcomes.tobytes())

    def as_protocol(self, n: int) -> tuple[Outcomes, float]:
        """The outcomes, and the interactions of one agent in a unit of time."""
        return self._outcomes, 1


class ReactionRules:
    """Reactions that keep the number of molecules. They run as a network, at their own rates."""

    def __init__(
        self, initial: Iterable[State], reactions: Iterable[Reaction], volume: float | None
    ) -> None:
        self._reactions, self._volume = list(reactions), volume
        named = set(map(Species, initial))
        for reaction in self._reactions:
            if not isinstance(reaction, Reaction):
                raise TypeError(f"{reaction!r} is no reaction; write one as in a + b >> 2 * c")
            taken, given = reaction.reactants.species, reaction.products.species
            if len(taken) != len(given) or len(taken) not in (1, 2):
                raise ValueError(
                    "ppsim's reactions turn one molecule into one, or two into two, unlike "
                    f"{reaction}; give them to headcount.Network(init, reactions)"
                )
            named.update(taken, given)
        self.states: list[State] = natural_order(named)
        self.names = [str(state) for state in self.states]

    def model(self, config: Config) -> _native.Model:
        init = dict(zip(self.states, config.tolist(), strict=True))
        with warnings.catch_warnings(action="ignore"):  # Any species may get molecules later.
            return Network(init, self._reactions, volume=self._volume)._model

    def as_protocol(self, n: int) -> tuple[Outcomes, float]:
        """The protocol with the same law in continuous time, as ppsim lists it, and its speed."""
        place = {state: place for place, state in enumerate(self.states)}
        rows = []
        for taken, given, rate in self._directions():
            a, c = place[taken[0]], place[given[0]]
            if len(taken) == 1:
                rows += [(a, other, rate, c, other) for other in place.values()]
            else:
                b, d = place[taken[1]], place[given[1]]
                rate *= (n - 1) / (2 * (self._volume or n))
                rows += [(a, b, rate, c, d), (b, a, rate, d, c)][: 1 + (a != b)]
        totals: dict[tuple[int, int], float] = defaultdict(float)
        for a, b, rate, _, _ in rows:
            totals[a, b] += rate
        speed = max(totals.values(), default=1)
        outcomes = np.array(rows, dtype=np.float64).reshape(-1, 5)
        outcomes[:, 2] /= speed
        return sorted_by_pair(outcomes), speed

    def _directions(self) -> Iterator[tuple[list[Species], list[Species], float]]:
        for reaction in self._reactions:
            taken, given = reaction.reactants.species, reaction.products.species
            ways = [(taken, given, reaction.rate_constant)]
            ways += [(given, taken, reaction.rate_constant_reverse)] * reaction.reversible
            for before, after, constant in ways:
                if (rate := float(Fraction(str(constant)))) > 0:
                    yield before, after, rate


def _outcomes(rule: NumberedRule, states: StateTable) -> Outcomes:
    rows = array("d")
    pairs = rule.listed_pairs()
    _check_size(states)
    for a, b in _all_pairs(rule, states) if pairs is None else pairs:
        for p, c, d in rule(a, b):
            if isinstance(p, str):
                raise TypeError("ppsim has no anomalies; give this rule to headcount.Protocol")
            rows.extend((a, b, p, c, d))
    rule.check_draws()
    return np.array(rows, dtype=np.float64).reshape(-1, 5)


def _all_pairs(rule: NumberedRule, states: StateTable) -> Iterator[tuple[int, int]]:
    """The ordered pairs of all states, which grow in number as the rule is asked."""
    scouted = 0
    for newest in itertools.takewhile(lambda number: number < len(states), itertools.count()):
        # A few pairs of each new state come first, so that states without end show at once.
        while scouted < len(states):
            rule(scouted, scouted), rule(scouted, 0), rule(0, scouted)
            scouted += 1
            _check_size(states)
        yield newest, newest
        for older in range(newest):
            yield older, newest
            yield newest, older


def _check_size(states: StateTable) -> None:
    if len(states) > MAX_STATES:
        raise ValueError(
            f"the rule reaches more than {MAX_STATES:,} states, and state_list needs all their "
            "pairs; headcount.Protocol(init, rule) takes states as they appear"
        )
