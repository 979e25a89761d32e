"""headcount against two versions of ppsim."""

import subprocess
from pathlib import Path
from statistics import median

from matplotlib.figure import Figure

from study import figures
from study.data import Row, Tables, column, grouped
from study.page import size, table

from .command import Work, headcount
from .environment import python_with
from .text import power

ROUNDS = 5
WORKS = [
    Work("rps", 10**4, 1000),
    Work("rps", 10**6, 300),
    Work("rps", 10**9, 10),
    Work("rps", 10**12, 0.5),
    Work("mix", 10**6, 100, q=16),
    Work("mix", 10**9, 2, q=16),
    Work("mix", 10**6, 15, q=128),
    Work("mix", 10**9, 0.5, q=128),
]
# The later version is so much slower that it gets this share of the work once, and a time limit.
SLOW_SHARE, SLOW_SECONDS = 0.05, 20
BUILD_TOOLS = ["numpy<2", "cython<3", "pandas<2.2", "wheel", "setuptools"]
# A plain install of 0.1.6 backtracks for many minutes, so its needs are installed first.
INSTALLS = {
    "0.1.6": [
        [*BUILD_TOOLS, "natsort", "tqdm", "ipywidgets", "seaborn"],
        ["--no-deps", "--no-build-isolation", "ppsim==0.1.6"],
    ],
    "1.0.2": [["ppsim==1.0.2"]],
}


def ppsim_rate(
    python: Path, work: Work, share: float, seed: int, timeout: float | None = None
) -> float:
    assert work.until is not None
    arguments = map(str, [work.protocol, work.n, work.until * share, work.q or 3, seed])
    command = [str(python), "-I", str(Path(__file__).with_name("ppsim_rate.py")), *arguments]
    result = subprocess.run(command, capture_output=True, check=True, timeout=timeout)
    return float(result.stdout.split()[-1])


def measure() -> Tables:
    old, new = (python_with(f"ppsim-{version}", INSTALLS[version]) for version in INSTALLS)
    rows = []
    for work in WORKS:
        ours, theirs = [], []
        for seed in range(1, ROUNDS + 1):
            record = headcount("run", *work.arguments(), f"--seed={seed}")
            ours.append(record["interactions"] / record["wall_seconds"])
            theirs.append(ppsim_rate(old, work, 1, seed))
        try:
            later = ppsim_rate(new, work, SLOW_SHARE, 1, SLOW_SECONDS)
        except subprocess.TimeoutExpired:
            later = None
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
greatest ratio of one turn. ppsim 1.0.2 gets {SLOW_SHARE:.0%} of the parallel time, once, and an
empty cell means that it did not finish in {SLOW_SECONDS} s. For ppsim only
`run(T, T, timer=False)` is timed, and for headcount `wall_seconds`.

{table(header, map(line, tables["peers"]))}"""
    works = grouped(tables["peers"], "work")
    figure, panels = figures.panels(len(works))
    for axes, (name, rows) in zip(panels, works.items(), strict=True):
        for key, label in zip(("headcount", "old", "new"), header[3:6], strict=True):
            axes.plot(column(rows, "n"), column(rows, key), "o-", label=label)
        axes.set(xscale="log", yscale="log", xlabel="n", title=name)
    panels[0].set_ylabel("interactions per second")
    return text, figure
