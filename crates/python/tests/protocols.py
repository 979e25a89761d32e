"""Protocols that several tests use."""

import math
from pathlib import Path

import headcount as hc

DOCS = Path(__file__).parents[3] / "docs"
MAJORITY = {("A", "B"): ("U", "U"), ("A", "U"): ("A", "A"), ("B", "U"): ("B", "B")}


def majority(n=100, lead=2):
    init = {"A": n // 2 + lead, "B": n // 2 - lead}
    return hc.Protocol(init, MAJORITY, output=lambda counts: set(counts) == {"A"}, expected=True)


def averaging(a, b):
    return math.floor((a + b) / 2), math.ceil((a + b) / 2)
