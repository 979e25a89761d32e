"""Numbers as the command line reads them, so that `1e9` and `"10^9"` are exact."""

import numbers
import secrets
from typing import TypeAlias

from . import _native

Number: TypeAlias = int | float | str


def as_text(value: object) -> str:
    """The value as a user would type it on the command line."""
    text = str(value)
    return text.lower() if text in ("True", "False") else text


def as_count(value: Number, what: str) -> int:
    try:
        return _native.parse_count(str(value))
    except ValueError as error:
        raise ValueError(f"{what}: {error}") from None


def as_time(value: Number | None) -> str | float | None:
    """A time as the native code takes it: a float as it is, and any other number as text."""
    return value if value is None or isinstance(value, float) else str(value)


def as_seed(seed: int | None) -> int:
    """The given seed, or a fresh one that survives a trip through floating point."""
    if seed is None:
        return secrets.randbits(53)
    if not isinstance(seed, numbers.Integral) or not 0 <= seed < 2**64:
        raise ValueError(f"the seed is {seed!r}; use an int from 0 to 2**64 - 1")
    return int(seed)
