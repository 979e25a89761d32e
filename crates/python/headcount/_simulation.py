"""One run of a protocol or a reaction network."""

import json
import numbers
import os
import sys
import warnings
from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias

import pandas as pd

from . import _native, _saving
from ._history import history_frame, trace_frame
from ._numbers import Number, as_count, as_seed, as_time
from ._plots import plot_history
from ._progress import progress_bar, show_nothing
from ._protocol import Output, Protocol, require_protocol
from ._slider import history_slider
from ._states import Counts, State

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Engine: TypeAlias = Literal["auto", "agents", "jump", "batch", "forest", "direct", "tube"]


class Simulation:
    """One run of a protocol or network, which can be stopped, looked at, saved and continued.

    Args:
        seed: Fixes the run. It is drawn if absent, and kept in `seed`.
        engine: All engines are exact, and `"auto"` switches to whichever is fastest. `"direct"`
            and `"tube"` are those for networks.
        continuous: Runs a protocol in continuous time, with interactions at rate n. A network
            always runs in continuous time.
        threads: The most threads to use, which never changes the run. By default, all cores.
    """

    def __init__(
        self,
        protocol: Protocol,
        *,
        seed: int | None = None,
        engine: Engine = "auto",
        continuous: bool = False,
        threads: int | None = None,
    ) -> None:
        self._protocol = require_protocol(protocol)
        self._seed = as_seed(seed)
        self._has_warned = False
        self._continuous = continuous = bool(continuous)
        self._threads = threads = None if threads is None else as_count(threads, "threads")
        with protocol._rule_errors():
            self._run = _native.Run(
                protocol._model, self._seed, engine, threads, continuous, show_nothing
            )

    def run(
        self,
        time: Number | Callable[[Counts], object] | None = None,
        *,
        until: str | Callable[[Counts], object] | None = None,
        exact: bool = False,
        every: Number | None = None,
        history_interval: float | None = None,
        trace: bool = False,
        progress: bool = True,
    ) -> "Simulation":
        """Goes on for `time`, until a condition holds or to silence, whichever comes first.

        After Ctrl-C the simulation is intact, and can be run again. Returns `self`.

        Args:
            time: The time from now. Times add up exactly: in parallel time, calls whose times have
                the sum T take ⌊T·n⌋ interactions. As in ppsim, a function here stands for `until`.
            until: A condition such as `"L <= 5"`, at whose very interaction the run stops. Or a
                function of the counts, which is tested at least once in every 1% of the
                interactions so far.
            exact: Whether to test a function after every change, as the engine `"jump"` does.
            every: Gives `history` a row at exactly each multiple of this time. With the seed, it
                fixes the run.
            history_interval: The time between rows of `history`, as nearly as leaves the run
                unchanged. By default it grows so that each call adds at most 512 rows.
            trace: Whether to add each change to `trace`, which holds up to a million.
            progress: Whether to show a bar once the call has taken two seconds.
        """
        if callable(time):
            if until is not None:
                raise TypeError("two conditions were given; give one, and a number for time")
            time, until = None, time
        if history_interval is not None:
            if not (isinstance(history_interval, numbers.Real) and history_interval > 0):
                raise ValueError(f"history_interval is {history_interval!r}; use a time above 0")
            if every is not None:
                raise TypeError("every and history_interval both set the rows; give one of them")
            history_interval = min(history_interval, sys.float_info.max)
        protocol = self._protocol
        more = protocol._limit(time, has_condition=until is not None)
        request: dict[str, object] = {
            "time": more,
            "condition": until if isinstance(until, str) else None,
            "test": None if isinstance(until, str) else protocol._on_names(until),
            "exact": bool(exact),
            "every": as_time(every),
            "history_interval": as_time(history_interval),
            "trace": bool(trace),
        }
        total = None if more is None else _native.parse_time(more)
        with protocol._rule_errors(), progress_bar(progress, "time", total) as show:
            has_missed_rows = self._run.advance(request, show)
        if has_missed_rows and not self._has_warned:
            self._has_warned = True
            warnings.warn(
                f"rows {history_interval} apart would change this run, so the history has fewer; "
                f"give every={history_interval} for a row at exactly each multiple",
                stacklevel=2,
            )
        return self

    def set_counts(self, counts: Mapping[State, Number]) -> Self:
        """Replaces all counts, as a fault or an adversary would. Returns `self`.

        The time goes on, and `history` gets a second row at this time. A protocol keeps its number
        of agents, while a network may get any molecules.
        """
        with self._protocol._rule_errors():
            self._run.set_counts(self._protocol._named(counts), show_nothing)
        return self

    def copy(self, *, seed: int | None = None) -> Self:
        """A simulation with the same past and, unless it gets a `seed`, the same future."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        twin._load_run(self._run.save())
        if seed is not None:
            with self._protocol._rule_errors():
                twin._run.reseed(as_seed(seed), show_nothing)
        return twin

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the simulation to a file, for `load`. It replaces only an earlier such file."""
        _saving.write(path, self._state(), self._protocol)

    @classmethod
    def load(cls, path: str | os.PathLike[str], protocol: Protocol | None = None) -> Self:
        """The simulation that `save` wrote. The file is a pickle: load only one that you trust.

        Args:
            protocol: The same protocol, made again. It is needed if that cannot be pickled.
        """
        simulation = object.__new__(cls)
        given = None if protocol is None else require_protocol(protocol)
        simulation.__setstate__(_saving.read(path, given))
        return simulation

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    def __getstate__(self) -> tuple[dict[str, Any], Protocol]:
        return self._state(), self._protocol

    def __setstate__(self, saved: tuple[dict[str, Any], Protocol]) -> None:
        state, protocol = saved
        if state["init"] != protocol.init or (state["states"] is None) != (
            protocol._states is None
        ):
            raise ValueError(f"the simulation was saved with {state['protocol']}; give that one")
        self._protocol = protocol._numbered_as(state["states"] or [])
        self._seed, self._continuous = state["seed"], state["continuous"]
        self._threads, self._has_warned = state.get("threads"), False
        self._load_run(state["run"])

    def _state(self) -> dict[str, Any]:
        """All but the protocol. Every later release must read it."""
        run, states = self._run.save(), self._protocol._states
        return {
            "protocol": repr(self._protocol),
            "init": dict(self._protocol.init),
            "states": None if states is None else states.listed(),
            "seed": self._seed,
            "continuous": self._continuous,
            "threads": self._threads,
            "run": run,
        }

    def _load_run(self, saved: str) -> None:
        with self._protocol._rule_errors():
            model = self._protocol._model
            self._run, is_same = _native.Run.load(
                model, saved, self._threads, self._continuous, show_nothing
            )
        if not is_same:
            warnings.warn(
                "the saved run cannot be repeated here, as happens under another release or a "
                "changed rule; it goes on from its counts, with new random numbers",
                stacklevel=4,
            )

    @property
    def _labels(self) -> tuple[str, str]:
        return self._protocol._model.axis_labels(self._continuous)

    def __repr__(self) -> str:
        silent = ", silent" if self.silent else ""
        return f"<Simulation of {self._protocol!r}, seed={self._seed}, time={self.time:g}{silent}>"

    def _record(self, field: str) -> Any:
        return json.loads(self._run.record_json(show_nothing))[field]

    @property
    def protocol(self) -> Protocol:
        """What is being simulated."""
        return self._protocol

    @property
    def seed(self) -> int:
        """The seed that repeats this run."""
        return self._seed

    @property
    def interactions(self) -> int:
        """The interactions or reactions so far; once silent, up to the last change."""
        return self._run.interactions()

    @property
    def time(self) -> float:
        """The continuous time so far, or the parallel time: interactions divided by n."""
        return self._run.time()

    @property
    def silent(self) -> bool:
        """Whether no interaction can change anything any more."""
        return self._run.is_silent()

    @property
    def counts(self) -> Counts:
        """The states that agents are in now, each with its count. Any other counts 0."""
        return self._protocol._counts(self._run.counts())

    @property
    def output(self) -> Output:
        """What the configuration says, or `None`."""
        output: Output = self._record("output")
        return output

    @property
    def correct(self) -> bool | None:
        """Whether the output is the expected one, or `None` if none is expected."""
        correct: bool | None = self._record("correct")
        return correct

    @property
    def anomaly(self) -> dict[str, Any] | None:
        """The `cause` and `time` of the first anomaly that a rule signalled."""
        anomaly: dict[str, Any] | None = self._record("anomaly")
        return anomaly

    @property
    def history(self) -> pd.DataFrame:
        """Counts by time, with a column for each state and a column level for each field."""
        return history_frame(self._protocol, *self._run.history())

    @property
    def trace(self) -> pd.DataFrame:
        """The changes that `run(trace=True)` has seen, with what each took and gave."""
        return trace_frame(self._protocol, *self._run.trace())

    def history_by(self, field: Hashable) -> pd.DataFrame:
        """Counts by time, with a column for each value of one field of the states."""
        return history_frame(self._protocol, *self._run.history(), by=field)

    def plot(self, by: Hashable | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draws the history, of each state or of each value of the field `by`."""
        return plot_history(self.history if by is None else self.history_by(by), self._labels, ax)

    def slider(self, by: Hashable | None = None, *, yscale: str = "linear") -> Any:
        """A notebook widget: a bar chart of one row of the history, with a slider for the row."""
        history = self.history if by is None else self.history_by(by)
        return history_slider(history, self._labels, yscale)
