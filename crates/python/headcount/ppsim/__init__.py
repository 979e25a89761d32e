"""The interface of ppsim 0.1.6 on headcount's engines, so that its programs change one line.

>>> from headcount import ppsim
>>> sim = ppsim.Simulation({"L": 1000}, {("L", "L"): ("L", "F")})
>>> sim.run()
>>> sim.config_dict
{'F': 999, 'L': 1}
"""

from collections.abc import Iterable
from typing import NoReturn

from .. import _reactions
from .._reactions import Expression, Reaction
from .._reactions import Species as Specie
from ._simulation import Simulation
from ._snapshots import HistoryPlotter, Plotter, Snapshot, StatePlotter, TimeUpdate
from ._trials import time_trials

__all__ = [
    "Expression",
    "HistoryPlotter",
    "Plotter",
    "Reaction",
    "Simulation",
    "Snapshot",
    "Specie",
    "StatePlotter",
    "TimeUpdate",
    "species",
    "time_trials",
]

_IN_A_VOLUME = "give counts of molecules, and a volume, to headcount.Network"
_AS_A_NETWORK = "headcount.Network runs reactions as they are"
_NATIVE_WAYS = {
    "RateConstantUnits": _IN_A_VOLUME,
    "concentration_to_count": _IN_A_VOLUME,
    "reactions_to_dict": _AS_A_NETWORK,
    "replace_reversible_rxns": _AS_A_NETWORK,
    "convert_unimolecular_to_bimolecular_and_flip_reactant_order": _AS_A_NETWORK,
    "gillespy2_format": _AS_A_NETWORK,
    "stochkit_format": _AS_A_NETWORK,
    "write_stochkit_file": _AS_A_NETWORK,
    "species_in_rxns": "the columns of headcount.Simulation(network).history are the species",
    "state_enumeration": "Simulation(init_config, rule).state_list has the reachable states",
}


def species(sp: str | Iterable[str]) -> tuple[Specie, ...]:
    """The species with these names, as in `a, b = species("A B")`. It is always a tuple."""
    made = _reactions.species(sp)
    return made if isinstance(made, tuple) else (made,)


def __getattr__(name: str) -> NoReturn:
    if name in _NATIVE_WAYS:
        # An import would replace the message of an `AttributeError` with its own.
        raise NotImplementedError(f"headcount.ppsim has no {name}; {_NATIVE_WAYS[name]}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
