"""The pieces of the generated page."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from .data import Row

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# A law is rejected when a mean is this many standard errors from it, in any of a few dozen tests.
Z_LIMIT = 4.0


@dataclass(frozen=True)
class Section:
    """One claim, what the data say about it, and their picture."""

    title: str
    claim: str
    # None if no reliable figure bears on the claim.
    agrees: bool | None
    finding: str
    details: list[str]
    figure: Figure


def size(n: int) -> str:
    """A population, as a power of ten if it is a large one."""
    power = round(math.log10(n))
    return "10" + str(power).translate(SUPERSCRIPTS) if power > 3 and n == 10**power else f"{n:,}"


def number(value: float) -> str:
    """Three significant digits, or all of the whole part."""
    if 0 < abs(value) < 1e-3:
        mantissa, power = f"{value:.1e}".split("e")
        return f"{mantissa}·10{str(int(power)).translate(SUPERSCRIPTS)}"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def span(values: Iterable[float]) -> str:
    ordered = sorted(values)
    low, high = number(ordered[0]), number(ordered[-1])
    return low if low == high else f"{low} to {high}"


def rate(row: Row) -> str:
    """A failure rate, or its upper bound if no trial failed."""
    return number(row["rate"]) if row["failures"] else f"< {number(row['rate_high'])}"


def rare_rate(row: Row | None, name: str = "rate") -> str:
    """The total or one cause, in brackets if it is not reliable."""
    if row is None or not row[name]:
        return "–"
    return number(row[name]) if row[f"{name}_reliable"] else f"[{number(row[name])}]"


def interval(row: Row, name: str = "rate") -> str:
    ends = (number(row[f"{name}_{end}"]) for end in ("low", "high"))
    return " to ".join(ends) if row[f"{name}_reliable"] else "not reliable"


def exponent(row: Row, name: str) -> str:
    """The fitted `eta` or `k` with its interval. A star says that the fitted form is rejected."""
    value, low, high, p_value = (row[name + part] for part in ("", "_low", "_high", "_p_value"))
    star = "\\*" if p_value is not None and p_value < 0.01 else ""
    if value is not None and low is not None and high is not None:
        return f"{value:.2f} ({low:.2f} to {high:.2f}){star}"
    if low is not None:
        return f"> {low:.2f}{star}"
    return "no fit" if high is None else f"< {high:.2f}{star}"


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
