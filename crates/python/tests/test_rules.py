"""The forms that a rule can take."""

import pickle
import random
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pytest

import headcount as hc
from protocols import DOCS, MAJORITY, averaging, majority


def last_counts(init, rule, **keywords):
    return hc.Simulation(hc.Protocol(init, rule, **keywords), seed=1).run().counts


def mean_interactions(init, rule, **keywords):
    return hc.verify(hc.Protocol(init, rule, **keywords), exact=True)["expected_interactions"]


def test_a_dict_a_function_a_file_and_the_built_in_are_one_markov_chain():
    init = {"A": 7, "B": 5}
    protocols = [
        hc.Protocol(init, MAJORITY),
        hc.Protocol(init, lambda a, b: MAJORITY.get((a, b))),
        hc.Protocol.from_file(DOCS / "examples/approx-majority.rules", init=init),
    ]
    means = [hc.verify(protocol, exact=True)["expected_interactions"] for protocol in protocols]
    built_in = hc.verify(hc.Protocol.builtin("approx-majority", 12, x=7), exact=True)
    assert means == pytest.approx([built_in["expected_interactions"]] * 3)


@pytest.mark.parametrize(
    "rule", [{("I", "S"): ("I", "I")}, lambda a, b: ("I", "I") if a == "I" else (a, b)]
)
def test_an_asymmetric_epidemic_takes_twice_as_long_as_a_symmetric_one(rule):
    one_way = 2 * 9 * sum(1 / k for k in range(1, 10))
    init = {"I": 1, "S": 9}
    assert mean_interactions(init, rule, order="asymmetric") == pytest.approx(one_way)
    assert mean_interactions(init, rule) == pytest.approx(one_way / 2)


def test_a_pair_that_a_dict_lists_as_idle_is_not_mirrored():
    rule = {("I", "S"): ("I", "I"), ("S", "I"): None}
    assert mean_interactions({"I": 1, "S": 1}, rule) == pytest.approx(2)


def test_outcomes_happen_with_their_probabilities():
    rule = {("A", "A"): {("B", "B"): 0.1, ("C", "C"): 0.3}}
    assert mean_interactions({"A": 2}, rule) == pytest.approx(1 / 0.4)
    pairs = last_counts({"A": 2_000_000}, rule)["B"] / 2
    assert abs(pairs - 250_000) < 5 * (1e6 * 0.25 * 0.75) ** 0.5


def test_averaging_at_a_billion_keeps_its_sum_and_calls_python_once_a_pair():
    calls = Counter()

    def counted(a, b):
        calls[a, b] += 1
        return averaging(a, b)

    init = {0: 500_000_000, 100: 499_999_999, 37: 1}
    sim = hc.Simulation(hc.Protocol(init, counted, order="asymmetric"), seed=1).run(0.5)
    assert sim.interactions == 500_000_000
    assert len(sim.counts) > 20
    assert sum(value * count for value, count in sim.counts.items()) == 49_999_999_937
    assert sum(count > 1 for count in calls.values()) == 64  # The check for purity.


def test_a_swap_changes_nothing_so_averaging_falls_silent():
    assert last_counts({0: 50, 9: 50}, averaging) == {4: 50, 5: 50}


def test_a_state_space_without_bound_works():
    protocol = hc.Protocol({0: 10}, lambda a, b: (a + 1, b), order="asymmetric")
    counts = hc.Simulation(protocol, seed=1).run(1000).counts
    assert sum(value * count for value, count in counts.items()) == 10_000


@dataclass(unsafe_hash=True)
class Clock:
    hour: int = 0


@dataclass(unsafe_hash=True)
class Agent:
    role: object
    clock: Clock


def test_a_rule_with_parameters_may_mutate_nested_dataclasses():
    role = object()

    def tick(a, b, *, last):
        a.clock.hour = min(a.clock.hour + 1, last)

    start = Agent(role, Clock())
    assert last_counts({start: 20}, tick, last=3) == {Agent(role, Clock(3)): 20}
    assert start.clock.hour == 0


def test_an_exception_reaches_the_caller_with_its_pair_and_traceback():
    def fragile(a, b):
        return a + 1, b + 0 // (3 - a)

    protocol = hc.Protocol({0: 2}, fragile)
    for work in [
        lambda: hc.Simulation(protocol).run(),
        lambda: hc.trials(protocol, 5),
        lambda: hc.verify(protocol),
    ]:
        with pytest.raises(ZeroDivisionError, match=r"for the pair \(3, \d\)") as caught:
            work()
        assert caught.traceback[-1].name == "fragile"


def test_a_rule_may_fail_on_a_pair_that_never_meets():
    def one_leader(a, b):
        assert (a, b) != ("L", "L")
        return ("L", "done") if a == "L" else None

    assert last_counts({"L": 1, "F": 9}, one_leader) == {"L": 1, "done": 9}


class Two(NamedTuple):
    first: int
    second: int


@pytest.mark.parametrize(
    ("rule", "error", "words"),
    [
        (lambda a, b: "AB", TypeError, "no pair of states"),
        (lambda a, b: Two(1, 2), TypeError, "no pair of states"),
        (lambda a, b: ([a], b), TypeError, "not hashable"),
        (lambda a, b: {(1, 1): 0.7, (2, 2): 0.7}, ValueError, "add up to 1.4"),
        (lambda a, b: {(1, 1): float("nan")}, ValueError, "no probability"),
        (lambda a, b: (random.random(), b), ValueError, "draw no random numbers"),
        (lambda a: None, TypeError, "cannot take two states"),
        ({(0, 0): (1, 1, 1)}, TypeError, r"for the pair \(0, 0\)"),
        ({(5, 5): {(1, 1): -1}}, ValueError, "no probability"),
        ({"AB": (1, 1)}, TypeError, "is no pair"),
        ("majority.rules", TypeError, "Protocol.from_file"),
    ],
)
def test_a_faulty_rule_is_refused_with_the_cause(rule, error, words):
    with pytest.raises(error, match=words):
        last_counts({0: 2}, rule)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: hc.Protocol({"A": 1}, MAJORITY), "between 2 and 10"),
        (lambda: hc.Protocol({"A": 1e16}, MAJORITY), "between 2 and 10"),
        (lambda: hc.Protocol({"A": -5, "B": 9}, MAJORITY), "count of 'A'.*negative"),
        (lambda: hc.Protocol({"A": 2.5}, MAJORITY), "whole number"),
        (lambda: hc.Protocol({"A": 2}, MAJORITY, order="any"), "'asymmetric'"),
        (lambda: hc.Protocol({"A": 2}, MAJORITY, transition_order="symmetric"), "order="),
        (lambda: hc.Protocol({"A": 2}, MAJORITY, expected=True), "output="),
        (lambda: hc.Protocol.builtin("epidemc", 10), "did you mean epidemic"),
        (lambda: hc.Protocol.builtin("slow-parity", 10, x=11), "11"),
        (lambda: hc.Protocol.from_file(DOCS / "rule-files.md"), "rule-files.md:3:"),
    ],
)
def test_a_faulty_protocol_is_refused_at_once(make, words):
    with pytest.raises((TypeError, ValueError), match=words):
        make()


def test_counts_may_be_written_in_any_exact_way():
    init = {"A": 1e9, "B": "2^10", "U": np.int64(3)}
    assert hc.Protocol(init, MAJORITY).init == {"A": 10**9, "B": 1024, "U": 3}
    path = DOCS / "examples/approx-majority.rules"
    assert hc.Protocol.from_file(path, 1e3, {"U": "10%", "B": "rest"}).init == {"U": 100, "B": 900}


@pytest.mark.parametrize("name", hc.builtins())
def test_every_built_in_runs_and_survives_pickling(name):
    protocol = hc.Protocol.builtin(name, 60)
    one, other = (
        hc.Simulation(p, seed=3).run(20) for p in [protocol, pickle.loads(pickle.dumps(protocol))]
    )
    assert one.counts == other.counts
    assert set(one.history.sum(axis=1)) == {60}


def test_verify_refutes_approximate_majority_with_a_schedule_that_replays():
    protocol = majority(n=6, lead=1)
    verdict = hc.verify(protocol)
    assert not verdict["stable"]
    counts = Counter(protocol.init)
    for step in verdict["counterexample"]:
        assert Counter(step["before"]) <= counts
        counts = counts - Counter(step["before"]) + Counter(step["after"])
    assert counts == verdict["fault"]["counts"]
    assert "A" not in counts


def test_verify_proves_exact_majority_and_stops_at_its_limit():
    protocol = hc.Protocol.from_file(DOCS / "examples/exact-majority.rules", 9)
    verdict = hc.verify(protocol)
    assert (verdict["correct"], verdict["silent"], verdict["counterexample"]) == (True, True, None)
    with pytest.raises(ValueError, match="more than 3 configurations"):
        hc.verify(protocol, max_configurations=3)


def test_an_exception_in_the_output_reaches_the_caller():
    protocol = hc.Protocol({"A": 2}, {}, output=lambda counts: counts["B"])
    for work in [
        lambda: hc.Simulation(protocol).output,
        lambda: hc.trials(protocol, 5),
        lambda: hc.verify(protocol),
    ]:
        with pytest.raises(KeyError, match="B"):
            work()
