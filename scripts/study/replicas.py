"""Running `headcount rare`. A point has one replica file, to which a higher goal only adds."""

import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import page
from .data import Row, total, where
from .lab import CAUSES, SEED, Lab, fitted, point_arguments

DEFAULTS = {"c": 6, "d": 3}
ERROR = 0.5
# Without a budget, a search for the event gives up after a time that a slow machine may need.
BUDGET = "24h"


@dataclass(frozen=True)
class Point:
    """One probability, measured by so many replicas, or else to the relative error `ERROR`."""

    protocol: str
    n: int
    params: dict[str, Any] = field(default_factory=dict)
    replicas: int | None = None


def paper_point(lab: Lab, protocol: str, n: int, **params: Any) -> Point:
    """Small populations get enough replicas for the minor causes too."""
    # Leaving the defaults out lets the parts share their files.
    given = {name: value for name, value in params.items() if DEFAULTS.get(name) != value}
    replicas = 64 if n <= 100 else 48 if n <= 1000 else 32 if n <= 10**4 else None
    # A quick study has one point with an interval, so that both kinds are drawn.
    return Point(protocol, n, given, lab.pick(replicas, 24 if n == 12 and not given else 1))


def measure(lab: Lab, points: list[Point]) -> list[Row]:
    """Runs the points in turn, and returns a row for each, with η fitted over each series."""
    files = [file for point in points if (file := _replica_file(lab, point)).exists()]
    lines = lab.call("report", *map(str, files)) if files else []
    rows = [
        _flatten(line) | {"cpu_seconds": _cpu_seconds(file)}
        for line, file in zip(lines, files, strict=True)
    ]
    return [row for row in rows if row["replicas"]]


def _replica_file(lab: Lab, point: Point) -> Path:
    args = ["rare", *point_arguments(point.protocol, point.n, point.params), f"--seed={SEED}"]
    path = lab.path(args, ".jsonl")
    if lab.stored_only:
        return path
    if point.replicas:
        args.append(f"--replicas={math.ceil(point.replicas * lab.scale)}")
    else:
        args.append(f"--error={min(1, ERROR / math.sqrt(lab.scale)):.1%}")
    lab.announce(args)
    before = _children_seconds()
    try:
        lab.call(*args, f"--budget={BUDGET}", f"--out={path}", f"--threads={lab.threads}")
    finally:
        with path.with_suffix(".cpu").open("a") as log:
            print(_children_seconds() - before, file=log)
    return path


def _children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _cpu_seconds(file: Path) -> int:
    log = file.with_suffix(".cpu")
    return round(sum(map(float, log.read_text().split()))) if log.exists() else 0


def _flatten(line: Row) -> Row:
    row = {name: line[name] for name in ("protocol", "n", "replicas")}
    params = line["params"]
    row |= {name: params[name] for name in ("c", "d", "log", "m", "x") if name in params}
    rates = {"rate": line["failure_rate"] | {"reliable": line["reliable"]}}
    if "c" in params:
        unmet = {"estimate": 0, "reliable": False}
        rates |= dict.fromkeys(CAUSES, unmet) | line["causes"]
    for name, rate in rates.items():
        row[name] = rate["estimate"]
        row |= {f"{name}_{end}": rate[end] if rate["reliable"] else None for end in ("low", "high")}
        row[f"{name}_reliable"] = int(rate["reliable"])
    return row | fitted(line, "eta")


def reliable(rows: list[Row]) -> list[Row]:
    return where(rows, rate_reliable=1)


def find(rows: list[Row], **values: Any) -> Row | None:
    return next(iter(where(rows, **values)), None)


EXPONENT_COLUMNS = ("fitted η", "η at the worst n")


def exponents(series: list[Row]) -> list[str]:
    """The fitted slope, and the largest η with rate ≤ n^−η at every reliable point."""
    powers = [-math.log(row["rate_high"], row["n"]) for row in reliable(series)]
    return [
        page.exponent(series[0], "eta"),
        f"{math.floor(100 * min(powers)) / 100:.2f}" if powers else "–",
    ]


def cause_table(rows: list[Row], *settings: str) -> str:
    """A line for each point, with its interval and its causes."""
    header = [*settings, "n", "failure rate", "interval", *(f"`{c}`" for c in CAUSES), "replicas"]
    lines = [
        [
            *(row[name] for name in settings),
            page.size(row["n"]),
            page.rare_rate(row),
            page.interval(row),
            *(page.rare_rate(row, cause) for cause in CAUSES),
            row["replicas"],
        ]
        for row in rows
    ]
    return page.table(header, lines)


def cost(rows: list[Row]) -> str:
    return f"These points took {page.number(total(rows, 'cpu_seconds') / 60)} minutes of one core."


def departure(rare: Row, plain: Row, name: str = "rate") -> float:
    """How many standard errors the count in plain trials lies from what `rare` predicts."""
    seen = plain["failures" if name == "rate" else name]
    expected = rare[name] * plain["trials"]
    # Square roots make the variance of a count 1/4, however small it is.
    spread = math.log(rare[name] / rare[f"{name}_low"]) / 1.96
    difference = math.sqrt(seen + 3 / 8) - math.sqrt(expected + 3 / 8)
    return 2 * difference / math.sqrt(1 + expected * spread**2)
