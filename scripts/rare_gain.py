"""Prints the table of docs/rare.md: estimates beside exact values, and the gain over plain trials.

Run it from the project's root as `python3 scripts/rare_gain.py target/release/headcount`. Further
words choose the rows that hold one of them. All rows take about ten minutes on one core.
"""

import json
import math
import resource
import shlex
import subprocess
import sys
from typing import Any

RULES = "crates/rare/tests/rules/"

# The point, the event, and its probability where `verify --exact` cannot give it.
CASES: list[tuple[str, str, float | None]] = [
    ("epidemic -n 1e9", "--slower-than 71.4465", 2.79e-12),
    ("approx-majority -n 200 -p x=130", "", None),
    (f"{RULES}extinction.rules -n 60", "", None),
    (f"{RULES}no-leader.rules -n 66", "", None),
    (f"{RULES}timeout.rules -n 60", "", None),
    (f"{RULES}two-routes.rules -n 60", "", None),
    (f"{RULES}futile-cycle.rules --until 100", "--event 'S5 <= 25'", 1.7381531e-7),
    (f"{RULES}birth-death.rules --until 100", "--event 'X >= 80'", 2.9859608e-7),
]


def run(binary: str, words: str) -> tuple[dict[str, Any], float]:
    """The command's line of JSON, and its CPU seconds."""

    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    command = [binary, *shlex.split(words), "--json"]
    printed = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout
    return json.loads(printed), spent() - before


def short(number: float, places: int) -> str:
    digits, exponent = f"{number:.{places}e}".split("e")
    return f"{digits}e{int(exponent)}"


def row(binary: str, point: str, event: str, exact: float | None) -> list[str]:
    exact = exact or run(binary, f"verify {point} --exact")[0]["failure_probability"]
    found, seconds = run(binary, f"rare {point} {event} --seed 1 --threads 1")
    name = f"`{point.removeprefix(RULES)} {event}".strip() + "`"
    if not found["reliable"]:
        return [name, short(exact, 2), "not reliable", "", f"{seconds:.1f}", "", ""]
    limit = event.replace("--slower-than", "--until").replace("--event", "--stop-when")
    plain, plain_seconds = run(binary, f"trials {point} {limit} --budget 1s --seed 1 --threads 1")
    each = plain_seconds / plain["trials"]
    estimate, low, high = (found["failure_rate"][key] for key in ("estimate", "low", "high"))
    trials = (1.96 / math.log(estimate / low)) ** 2 / exact
    rates = [short(exact, 2), short(estimate, 2), f"{short(low, 2)} to {short(high, 2)}"]
    return [name, *rates, f"{seconds:.1f}", short(each, 1), short(each * trials / seconds, 0)]


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    binary, *wanted = sys.argv[1:]
    print("| `rare` | exact | estimate | 95% interval | CPU s | CPU s of a trial | gain |")
    print("| --- " * 7 + "|")
    for case in CASES:
        if not wanted or any(word in case[0] for word in wanted):
            print("|", " | ".join(row(binary, *case)), "|", flush=True)


if __name__ == "__main__":
    main()
