"""ppsim's `Simulation`: its clock, its history and its snapshots, around a native run."""

import bisect
import math
import numbers
import warnings
from collections.abc import Callable, Iterable, Mapping
from time import monotonic
from typing import Any, NamedTuple, NoReturn, TypeAlias

import numpy as np
import pandas as pd

from .. import _native
from .._numbers import as_seed
from .._progress import Show, progress_bar
from .._reactions import Reaction
from .._rules import Rule
from .._slider import widgets
from .._states import Counts, State, private_copy
from . import _outcomes
from ._labels import column_labels
from ._outcomes import Config, Outcomes
from ._rules import PairRules, ReactionRules
from ._snapshots import Snapshot

Condition: TypeAlias = Callable[[Counts], object]

_MAX_COUNT = 10**15
_TICK_SECONDS = 0.02
# A condition may read the time, so one that fails on silent counts gets this many more tests.
_MAX_SILENT_TESTS = 1 << 20
_TESTS_PER_LOOK_AT_SILENCE = 1 << 10


class SimulatorView(NamedTuple):
    """What can be read of ppsim's `simulator`."""

    config: Config
    n: int
    t: int
    silent: bool

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(
            f"the simulator has only config, n, t and silent, and no {name}; "
            "headcount.Simulation takes engine=, and its run(trace=True) shows single changes"
        )


class Simulation:
    """A run of a population protocol, with a row of counts for each recorded time.

    Args:
        init_config: The count of each state. Fractions are dropped.
        rule: A dict or a function from pairs of states to a pair or to `{pair: probability}`, or a
            list of reactions.
        simulator_method: `"MultiBatch"` or `"Sequential"`. Both get the fastest exact engine.
        transition_order: Under `"symmetric"`, a pair that the rule leaves alone does what its
            reverse does. `"symmetric_enforced"` also refuses two orders that disagree, and
            `"asymmetric"` takes the rule as it is.
        volume: For reactions. By default it is the number of molecules.
        continuous_time: Whether interactions come at the rate n. Reactions always do.
        time_units: A unit of `pandas.to_timedelta`, for the index of `history`.
        kwargs: Keyword arguments for a function `rule`.
    """

    time: float
    n: int
    _stepper: _native.Stepper
    _built_for: Config
    _origin: float
    """The time at which the native run began."""
    _history: pd.DataFrame | None
    _first_time_label: str | None

    def __init__(
        self,
        init_config: Mapping[State, float],
        rule: Rule | Iterable[Reaction],
        simulator_method: str = "MultiBatch",
        transition_order: str = "symmetric",
        seed: int | None = None,
        volume: float | None = None,
        continuous_time: bool = False,
        time_units: str | None = None,
        **kwargs: Any,
    ) -> None:
        if not isinstance(init_config, Mapping):
            raise TypeError("init_config must be a dict of counts, as in {'A': 60, 'B': 40}")
        if simulator_method.lower() not in ("multibatch", "sequential"):
            raise ValueError(
                f"simulator_method is {simulator_method!r}; use 'MultiBatch' or 'Sequential', "
                "or choose an engine with headcount.Simulation(protocol, engine=...)"
            )
        if kwargs and not callable(rule):
            raise TypeError(f"only a function takes parameters; remove {', '.join(kwargs)}")
        self._rules: PairRules | ReactionRules
        if isinstance(rule, Mapping) or not isinstance(rule, Iterable):
            self._rules = PairRules(init_config, rule, transition_order, kwargs)
        else:
            self._rules, continuous_time = ReactionRules(init_config, rule, volume), True
        self.seed = as_seed(seed)
        self.rng = np.random.default_rng(self.seed)
        self.continuous_time, self.time_units = bool(continuous_time), time_units
        self.state_list = [private_copy(state) for state in self._rules.states]
        self.state_dict = {state: place for place, state in enumerate(self.state_list)}
        self.column_names = column_labels(self.state_list)
        self.snapshots: list[Snapshot] = []
        self._build(self.array_from_dict(init_config))
        self._forget(time_label=None)

    def run(
        self,
        run_until: float | Condition | None = None,
        history_interval: float | Callable[[float], float] = 1.0,
        stopping_interval: float = 1.0,
        timer: bool = True,
    ) -> None:
        """Goes on for a time, until a function of the counts is true or, by default, to silence.

        Args:
            history_interval: The time between rows, or a function from the time to that.
            stopping_interval: The longest time between two tests. Each row brings one too.
            timer: Whether to show a bar once the call has taken two seconds.
        """
        start, end, total = self.time, math.inf, None
        _positive(stopping_interval, "stopping_interval")
        if run_until is None:
            is_done = self._is_silent
        elif callable(run_until):
            is_done = self._test_of(run_until)
        elif isinstance(run_until, numbers.Real) and not math.isnan(run_until):
            end, total, stopping_interval = start + run_until, run_until, math.inf
            is_done = lambda: self.time >= end  # noqa: E731
        else:
            raise TypeError(
                f"run_until is {run_until!r}; give a time, a function of the counts or None. "
                "headcount.Simulation.run takes a condition as text"
            )

        def next_row() -> float:
            step = history_interval(self.time) if callable(history_interval) else history_interval
            return self.time + _positive(step, "history_interval")

        row = next_row()
        with progress_bar(timer and not self.snapshots, "time", total) as show:
            tick, next_tick = self._ticker(show), monotonic() + _TICK_SECONDS
            try:
                while not is_done():
                    target = min(row, self.time + stopping_interval, end)
                    if not self.time < target < math.inf:
                        raise ValueError(f"no next time follows {self.time}; change the intervals")
                    while not self._stepper.advance(target - self._origin):
                        self._catch_up()
                        tick()
                    self.time = target
                    if target >= row:
                        self.add_config()
                        row = next_row()
                    if monotonic() >= next_tick:
                        tick()
                        next_tick = monotonic() + _TICK_SECONDS
            except KeyboardInterrupt:
                self._catch_up()
                raise
        if self.time != self.times[-1]:
            self.add_config()
        for snapshot in self.snapshots:
            snapshot.update()

    def reset(self, init_config: Mapping[State, float] | None = None) -> None:
        """Begins an independent run at time 0, from these counts or from the first row's."""
        self._start(self.configs[0] if init_config is None else self.array_from_dict(init_config))
        self._forget(time_label="time")

    def set_config(self, config: Mapping[State, float] | Iterable[float]) -> None:
        """Replaces the counts, by a dict or in the order of `state_list`, and records them."""
        if not isinstance(config, Mapping):
            counts = list(config)
            if len(counts) != len(self.state_list):
                raise ValueError(
                    f"there are {len(counts)} counts; give one for each of the "
                    f"{len(self.state_list)} states in state_list"
                )
            config = dict(zip(self.state_list, counts, strict=True))
        self._start(self.array_from_dict(config))
        self._origin = self.time
        self.add_config()

    def add_config(self) -> None:
        """Records the present counts and time."""
        self.configs.append(np.frombuffer(self._stepper.array(), np.int64))
        self.times.append(self.time)

    def sample_future_configuration(self, time: float, num_samples: int = 100) -> pd.DataFrame:
        """A row for each of several independent ways on for `time`. This run stays as it is."""
        if not 0 <= time < math.inf:
            raise ValueError(f"the time is {time}; use one from 0 up")
        counts, stepper = self.config_array.tolist(), self._new_stepper(self._built_for)
        samples = np.zeros((num_samples, len(counts)), np.int64)
        for sample in samples:
            stepper.start_over(counts)
            while not stepper.advance(time):
                pass
            sample[:] = np.frombuffer(stepper.array(), np.int64)
        index = pd.RangeIndex(num_samples, name="trial #")
        return pd.DataFrame(samples, index=index, columns=self.column_names)

    def sample_silence_time(self) -> float:
        """The time to silence of an independent run from the first row. This run stays as it is."""
        return time_to_silence(self._new_stepper(self.configs[0]))

    @property
    def config_dict(self) -> Counts:
        """The states that have agents now, with their counts."""
        return self._stepper.dict(self.state_list)

    @property
    def config_array(self) -> Config:
        """The counts now, in the order of `state_list`."""
        return np.frombuffer(self._stepper.array(), np.int64).copy()

    @property
    def history(self) -> pd.DataFrame:
        """The recorded counts by time, with a column for each state of `state_list`."""
        if self._history is None or len(self._history) != len(self.times):
            label = "time (continuous units)" if self.continuous_time else "time (n interactions)"
            index = pd.Index(self.times_in_units(self.times))
            if self.time_units is None:
                index.name = label if len(self.times) > 1 else self._first_time_label
            counts = np.array(self.configs)
            self._history = pd.DataFrame(counts, index, self.column_names, copy=False)
        return self._history

    @property
    def reactions(self) -> str:
        """A line for each transition that changes the counts."""
        return _outcomes.listing(self._outcomes, self.state_list)

    @property
    def enabled_reactions(self) -> str:
        """The lines of `reactions` that two of the present agents can take."""
        enabled = _outcomes.enabled(self._outcomes, self.config_array)
        return _outcomes.listing(enabled, self.state_list)

    @property
    def null_probability(self) -> float:
        """The probability that the next interaction changes no count."""
        return _outcomes.null_probability(self._outcomes, self.config_array)

    @property
    def steps_per_time_unit(self) -> float:
        """The interactions in one unit of time."""
        return self.n * self._rules.as_protocol(self.n)[1]

    @property
    def simulator(self) -> SimulatorView:
        """The counts, their sum, the interactions that the time stands for, and the silence."""
        steps = self.time_to_steps(self.time)
        return SimulatorView(self.config_array, self.n, steps, self._is_silent())

    def rule(self, a: State, b: State) -> Any:
        """What the ordered pair turns into: a pair, `{pair: probability}` or `None`."""
        outcomes, states = self._outcomes, self.state_list
        own = outcomes[(outcomes[:, :2] == [self._place(a), self._place(b)]).all(axis=1)]
        law = {(states[int(c)], states[int(d)]): p for _, _, p, c, d in own.tolist()}
        return next(iter(law)) if list(law.values()) == [1] else law or None

    def array_from_dict(self, d: Mapping[State, float]) -> Config:
        """The counts in the order of `state_list`."""
        config = np.zeros(len(self.state_list), np.int64)
        for state, count in d.items():
            if not 0 <= count <= _MAX_COUNT:
                raise ValueError(f"the count of {state!r} is {count}; use one from 0 to 10**15")
            config[self._place(state)] = int(count)
        return config

    def time_to_steps(self, time: float) -> int:
        """The whole interactions in this much time."""
        return math.floor(time * self.steps_per_time_unit)

    def times_in_units(self, times: Iterable[float]) -> Any:
        """The times as `Timedelta`s, if there are `time_units`."""
        unit: Any = self.time_units
        return times if unit is None else pd.to_timedelta(list(times), unit=unit)

    def add_snapshot(self, snap: Snapshot) -> None:
        """Has `run` keep this snapshot up to date."""
        snap.simulation = self
        snap.initialize()
        snap.update()
        self.snapshots.append(snap)

    def set_snapshot_index(self, index: int) -> None:
        """Has all snapshots show this row of the history."""
        for snapshot in self.snapshots:
            snapshot.update(index=index)

    def set_snapshot_time(self, time: float) -> None:
        """Has all snapshots show the first row at or after this time, or else the last."""
        self.set_snapshot_index(min(bisect.bisect_left(self.times, time), len(self.times) - 1))

    def snapshot_slider(self, var: str = "index") -> Any:
        """A notebook widget that moves all snapshots through the history, by index or by time."""
        toolkit, wide = widgets(), {"width": "100%"}
        if var == "index":
            rows = toolkit.IntSlider(max=len(self.times) - 1, layout=wide)
            return toolkit.interactive(self.set_snapshot_index, index=rows)
        if var == "time":
            first, last = self.times[0], self.times[-1]
            times = toolkit.FloatSlider(min=first, max=last, step=0.01, layout=wide)
            return toolkit.interactive(self.set_snapshot_time, time=times)
        raise ValueError(f"var is {var!r}; use 'index' or 'time'")

    def initialize_simulator(self, config: object) -> NoReturn:
        """Not supported."""
        raise NotImplementedError("the engines need no setting up; use set_config or reset")

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_stepper": self._stepper.save(), "_history": None, "snapshots": []}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        model, names = self._rules.model(self._built_for), self._rules.names
        loaded = _native.Stepper.load(model, names, state["_stepper"], self.continuous_time)
        self._stepper, is_same = loaded
        if not is_same:
            warnings.warn(
                "another release saved this run; it gets new random numbers", stacklevel=2
            )

    def __repr__(self) -> str:
        return f"<ppsim.Simulation of {self.n} agents, seed={self.seed}, time={self.time:g}>"

    @property
    def _outcomes(self) -> Outcomes:
        return self._rules.as_protocol(self.n)[0]

    def _place(self, state: State) -> int:
        if state not in self.state_dict:
            raise KeyError(
                f"{state!r} is not in state_list; add it to init_config with the count 0, or use "
                "headcount.Simulation.set_counts, which takes any state"
            )
        return self.state_dict[state]

    def _new_stepper(self, config: Config) -> _native.Stepper:
        model, seed = self._rules.model(config), int(self.rng.integers(1 << 63))
        return _native.Stepper(model, self._rules.names, seed, self.continuous_time)

    def _build(self, config: Config) -> None:
        self._stepper = self._new_stepper(config)
        self._built_for, self.n = config, sum(config.tolist())

    def _start(self, config: Config) -> None:
        """Has the native run begin at its own time 0. The default volume follows the counts."""
        if sum(counts := config.tolist()) == self.n:
            self._stepper.start_over(counts)
        else:
            self._build(config)

    def _forget(self, time_label: str | None) -> None:
        self.time = self._origin = 0
        self.times: list[float] = []
        self.configs: list[Config] = []
        self._history = None
        self._first_time_label = time_label
        self.add_config()

    def _is_silent(self) -> bool:
        return self._stepper.is_silent()

    def _catch_up(self) -> None:
        """Sets the time of a run that is on its way to the next look."""
        self.time = max(self.time, self._origin + self._stepper.time())

    def _test_of(self, condition: Condition) -> Callable[[], bool]:
        tests = silent_tests = 0

        def test() -> bool:
            nonlocal tests, silent_tests
            tests += 1
            if tests % _TESTS_PER_LOOK_AT_SILENCE == 0 and self._is_silent():
                silent_tests += _TESTS_PER_LOOK_AT_SILENCE
                if silent_tests > _MAX_SILENT_TESTS:
                    raise ValueError(
                        f"the run is silent at {self.config_dict}, where the condition is false; "
                        "make it hold there, or call run() to stop at silence"
                    )
            return bool(condition(self._stepper.dict(self.state_list)))

        return test

    def _ticker(self, show: Show) -> Callable[[], None]:
        """What moves the bar, and updates each snapshot whose `update_time` has passed."""
        start, updated = self.time, dict.fromkeys(map(id, self.snapshots), monotonic())

        def tick() -> None:
            show(self.time - start, "")
            for snapshot in self.snapshots:
                if monotonic() >= updated.get(id(snapshot), 0) + snapshot.update_time:
                    snapshot.update()
                    updated[id(snapshot)] = monotonic()

        return tick


def time_to_silence(stepper: _native.Stepper) -> float:
    while not stepper.advance(math.inf):
        pass
    return stepper.time()


def _positive(interval: float, name: str) -> float:
    if not interval > 0:
        raise ValueError(f"{name} is {interval}; use a time above 0")
    return interval
