"""Prints the seconds from a Python rule to the end of its run, on one core.

It runs in the simulator's own venv: SIMULATOR PROTOCOL N UNTIL.
"""

import importlib
import os
import sys
import time

from .workloads import protocol


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    module, until = importlib.import_module(sys.argv[1]), float(sys.argv[4])
    counts, rule = protocol(sys.argv[2], int(sys.argv[3]), 0)
    start = time.perf_counter()
    if sys.argv[1] == "ppsim":
        simulation = module.Simulation(counts, rule, transition_order="asymmetric", seed=1)
        simulation.run(until, until, timer=False)
    else:
        module.Simulation(module.Protocol(counts, rule, order="asymmetric"), seed=1).run(until)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main()
