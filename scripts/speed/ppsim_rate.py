"""Prints ppsim's interactions per second. It runs in ppsim's own venv: PROTOCOL N UNTIL Q SEED."""

import sys
import time

import ppsim


def main() -> None:
    protocol, until = sys.argv[1], float(sys.argv[3])
    n, q, seed = int(sys.argv[2]), int(sys.argv[4]), int(sys.argv[5])
    counts = {state: n // q + (state < n % q) for state in range(q)}
    if protocol == "rps":
        rules = {(i, (i + 1) % 3): (i, i) for i in range(3)}
    else:
        rules = {(i, j): ((i + j) % q, (i + 2 * j + 1) % q) for i in range(q) for j in range(q)}
    order = "symmetric" if protocol == "rps" else "asymmetric"
    simulation = ppsim.Simulation(counts, rules, transition_order=order, seed=seed)
    start = time.perf_counter()
    simulation.run(until, until, timer=False)
    print(n * simulation.time / (time.perf_counter() - start))


if __name__ == "__main__":
    main()
