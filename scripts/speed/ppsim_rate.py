"""Prints ppsim's interactions per second, once for each line of its input.

It runs in ppsim's own venv: PROTOCOL N UNTIL Q.
"""

import sys
import time

import ppsim

from .workloads import protocol


def main() -> None:
    name, n, until, q = sys.argv[1], int(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4])
    for seed, _ in enumerate(sys.stdin, 1):
        # After a `reset`, a run of `average` can return in a hundredth of the time.
        simulation = ppsim.Simulation(
            *protocol(name, n, q), transition_order="asymmetric", seed=seed
        )
        start = time.perf_counter()
        simulation.run(until, until, timer=False)
        print(f"rate {n * simulation.time / (time.perf_counter() - start)}", flush=True)


if __name__ == "__main__":
    main()
