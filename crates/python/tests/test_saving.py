"""Replacing the counts of a simulation, and copying, pickling and saving it."""

import copy
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import headcount as hc
from protocols import MAJORITY, Voter, averaging, debate, majority, wary

pytestmark = pytest.mark.filterwarnings("error")

HERE = Path(__file__).parent
A, B, C = hc.species("A B C")
ELECTION = {("L", "L"): ("L", "F")}


def vote(n):
    return hc.Protocol({"A": n // 2, "B": n // 2}, MAJORITY)


def simulations():
    """Each kind of model and engine, in the middle of a run."""
    voters = hc.Protocol({Voter("A"): 600, Voter("B"): 500}, debate, order="asymmetric", top=3)
    network = hc.Network({A: 10**5}, [(2 * A | B).k(2).r(0.5), B >> C])
    for engine in ["agents", "jump", "batch", "forest"]:
        yield hc.Simulation(vote(5000), seed=1, engine=engine, threads=1).run(1.3)
    yield hc.Simulation(vote(10**8), seed=2).run(until="U >= 10%").run(0.3, every=0.07)
    yield hc.Simulation(voters, seed=3).run(until=lambda counts: len(counts) > 5)
    yield hc.Simulation(hc.Protocol({0: 20, 300: 20}, averaging), seed=4).run(0.5)
    yield hc.Simulation(hc.Protocol.builtin("parity", 100), seed=5).run(30)
    yield hc.Simulation(vote(100), seed=6).run(0.2, trace=True).run(until=bool, exact=True)
    yield hc.Simulation(network, seed=7).run(0.1).set_counts({A: 7, C: 2}).run(0.5)
    for continuous in [False, True]:
        sim = hc.Simulation(hc.Protocol({0: 50}, wary), seed=8, continuous=continuous).run(3)
        yield sim.set_counts({0: 49, -2: 1}).run(0.7)


def ending(sim):
    sim.run(0.45).run(3)
    return sim.time, sim.interactions, sim.counts, sim.anomaly, sim.history.to_csv(), len(sim.trace)


def test_a_pickle_ends_in_another_process_as_the_unbroken_run_does():
    unbroken, pickled = [ending(sim) for sim in simulations()], list(simulations())
    script = (
        "import pickle, sys, test_saving\n"
        "sims = pickle.load(sys.stdin.buffer)\n"
        "pickle.dump([test_saving.ending(sim) for sim in sims], sys.stdout.buffer)"
    )
    command = [sys.executable, "-W", "error::UserWarning", "-c", script]
    done = subprocess.run(command, input=pickle.dumps(pickled), capture_output=True, cwd=HERE)
    assert done.stderr == b""
    assert pickle.loads(done.stdout) == unbroken
    assert [ending(sim) for sim in pickled] == unbroken
    assert unbroken[-1][3]["time"] < 3


def test_a_run_that_has_passed_a_checkpoint_is_repeated_too():
    sim = hc.Simulation(hc.Protocol({0: 10}, lambda a, b: (1 - a, b)), seed=1, engine="forest")
    while not json.loads(sim._run.save())["session"]["checkpoint"]["interactions"]:
        sim.run(50_000)
    assert ending(copy.deepcopy(sim)) == ending(sim)


def test_a_copy_shares_the_past_and_with_a_seed_has_a_future_of_its_own():
    for continuous in [False, True]:
        sim = hc.Simulation(majority(1000), seed=1, continuous=continuous).run(1)
        past, twin = sim.history, copy.copy(sim)
        others = [sim.copy(seed=seed) for seed in (1, 1, 2)]
        pd.testing.assert_frame_equal(others[0].history, past)
        first, same, second = map(ending, others)
        assert ending(twin) == ending(sim) != first == same != second


def test_a_file_is_replaced_only_if_it_holds_a_simulation(tmp_path):
    sim, path = hc.Simulation(hc.Protocol({"L": 99}, ELECTION), seed=1), tmp_path / "run.sim"
    sim.save(path)
    sim.run(2).save(path)
    assert ending(hc.Simulation.load(path)) == ending(sim)
    assert list(tmp_path.iterdir()) == [path]

    saved = path.read_bytes()
    for data, message in [
        (saved[:-40], "is damaged"),
        (saved.replace(b" 1\n", b" 2\n", 1), "upgrade headcount"),
        (b"my thesis", "no saved simulation"),
    ]:
        path.write_bytes(data)
        with pytest.raises(ValueError, match=message):
            hc.Simulation.load(path)
    with pytest.raises(FileExistsError, match="name another file"):
        sim.save(path)
    assert path.read_bytes() == b"my thesis"


def test_a_protocol_that_cannot_be_pickled_is_given_again(tmp_path):
    sim, path = hc.Simulation(majority(lead=9), seed=1).run(1), tmp_path / "run.sim"
    sim.save(path)
    with pytest.raises(ValueError, match="make the protocol again"):
        hc.Simulation.load(path)
    with pytest.raises(ValueError, match="was saved with <Protocol rules, n=100>"):
        hc.Simulation.load(path, majority())
    assert ending(hc.Simulation.load(path, sim.protocol)) == ending(sim)


def test_under_a_changed_rule_a_run_goes_on_from_its_counts(tmp_path):
    sim, path = hc.Simulation(hc.Protocol({"L": 999}, ELECTION), seed=1).run(2), tmp_path / "run"
    sim.save(path)
    slower = hc.Protocol({"L": 999}, {("L", "L"): {("L", "F"): 0.1}})
    with pytest.warns(UserWarning, match="goes on from its counts"):
        loaded = hc.Simulation.load(path, slower)
    assert (loaded.time, loaded.counts) == (2, sim.counts)
    assert loaded.run().counts["L"] == 1


@pytest.mark.filterwarnings("ignore:the saved run cannot be repeated")
def test_a_file_of_format_version_1_opens():
    sim = hc.Simulation.load(HERE / "fixtures/simulation-v1")
    assert (sim.time, sim.seed, sim.anomaly["cause"]) == (4, 1, "too high")
    assert sim.history.loc[3.0].to_numpy().sum(axis=1).tolist() == [50, 50]
    assert not sim.trace.empty
    assert sim.run(1).time == 5


@pytest.mark.parametrize("continuous", [False, True])
def test_a_run_from_replaced_counts_has_their_law(continuous):
    # Three leaders among ten agents become one after 90/6 + 90/2 interactions on average.
    sim = hc.Simulation(hc.Protocol({"L": 10}, ELECTION), seed=1, continuous=continuous).run()

    def mean_recovery(counts):
        starts = [sim.set_counts(counts).run(history_interval=99).time for _ in range(400)]
        times = np.diff(starts)
        assert len(set(times)) > 50
        return (times.mean() - 6) / (times.std() / len(times) ** 0.5)

    assert abs(mean_recovery({"L": 3, "F": 7})) < 4
    assert abs(mean_recovery({"L": 10})) > 4


def test_replaced_counts_get_a_row_and_may_hold_new_states():
    sim = hc.Simulation(hc.Protocol({0: 5, 2: 5}, averaging), seed=1).run(0.1)
    sim.set_counts({100: 1, 0: 9}).run(0)
    assert sim.history.loc[0.1][100].tolist() == [0, 1]
    assert sim.run().counts == {10: 10}


def test_counts_that_do_not_fit_are_refused_and_change_nothing():
    sim = hc.Simulation(majority(), seed=1).run(1)
    builtin = hc.Simulation(hc.Protocol.builtin("epidemic", 10), seed=1)
    twin = sim.copy()
    for subject, counts, message in [
        (sim, {"A": 99}, "add up to 99, and the run has 100"),
        (sim, {"A": 99, "Z": 1}, "has the state 'Z'"),
        (sim, {"A": 101, "B": -1}, "the count of 'B'"),
        (builtin, {"Z": 10}, "epidemic has no state `Z`"),
    ]:
        with pytest.raises(ValueError, match=message):
            subject.set_counts(counts)
    assert ending(sim) == ending(twin)
