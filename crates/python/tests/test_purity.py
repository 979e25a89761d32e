"""Rules that draw random numbers, and rules that recurse."""

import random
import subprocess
import sys
import threading

import numpy as np
import pytest

import headcount as hc

RNG = np.random.default_rng(1)
REFUSAL = "draw no random numbers"


def infect_if(happens):
    return lambda a, b: ("I", "I") if (a, b) == ("I", "S") and happens() < 1e-9 else None


@pytest.mark.parametrize("draw", [random.random, np.random.rand, lambda: np.random.normal(9)])
@pytest.mark.parametrize(
    "work", [lambda p: hc.Simulation(p).run(), lambda p: hc.trials(p, 5, threads=2), hc.verify]
)
def test_a_draw_from_a_global_generator_is_refused_however_rarely_it_matters(draw, work):
    with pytest.raises(ValueError, match=REFUSAL):
        work(hc.Protocol({"I": 1, "S": 9}, infect_if(draw)))


def test_a_draw_from_a_generator_that_the_rule_names_is_refused():
    enclosed = random.Random(1)
    for rule, params in [
        (lambda a, b: (1, 1) if RNG.random() < 1e-9 else None, {}),
        (lambda a, b: (1, 1) if enclosed.random() < 1e-9 else None, {}),
        (lambda a, b, rng: (1, 1) if rng.rand() < 1e-9 else None, {"rng": np.random.RandomState()}),
    ]:
        with pytest.raises(ValueError, match=REFUSAL):
            hc.Simulation(hc.Protocol({0: 2}, rule, **params)).run()


@pytest.mark.parametrize("last", [3, 60, 150])
def test_a_draw_in_one_late_pair_is_refused_with_that_pair(last):
    def climb(a, b):
        return (a + 1, b + 1) if a == b <= last and (a < last or random.random() < 1e-9) else None

    with pytest.raises(ValueError, match=REFUSAL) as refusal:
        hc.Simulation(hc.Protocol({0: 2}, climb)).run()
    assert f"({last}, {last})" in refusal.value.__notes__[0]


def test_draws_outside_the_rule_are_no_fault():
    done = threading.Event()

    def draw():
        while not done.wait(1e-4):
            random.random()
            np.random.rand()

    protocol = hc.Protocol({0: 2}, lambda a, b: (a + 1, b + 1) if a == b < 60 else None)
    thread = threading.Thread(target=draw)
    thread.start()
    try:
        frame = hc.trials(protocol, 20, threads=2, success=lambda _: np.random.rand() < 2)
    finally:
        done.set()
        thread.join()
    assert list(frame["counts"]) == [{60: 2}] * 20


def test_a_rule_may_recurse_as_deep_as_python_allows():
    script = """
import functools, sys
import headcount as hc

@functools.lru_cache(maxsize=0)  # This puts each level on the machine's stack.
def depth(k):
    return k and 1 + depth(k - 1)

for levels in (8_000, 40_000):
    sys.setrecursionlimit(2 * levels + 100)
    make = lambda: hc.Protocol({0: 2}, lambda a, b: (1, depth(levels)) if a == b == 0 else None)
    assert hc.trials(make(), 2)["counts"][0] == {1: 1, levels: 1}
    assert hc.Simulation(make()).run().counts == {1: 1, levels: 1}
"""
    subprocess.run([sys.executable, "-c", script], check=True)
