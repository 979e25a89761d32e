"""An exact, fast simulator of population protocols.

>>> import headcount as hc
>>> election = hc.Protocol({"L": 1000}, {("L", "L"): ("L", "F")})
>>> hc.Simulation(election).run().counts["L"]
1
"""

import atexit

from . import _native
from ._ensemble import ensemble
from ._network import Network
from ._plots import plot_ensemble, plot_failure_rate, plot_time
from ._protocol import Protocol, builtins
from ._rare import rare
from ._reactions import Expression, Reaction, Species, species
from ._reading import read_trials
from ._rules import Anomaly
from ._simulation import Simulation
from ._summary import summarize
from ._trials import sweep, trials
from ._verify import verify

atexit.register(_native.close)

__version__: str = _native.VERSION

__all__ = [
    "Anomaly",
    "Expression",
    "Network",
    "Protocol",
    "Reaction",
    "Simulation",
    "Species",
    "builtins",
    "ensemble",
    "plot_ensemble",
    "plot_failure_rate",
    "plot_time",
    "rare",
    "read_trials",
    "species",
    "summarize",
    "sweep",
    "trials",
    "verify",
]
