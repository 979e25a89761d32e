"""ppsim's `time_trials`."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from time import monotonic
from typing import Any

import pandas as pd

from .._progress import progress_bar
from .._reactions import Reaction
from .._rules import Rule
from .._states import State
from ._simulation import Condition, Simulation, time_to_silence


def time_trials(
    rule: Rule | Iterable[Reaction],
    ns: Iterable[int],
    initial_conditions: Callable[[int], Mapping[State, float]] | Sequence[Mapping[State, float]],
    convergence_condition: Condition | None = None,
    convergence_check_interval: float = 0.1,
    num_trials: int = 100,
    max_wallclock_time: float = 60 * 60 * 24,
    **kwargs: Any,
) -> pd.DataFrame:
    """The columns `n` and `time`, with a row for each trial: when it was first seen to converge.

    `headcount.sweep` gives the very interaction instead, and uses all cores.

    Args:
        initial_conditions: The counts for each of `ns`, as a list or as a function of n.
        convergence_condition: A function of the counts. By default trials run to silence.
        convergence_check_interval: The time between two tests. Each whole time brings one too.
        max_wallclock_time: Seconds, of which each n gets an equal share of what is left. No trial
            starts after its share.
        kwargs: The other arguments of `Simulation`.
    """
    sizes, deadline = list(ns), monotonic() + max_wallclock_time
    if not convergence_check_interval > 0:
        raise ValueError(f"the check interval is {convergence_check_interval}; use one above 0")
    if not callable(initial_conditions) and len(initial_conditions) < len(sizes):
        raise ValueError(f"there are {len(sizes)} values of n; give initial conditions for each")
    rows: list[tuple[int, float]] = []
    simulation: Simulation | None = None
    built_from = None
    with progress_bar(True, "trials", len(sizes) * num_trials) as show:
        for place, n in enumerate(sizes):
            share = monotonic() + (deadline - monotonic()) / (len(sizes) - place)
            config = (
                initial_conditions(n) if callable(initial_conditions) else initial_conditions[place]
            )
            if simulation is None or set(config) != built_from:
                # One seed for all would give the trials of two sizes the same random numbers.
                if simulation is not None:
                    kwargs["seed"] = int(simulation.rng.integers(1 << 63))
                simulation, built_from = Simulation(config, rule, **kwargs), set(config)
            for trial in range(num_trials):
                if monotonic() >= share:
                    break
                simulation.reset(config)
                time = _trial(simulation, convergence_condition, convergence_check_interval)
                rows.append((n, time))
                show(place * num_trials + trial + 1, "")
    return pd.DataFrame(rows, columns=["n", "time"])


def _trial(simulation: Simulation, condition: Condition | None, interval: float) -> float:
    if condition is not None:
        simulation.run(condition, stopping_interval=interval, timer=False)
        return float(simulation.time)
    # Silence lasts, so the first test that would see it follows from its time.
    fraction, whole = math.modf(time_to_silence(simulation._stepper))
    return whole + min(1, math.ceil(round(fraction / min(interval, 1), 9)) * interval)
