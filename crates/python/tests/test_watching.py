"""Rows, conditions, traces and ensembles."""

import pickle
import warnings
from collections import namedtuple
from fractions import Fraction

import pytest

import headcount as hc

ENGINES = ["auto", "agents", "jump", "batch", "forest"]
Agent = namedtuple("Agent", "role colour")


def election(n):
    return hc.Protocol({"L": n}, {("L", "L"): ("L", "F")})


def demote(a, b):
    if a.role == b.role == "leader":
        return a, b._replace(role="follower")


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("rows", [{}, {"every": 8}, {"history_interval": 8}])
def test_rows_show_a_switch_as_often_on_as_the_chain_has_it(engine, rows):
    rules = {("Off", "X"): ("On", "X"), ("On", "Y"): ("Off", "Y")}
    switch = hc.Protocol({"Off": 1, "X": 180, "Y": 20}, rules)
    on = hc.Simulation(switch, seed=1, engine=engine).run(4000, **rows).history["On"].iloc[1:]
    assert len(on) == 500
    assert abs(on.mean() - 0.9) < 5 * 0.3 / 500**0.5


@pytest.mark.parametrize("n", [5, 15, 49, 1000])
def test_time_adds_up(n):
    sim = hc.Simulation(hc.Protocol({"A": n}, {("A", "A"): ("A", "B"), ("A", "B"): ("A", "A")}))
    for step, calls, total in [(0.1, 100, 10 * n), (1 / n, 7, 7), (Fraction(1, 3), 3, n)]:
        before = sim.interactions
        for _ in range(calls):
            sim.run(step)
        assert sim.interactions - before == total


def test_an_interval_that_cannot_be_honoured_warns_once_and_every_honours_it():
    protocol = hc.Protocol.builtin("rps", 1e6)
    sim = hc.Simulation(protocol, seed=1)
    with pytest.warns(UserWarning, match="every=0.01"):
        sim.run(1, history_interval=0.01)
    with warnings.catch_warnings(action="error"):
        sim.run(1, history_interval=0.01)
    assert sim.counts == hc.Simulation(protocol, seed=1).run(1).run(1).counts
    times = hc.Simulation(protocol).run(1, every=0.01).history.index
    assert list(times) == [k / 100 for k in range(101)]


def test_columns_do_not_depend_on_the_run():
    listed = hc.Protocol({"Z": 2}, {("Z", "Z"): ("M", "M"), ("M", "M"): ("A", "A")})
    assert list(hc.Simulation(listed).history) == ["Z", "M", "A"]
    countdown = hc.Protocol({10: 2}, lambda a, b: (a - 4, b - 4) if a == b > 2 else None)
    assert list(hc.Simulation(countdown).history) == [2, 6, 10]


def test_a_state_without_agents_counts_zero():
    protocol = hc.Protocol(
        {"L": 9}, {("L", "L"): ("F", "F")}, output=lambda c: c["F"] + c["L"], expected=9
    )
    sim = hc.Simulation(protocol)
    assert (sim.output, sim.counts["F"], sim.counts) == (9, 0, {"L": 9})
    assert pickle.loads(pickle.dumps(sim.counts))["F"] == 0
    assert sim.run(until=lambda c: c["F"] > 0).counts["F"] == 2
    assert not hc.trials(election(5), 3, time=0, success=lambda c: c["F"] == 0)["failed"].any()
    with pytest.raises(KeyError):
        sim.counts["f"]


@pytest.mark.parametrize(
    "how",
    [
        {"until": "L <= 5"},
        {"until": lambda c: c["L"] <= 5},
        {"until": lambda c: c["L"] <= 5, "exact": True},
    ],
)
def test_ten_leaders_fall_to_five_at_the_time_of_the_chain(how):
    protocol = election(10)
    sims = [hc.Simulation(protocol, seed=seed).run(**how, progress=False) for seed in range(500)]
    assert all(sim.counts["L"] == 5 for sim in sims)
    # Nine interactions on average, with a variance of 9.99.
    assert abs(sum(sim.time for sim in sims) / 500 - 0.9) < 5 * 0.316 / 500**0.5


def test_a_function_is_tested_within_one_percent_or_at_every_change():
    protocol, half = hc.Protocol.builtin("epidemic", 1e5), lambda c: c["I"] >= 50_000
    assert hc.Simulation(protocol).run(until=half, exact=True).counts["I"] == 50_000
    sim = hc.Simulation(protocol).run(until=half)
    assert 0 <= sim.counts["I"] - 50_000 <= sim.interactions / 100


def test_a_condition_reads_the_names_and_fields_of_python_states():
    protocol = hc.Protocol({Agent("leader", "red"): 40, Agent("leader", "blue"): 60}, demote)
    sim = hc.Simulation(protocol).run(until="role=leader <= 10%")
    assert sum(count for state, count in sim.counts.items() if state.role == "leader") == 10
    numbered = hc.Protocol({1: 30}, {(1, 1): (1, 0)})
    assert hc.Simulation(numbered).run(until='"0" >= 07').counts == {1: 23, 0: 7}
    with pytest.raises(ValueError, match="follower"):
        sim.run(until="role=folower > 3")
    assert sim.run().silent


def test_trials_that_a_condition_stops_are_finished():
    runs = hc.trials(election(10), 4000, until="L <= 5", seed=1)
    assert runs["stopped"].all()
    assert not runs["unfinished"].any()
    summary = hc.summarize(runs).iloc[0]
    assert summary["stopped"] == 4000
    assert abs(summary["time_mean"] - 0.9) < 5 * 0.316 / 4000**0.5


def test_a_trace_lists_each_change():
    sim = hc.Simulation(election(6), seed=3).run(trace=True)
    assert list(sim.trace.iloc[0]) == [1, 1 / 6, "L", "L", "L", "F"]
    assert len(sim.trace) == 5
    assert sim.trace["interaction"].iloc[-1] == sim.interactions


def test_an_ensemble_is_of_the_trials_with_the_same_seed():
    settings = {"time": 3, "every": 0.5, "seed": 1}
    frame = hc.ensemble(election(20), 300, **settings)
    leaders = hc.trials(election(20), 300, **settings)["counts"].map(lambda counts: counts["L"])
    assert list(frame.index) == [k / 2 for k in range(7)]
    assert list(frame["mean"]) == ["L", "F"]
    expected = [leaders.mean(), leaders.std(), *leaders.quantile([0.05, 0.5, 0.95])]
    assert list(frame.xs("L", axis=1, level=1).iloc[-1]) == pytest.approx(expected)
    assert len(hc.plot_ensemble(frame).collections) == 2


def test_an_ensemble_groups_by_a_field():
    protocol = hc.Protocol({Agent("leader", "red"): 4, Agent("leader", "blue"): 6}, demote)
    frame = hc.ensemble(protocol, 50, every=1, by="role")
    assert frame["mean"].iloc[-1].to_dict() == {"follower": 9, "leader": 1}
