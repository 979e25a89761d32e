"""Times rebop or batss on a network. It runs in their own venv: PEER SEED, and JSON on stdin.

It prints a span of the network's time, and the seconds that the peer took for it.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

# A slow peer gets the first part of the work that takes it this long.
ENOUGH_SECONDS = 0.25

Prepare = Callable[[float], Callable[[], object]]


def without_halves(reactants: list[str], rate: float) -> float:
    """Both peers count a(a - 1) pairs of one species, where headcount counts half as many."""
    return rate / math.prod(math.factorial(reactants.count(name)) for name in set(reactants))


def with_rebop(network: dict[str, Any], seed: int) -> list[Prepare]:
    import rebop

    model = rebop.Gillespie()
    for reactants, products, rate in network["reactions"]:
        constant = without_halves(reactants, rate) * network["volume"] ** (1 - len(reactants))
        model.add_reaction(constant, reactants, products)
    # One species is enough to record, and spares it a table for each of the others.
    recorded = list(network["counts"])[:1]

    def prepare(sparse: bool, span: float) -> Callable[[], object]:
        options = {"rng": seed, "sparse": sparse, "var_names": recorded}
        return partial(model.run, network["counts"], span, 1, **options)

    return [partial(prepare, sparse) for sparse in (False, True)]


def with_batss(network: dict[str, Any], seed: int) -> list[Prepare]:
    import batss

    def side(names: list[str]) -> Any:
        return batss.Expression([batss.Specie(name) for name in names])

    def prepare(span: float) -> Callable[[], object]:
        reactions = [
            (side(reactants) >> side(products)).k(without_halves(reactants, rate))
            for reactants, products, rate in network["reactions"]
        ]
        counts = {batss.Specie(name): count for name, count in network["counts"].items()}
        simulation = batss.Simulation(counts, reactions, volume=network["volume"], seed=seed)
        return partial(simulation.run, span, span, stopping_interval=span, timer=False)

    return [prepare]


def timed(prepare: Prepare, first: float, longest: float) -> tuple[float, float]:
    def seconds_for(span: float) -> float:
        run = prepare(span)
        start = time.perf_counter()
        run()
        return time.perf_counter() - start

    span = min(first, longest)
    seconds = seconds_for(span)
    # So short a span shows the fixed cost of a call, which must not weigh on the figure.
    enough = max(ENOUGH_SECONDS, 10 * seconds)
    while seconds < enough and span < longest:
        span = min(longest, span * min(10, 1.5 * enough / seconds))
        seconds = seconds_for(span)
    return span, seconds


def main() -> None:
    peer = {"rebop": with_rebop, "batss": with_batss}[sys.argv[1]]
    network = json.load(sys.stdin)
    first = 100 / sum(network["counts"].values())
    timings = [timed(way, first, network["until"]) for way in peer(network, int(sys.argv[2]))]
    print(*max(timings, key=lambda timing: timing[0] / timing[1]))


if __name__ == "__main__":
    main()
