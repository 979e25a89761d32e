"""Views of a simulation that `run` keeps up to date."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from .._progress import new_bar
from .._states import State
from ._labels import natural_order
from ._outcomes import Config

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._simulation import Simulation

_MAX_LEVEL_LABEL_CHARS = 60


class Snapshot:
    """The base of all views. A subclass extends `initialize` and `update`.

    Attributes:
        simulation: Set by `Simulation.add_snapshot`.
        update_time: The seconds between two updates during a run.
        time, config: What the latest update saw.
    """

    simulation: "Simulation | None" = None
    update_time: float = 0.1
    time: float | None = None
    config: Config | None = None

    def initialize(self) -> None:
        """Called once, when the snapshot has got its simulation."""
        self._attached()

    def update(self, index: int | None = None) -> None:
        """Takes the time and counts of this row of the history, or else the present ones."""
        simulation = self._attached()
        if index is None:
            self.time, self.config = simulation.time, simulation.config_array
        else:
            self.time, self.config = simulation.times[index], simulation.configs[index]

    def _attached(self) -> "Simulation":
        if self.simulation is None:
            raise ValueError("the snapshot has no simulation; pass it to add_snapshot")
        return self.simulation


class TimeUpdate(Snapshot):
    """A bar that shows the time simulated since it was added, out of `time_bound`."""

    def __init__(self, time_bound: float | None = None, update_time: float = 0.2) -> None:
        self.update_time = update_time
        self.pbar = new_bar("time", time_bound)

    def initialize(self) -> None:
        """Notes the time from which it counts."""
        self.start_time = self._attached().time

    def update(self, index: int | None = None) -> None:
        """Moves the bar."""
        super().update(index)
        assert self.time is not None
        self.pbar.update(self.time - self.start_time - self.pbar.n)


class Plotter(Snapshot):
    """The base of views that draw on a figure of their own, `fig`, with the axes `ax`.

    Args:
        state_map: Gives a state its category, or `None` to leave it out. By default each state is
            its own.
        sort_by: `"categories"` sorts them. Any other value keeps the order of `state_list`.
    """

    fig: "Figure"
    ax: "Axes"

    def __init__(
        self,
        state_map: Callable[[State], Any] | None = None,
        update_time: float = 0.5,
        yscale: str = "linear",
        sort_by: str = "categories",
    ) -> None:
        self.state_map, self.update_time = state_map, update_time
        self.yscale, self.sort_by = yscale, sort_by

    def initialize(self) -> None:
        """Makes the figure, and finds the `categories`."""
        import matplotlib.pyplot as plt

        states = self._attached().state_list
        mapped = list(states if self.state_map is None else map(self.state_map, states))
        found = [c for c in dict.fromkeys(mapped) if c is not None or self.state_map is None]
        self.categories = natural_order(found) if self.sort_by == "categories" else found
        places = {category: place for place, category in enumerate(self.categories)}
        self._matrix = np.zeros((len(states), len(places)), np.int64)
        for row, category in zip(self._matrix, mapped, strict=True):
            if category in places:
                row[places[category]] = 1
        self.fig, self.ax = plt.subplots()

    def _scale(self, headroom: float) -> None:
        n = self._attached().n
        self.ax.set_yscale(self.yscale)
        top = headroom * n if self.yscale == "linear" else 2 * n
        self.ax.set_ylim(0.5 if self.yscale == "log" else 0, top)

    def _draw(self) -> None:
        """Repaints a window or a widget. A figure for a file is painted when it is saved."""
        canvas = self.fig.canvas
        if canvas.required_interactive_framework or hasattr(canvas, "send_event"):
            canvas.draw()
            canvas.flush_events()


class StatePlotter(Plotter):
    """A bar for each category."""

    def initialize(self) -> None:
        """Makes the bars. Call it again after a change of `state_map`."""
        super().initialize()
        names = [str(category) for category in self.categories]
        colours = [f"C{place}" for place in range(len(names))]
        self._bars = self.ax.bar(range(len(names)), 0, color=colours)
        rotation = 90 * (sum(map(len, names)) > _MAX_LEVEL_LABEL_CHARS)
        self.ax.set_xticks(range(len(names)), names, rotation=rotation, parse_math=False)
        self._scale(headroom=1)

    def update(self, index: int | None = None) -> None:
        """Sets the heights, and the time in the title."""
        super().update(index)
        assert self.config is not None
        for bar, count in zip(self._bars, self.config @ self._matrix, strict=True):
            bar.set_height(count)
        self.ax.set_title(f"Time {self.time: .3f}")
        self._draw()


class HistoryPlotter(Plotter):
    """A line for each category, over the whole history."""

    def initialize(self) -> None:
        """Makes the lines."""
        super().initialize()
        self._lines = [self.ax.plot([], label=str(category))[0] for category in self.categories]
        legend = self.ax.legend(self._lines, map(str, self.categories), loc="upper right")
        for text in legend.get_texts():
            text.set_parse_math(False)
        self._scale(headroom=1.1)

    def update(self, index: int | None = None) -> None:
        """Draws all rows so far."""
        super().update(index)
        simulation = self._attached()
        history = simulation.history
        for line, counts in zip(self._lines, (history.to_numpy() @ self._matrix).T, strict=True):
            line.set_data(simulation.times, counts)
        self.ax.set_xlabel(str(history.index.name or simulation.time_units or ""))
        self.ax.relim()
        self.ax.autoscale_view(scaley=False)
        self._draw()
