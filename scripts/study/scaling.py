"""Time and states of `parity` and `congruence` against log³ n."""

import itertools

from . import figures, page
from .data import Row, Tables, column, grouped, total, where
from .lab import Lab

PROTOCOLS = ("parity", "congruence")
SMALL = {100: 400, 316: 200, 1000: 100, 3162: 50, 10**4: 30}
LARGE = {10**5: 10, 10**6: 4, 10**7: 2, 10**8: 2, 10**9: 2}


def measure(lab: Lab) -> Tables:
    trials = SMALL | lab.pick(LARGE, {})
    times = [row for name in PROTOCOLS for row in lab.sweep(name, trials, "--stop-at-anomaly")]
    sizes = lab.pick([10**4, 10**5, 10**6, 10**7], [4096, 10**4])
    surveys = lab.in_parallel(
        lambda point: lab.survey(point[1], point[0]), itertools.product(sizes, PROTOCOLS)
    )
    states = [
        {"protocol": s["protocol"], "n": s["n"], "log": s["params"]["log"], **s["survey"]}
        for s in surveys
    ]
    return {"time": times, "states": states}


def per_log_cubed(rows: list[Row], name: str) -> list[float]:
    return [row[name] / row["log"] ** 3 for row in rows]


def levels_off(rows: list[Row], name: str) -> bool:
    """Whether the ratio to LOG³ ends no more than a tenth above where it has been."""
    ratios = [per_log_cubed(series, name) for series in grouped(rows, "protocol").values()]
    return all(series[-1] <= 1.1 * max(series[:-1]) for series in ratios)


def present(tables: Tables) -> page.Section:
    times = [row for row in tables["time"] if row["time"] is not None]
    states = tables["states"]
    figure, (absolute, relative, space) = figures.panels(3)
    summary = []
    for name in PROTOCOLS:
        rows, seen = where(times, protocol=name), where(states, protocol=name)
        figures.times(absolute, rows, name)
        figures.times(relative, rows, name, [row["log"] ** 3 for row in rows])
        space.plot(column(seen, "n"), per_log_cubed(seen, "states_seen"), "o-", label=name)
        summary.append(
            [
                f"`{name}`",
                page.exponent(rows[0], "k"),
                f"{page.number(rows[-1]['time'])} at n = {page.size(rows[-1]['n'])}",
                f"{seen[-1]['states_seen']:,} at n = {page.size(seen[-1]['n'])}",
                f"{seen[-1]['most_live_states']:,}",
            ]
        )
    absolute.set(ylabel="time to silence", title="Time", ylim=(0, None))
    relative.set(ylabel="time / LOG³", title="Time against log³ n", ylim=(0, None))
    space.set(xscale="log", xlabel="n", ylabel="states seen in a run / LOG³", ylim=(0, None))
    space.set_title("States against log³ n")
    header = ["protocol", "k in time ≈ logᵏ n", "time", "states seen", "most at once"]
    return page.Section(
        title="Time and states",
        claim="`parity` and `congruence` take O(log³ n) time and states.",
        agrees=levels_off(times, "time") and levels_off(states, "states_seen"),
        finding=(
            f"Time is {page.span(per_log_cubed(times, 'time'))} times LOG³ up to "
            f"n = {page.size(times[-1]['n'])}. A run visits "
            f"{page.span(per_log_cubed(states, 'states_seen'))} times LOG³ states."
        ),
        details=[
            page.table(header, summary),
            f"Of {total(tables['time'], 'trials'):,} runs, {total(tables['time'], 'failures')} "
            f"failed and {total(tables['time'], 'wrong')} gave a wrong answer. Runs with an "
            "anomaly are left out of the times. The number of rounds has terms of lower order "
            "than LOG², which pull k below 3. The states are those seen between the batches of "
            "one run: a lower bound on the reachable states, which are too many to enumerate.",
        ],
        figure=figure,
    )
