"""headcount against two versions of ppsim."""

import subprocess
from collections.abc import Iterable
from pathlib import Path
from statistics import median

from matplotlib.figure import Figure

from study import figures
from study.data import Row, Tables, column, grouped
from study.page import size, table

from .command import Work, headcount
from .environment import module_command, python_with
from .text import power

ROUNDS = 3
WORKS = [
    Work("rps", 10**4, 1000),
    Work("rps", 10**6, 1000),
    Work("rps", 10**9, 30),
    Work("rps", 10**12, 2),
    Work("mix", 10**6, 100, q=16),
    Work("mix", 10**9, 6, q=16),
    Work("mix", 10**6, 15, q=128),
    Work("mix", 10**9, 1.5, q=128),
    Work("drip", 10**6, 20),
    Work("drip", 10**9, 10),
    Work("average", 10**6, 10),
]
# The later version is so much slower that it gets this share of the work once, and a time limit.
SLOW_SHARE, SLOW_SECONDS, SLOW_POPULATION = 0.05, 8, 10**6
BUILD_TOOLS = ["numpy<2", "cython<3", "pandas<2.2", "wheel", "setuptools"]
# A plain install of 0.1.6 backtracks for many minutes, so its needs are installed first.
INSTALLS = {
    "0.1.6": [
        [*BUILD_TOOLS, "natsort", "tqdm", "ipywidgets", "seaborn"],
        ["--no-deps", "--no-build-isolation", "ppsim==0.1.6"],
    ],
    "1.0.2": [["ppsim==1.0.2"]],
}


def ppsim(version: str) -> Path:
    return python_with(f"ppsim-{version}", INSTALLS[version])


def rate_command(version: str, work: Work, share: float) -> list[str]:
    assert work.until is not None
    arguments = work.protocol, work.n, work.until * share, work.q or 0
    return module_command(ppsim(version), "ppsim_rate", *arguments)


def rate_in(lines: Iterable[str]) -> float:
    return next(float(line.split()[1]) for line in lines if line.startswith("rate "))


def later_rate(work: Work) -> float | None:
    command = rate_command("1.0.2", work, SLOW_SHARE)
    try:
        output = subprocess.check_output(command, input="\n", text=True, timeout=SLOW_SECONDS)
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return None
    return rate_in(output.splitlines())


def take_turns(work: Work) -> tuple[list[float], list[float]]:
    """The rates of headcount and of ppsim 0.1.6, whose process waits between its turns."""
    ours, theirs = [], []
    command, pipe = rate_command("0.1.6", work, 1), subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as peer:
        assert peer.stdin is not None
        assert peer.stdout is not None
        for seed in range(1, ROUNDS + 1):
            print(file=peer.stdin, flush=True)
            theirs.append(rate_in(peer.stdout))
            record = headcount("run", *work.arguments(), f"--seed={seed}")
            ours.append(record["interactions"] / record["wall_seconds"])
    return ours, theirs


def measure() -> Tables:
    rows = []
    for work in WORKS:
        ours, theirs = take_turns(work)
        later = later_rate(work) if work.n <= SLOW_POPULATION else None
        ratios = [a / b for a, b in zip(ours, theirs, strict=True)]
        rates = {"headcount": median(ours), "old": median(theirs), "new": later}
        spread = {"ratio": median(ratios), "low": min(ratios), "high": max(ratios)}
        rows.append({"work": work.name, "n": work.n, "until": work.until, **rates, **spread})
    return {"peers": rows}


def describe(tables: Tables) -> tuple[str, Figure]:
    def line(row: Row) -> list[object]:
        rates = [power(row[name]) if row[name] else "" for name in ("headcount", "old", "new")]
        ratio = f"**{row['ratio']:.1f}×** ({row['low']:.1f} to {row['high']:.1f})"
        return [row["work"], size(row["n"]), row["until"], *rates, ratio]

    header = ["work", "n", "time", "headcount", "ppsim 0.1.6", "ppsim 1.0.2", "over 0.1.6"]
    text = f"""## Against ppsim

Interactions per second on one thread, with the engine `auto`. headcount and ppsim 0.1.6 take turns
on the same work {ROUNDS} times; the figures are medians, and the brackets hold the least and the
greatest ratio of one turn. ppsim 1.0.2 gets {SLOW_SHARE:.0%} of the parallel time, once, up to
n = {size(SLOW_POPULATION)}; an empty cell there means no result in {SLOW_SECONDS} s. For ppsim only
`run(T, T, timer=False)` is timed, and for headcount `wall_seconds`, so neither's set-up counts.

`scripts/speed/workloads.py` defines the protocols. headcount reads two of them as rule files:

- `average`: the values 0 to 999 in equal numbers. Two that are more than 1 apart become the floor
  and the ceiling of their mean.
- `drip`: states (m, v) with m < 30 and v < 16. The values are mixed as in `mix`, and both agents
  take the greater m. If their m is equal, the initiator's rises with probability 0.1.

{table(header, map(line, tables["peers"]))}"""
    works = {name: rows for name, rows in grouped(tables["peers"], "work").items() if rows[1:]}
    figure, panels = figures.panels(len(works))
    for axes, (name, rows) in zip(panels, works.items(), strict=True):
        for key, label in zip(("headcount", "old", "new"), header[3:6], strict=True):
            axes.plot(column(rows, "n"), column(rows, key), "o-", label=label)
        axes.set(xscale="log", yscale="log", xlabel="n", title=name)
    panels[0].set_ylabel("interactions per second")
    return text, figure
