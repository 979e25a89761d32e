"""The measured protocols as Python rules. Peers import this too, so it needs no package."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

Level = tuple[int, int]
VALUES = 16
RISE = 0.1


def average(a: int, b: int) -> tuple[int, int] | None:
    return ((a + b) // 2, (a + b + 1) // 2) if abs(a - b) > 1 else None


def drip(a: Level, b: Level, top: int = 29) -> Any:
    (m, v), (k, w) = a, b
    level, x, y = max(m, k), (v + w) % VALUES, (v + 2 * w + 1) % VALUES
    if m == k < top:
        return {((m + 1, x), (m, y)): RISE, ((m, x), (m, y)): 1 - RISE}
    return (level, x), (level, y)


@dataclass(unsafe_hash=True)
class Agent:
    m: int
    v: int


def tall_drip(a: Agent, b: Agent) -> Any:
    """`drip` on a dataclass, with 128 levels and so 2,048 states."""
    result = drip((a.m, a.v), (b.m, b.v), top=127)
    if isinstance(result, dict):
        return {(Agent(*c), Agent(*d)): p for (c, d), p in result.items()}
    return Agent(*result[0]), Agent(*result[1])


def protocol(name: str, n: int, q: int) -> tuple[dict[Any, int], Callable[[Any, Any], Any]]:
    """The initial counts, spread evenly, and the rule for an ordered pair. `q` is for `mix`."""
    states: list[Hashable]
    rule: Callable[[Any, Any], Any]
    if name == "rps":
        states, rule = [0, 1, 2], lambda a, b: [None, (a, a), (b, b)][(b - a) % 3]
    elif name == "mix":
        states, rule = list(range(q)), lambda a, b: ((a + b) % q, (a + 2 * b + 1) % q)
    elif name == "average":
        states, rule = list(range(1000)), average
    elif name == "drip":
        states, rule = [(0, v) for v in range(VALUES)], drip
    else:
        states, rule = [Agent(0, v) for v in range(VALUES)], tall_drip
    each, spare = divmod(n, len(states))
    return {state: each + (index < spare) for index, state in enumerate(states)}, rule


def rule_file(name: str) -> str:
    """`average` or `drip`, with a line for each outcome of each pair."""
    counts, rule = protocol(name, 0, 0)
    names: dict[Any, str] = {value: f"v{value}" for value in range(1000)}
    if name == "drip":
        names = {(m, v): f"m{m}v{v}" for m in range(30) for v in range(VALUES)}
    shares = ", ".join(f"{names[state]}={100 / len(counts)}%" for state in counts)
    lines = ["order asymmetric", f"init {shares}"]
    for a, first in names.items():
        for b, second in names.items():
            result = rule(a, b)
            outcomes = result if isinstance(result, dict) else {result: 1} if result else {}
            for (c, d), p in outcomes.items():
                chance = f" @ {p}" if p < 1 else ""
                lines.append(f"{first} + {second} -> {names[c]} + {names[d]}{chance}")
    return "\n".join(lines) + "\n"
