"""All outcomes of all ordered pairs of states, as the rows of one array.

A row holds the initiator, the responder, a probability and the two new states. A state is its place
in `state_list`. What is left of a pair's probability changes nothing.
"""

from collections import defaultdict
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._states import State

Outcomes: TypeAlias = NDArray[np.float64]
Config: TypeAlias = NDArray[np.int64]

_ROUNDING = 1e-12


def mirrored(outcomes: Outcomes, states: int) -> Outcomes:
    """The same, where each pair without outcomes has those of its reverse."""
    a, b = _pairs(outcomes)
    is_listed = np.zeros((states, states), dtype=bool)
    is_listed[a, b] = True
    return np.concatenate([outcomes, outcomes[~is_listed[b, a]][:, [1, 0, 2, 4, 3]]])


def sorted_by_pair(outcomes: Outcomes) -> Outcomes:
    return outcomes[np.lexsort((outcomes[:, 1], outcomes[:, 0]))]


def check_symmetry(outcomes: Outcomes, states: list[State]) -> None:
    """Raises if the two orders of a pair both have outcomes, and those differ."""
    laws: dict[tuple[int, int], dict[frozenset[float], float]] = defaultdict(dict)
    for a, b, p, c, d in outcomes.tolist():
        law, products = laws[int(a), int(b)], frozenset((c, d))
        law[products] = law.get(products, 0) + p
    for (a, b), law in laws.items():
        other = laws.get((b, a), law)
        if any(abs(p - other.get(products, 0)) > _ROUNDING for products, p in law.items()):
            raise ValueError(
                f"the pair ({states[a]!r}, {states[b]!r}) and its reverse have different results; "
                "make them agree, or use transition_order='symmetric'"
            )


def enabled(outcomes: Outcomes, config: Config) -> Outcomes:
    """The outcomes of the pairs that two agents of this configuration can form."""
    return outcomes[_meetings(outcomes, config) > 0]


def null_probability(outcomes: Outcomes, config: Config) -> float:
    n = float(config.sum())
    return float(1 - _meetings(outcomes, config) @ outcomes[:, 2] / (n * (n - 1)))


def listing(outcomes: Outcomes, states: list[State]) -> str:
    """A line for each unordered pair and result, with its probability when that pair meets."""
    chances: dict[tuple[int, int], dict[tuple[int, int], float]] = defaultdict(dict)
    for a, b, p, c, d in outcomes.tolist():
        results = chances[int(max(a, b)), int(min(a, b))]
        products = int(min(c, d)), int(max(c, d))
        results[products] = results.get(products, 0) + (p if a == b else p / 2)
    width = max(len(str(state)) for state in states)
    names = [str(state).rjust(width) for state in states]
    return "\n".join(
        f"{names[a]}, {names[b]}  -->  {names[c]}, {names[d]}"
        + ("" if p > 1 - _ROUNDING else f"      with probability {p}")
        for (b, a), results in sorted(chances.items())
        for (c, d), p in results.items()
    )


def _pairs(outcomes: Outcomes) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    return outcomes[:, 0].astype(np.intp), outcomes[:, 1].astype(np.intp)


def _meetings(outcomes: Outcomes, config: Config) -> NDArray[np.float64]:
    """For each outcome, the ordered pairs of agents that are in its two states."""
    (a, b), counts = _pairs(outcomes), config.astype(np.float64)
    meetings: NDArray[np.float64] = counts[a] * (counts[b] - (a == b))
    return meetings
