"""The order and the column labels that ppsim gives to states."""

import dataclasses
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from .._states import State, fields_of


def natural_order(values: Iterable[Any]) -> list[Any]:
    """Sorted by `repr`, with the runs of digits in it compared as numbers."""

    def key(value: Any) -> list[int | str]:
        parts = re.split(r"(\d+)", repr(value))
        return [int(part) if place % 2 else part for place, part in enumerate(parts)]

    return sorted(values, key=key)


def column_labels(states: list[State]) -> "list[str] | pd.MultiIndex":
    """A level for each field if all states have the same two or more, and otherwise their text."""
    fields = [fields_of(state) for state in states]
    names = list(fields[0])
    if len(names) < 2 or any(list(known) != names for known in fields):
        return [str(state) for state in states]
    is_named = dataclasses.is_dataclass(states[0]) or hasattr(states[0], "_fields")
    rows = [tuple(known.values()) for known in fields]
    return pd.MultiIndex.from_tuples(rows, names=names if is_named else None)
