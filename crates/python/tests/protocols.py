"""Protocols that several tests use."""

import math
from dataclasses import dataclass
from pathlib import Path

import headcount as hc

DOCS = Path(__file__).parents[3] / "docs"
MAJORITY = {("A", "B"): ("U", "U"), ("A", "U"): ("A", "A"), ("B", "U"): ("B", "B")}


def majority(n=100, lead=2):
    init = {"A": n // 2 + lead, "B": n // 2 - lead}
    return hc.Protocol(init, MAJORITY, output=lambda counts: set(counts) == {"A"}, expected=True)


def averaging(a, b):
    return math.floor((a + b) / 2), math.ceil((a + b) / 2)


@dataclass(unsafe_hash=True)
class Voter:
    opinion: str
    firmness: int = 0


def debate(a, b, *, top):
    if a.opinion == b.opinion:
        a.firmness = min(a.firmness + 1, top)
    elif a.firmness > 0:
        a.firmness -= 1
    else:
        a.opinion = b.opinion


def wary(a, b):
    """Of two equal agents one climbs, and signals when it passes level 1."""
    if a != b or a == 4:
        return None
    return hc.Anomaly("too high", (a + 1, b)) if a == 1 else (a + 1, b)
