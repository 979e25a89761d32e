"""Counts over time and changes, as DataFrames."""

import functools
import numbers
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ._protocol import Protocol

MAX_CELLS = 250_000_000


def history_frame(
    protocol: Protocol,
    names: list[str],
    rows: list[tuple[float, list[tuple[int, int]]]],
    by: Hashable | None = None,
) -> pd.DataFrame:
    """A column for each state or, if `by` names a field, for each of its values."""
    columns, column_of = label_columns(protocol, names, by)
    if len(rows) * len(columns) > MAX_CELLS:
        raise ValueError(
            f"the history has {len(rows):,} rows of {len(columns):,} columns, over {MAX_CELLS:,} "
            "cells; use history_by(field), or run with a longer time between rows"
        )
    table = np.zeros((len(rows), len(columns)), dtype=np.int64)
    for row, (_, counts) in zip(table, rows, strict=True):
        for state, count in counts:
            row[column_of[state]] += count
    times = pd.Index([time for time, _ in rows], name="time")
    return pd.DataFrame(table, index=times, columns=columns, copy=False)


def label_columns(
    protocol: Protocol, names: list[str], by: Hashable | None = None
) -> tuple["pd.Index[Any]", list[int]]:
    """The columns for the listed states and those named, and the column of each that is named."""
    every_name = list(dict.fromkeys([*protocol._listed_names, *names]))
    states = [protocol._state(name) for name in every_name]
    fields = [protocol._fields(name) for name in every_name]
    levels = list(dict.fromkeys(key for known in fields for key in known))
    if by is not None:
        if by not in levels:
            raise ValueError(f"the states have no field {by!r}; their fields are {levels}")
        levels = [by]
    keys = [tuple(known.get(level) for level in levels) for known in fields]
    if by is None and (not all(fields) or len(set(keys)) < len(keys)):
        # The fields do not tell the states apart, so the whole state is a level too.
        levels.append("state")
        keys = [(*key, state) for key, state in zip(keys, states, strict=True)]

    labels = list(dict.fromkeys(keys))
    if by is not None or protocol._declared is None:
        labels.sort(key=lambda key: [_sort_key(value) for value in key])
    position = {label: column for column, label in enumerate(labels)}
    key_of = dict(zip(every_name, keys, strict=True))
    return _columns(labels, levels), [position[key_of[name]] for name in names]


def trace_frame(
    protocol: Protocol, columns: list[str], changes: list[tuple[int, float, list[str]]]
) -> pd.DataFrame:
    """A row for each change. Its cells are states, or the sides of a reaction as text."""
    state = functools.cache(protocol._state)
    return pd.DataFrame(
        [(index, time, *map(state, cells)) for index, time, cells in changes],
        columns=["interaction", "time", *columns],
    )


def _columns(labels: list[tuple[Any, ...]], levels: list[Hashable]) -> "pd.Index[Any]":
    # Integers beside `None` would turn into floats.
    arrays = [
        pd.Index(values, dtype=object if None in values else None, tupleize_cols=False, name=level)
        for level, values in zip(levels, map(list, zip(*labels, strict=True)), strict=True)
    ]
    return arrays[0] if len(arrays) == 1 else pd.MultiIndex.from_arrays(arrays)


def _sort_key(value: Any) -> tuple[int, float, str]:
    """Numbers by size, then all else by its text."""
    return (0, float(value), "") if isinstance(value, numbers.Real) else (1, 0, str(value))
