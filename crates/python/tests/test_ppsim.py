"""`headcount.ppsim`, against what ppsim 0.1.6 itself gave (see scripts/compatibility.sh)."""

import doctest
import json
import pickle
import random
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from compatibility import findings
from headcount import ppsim
from protocols import MAJORITY

PROGRAMS = Path(__file__).with_name("ppsim_programs")
UNDER_PPSIM = json.loads((PROGRAMS / "under_ppsim.json").read_text())


@pytest.mark.parametrize("program", sorted(PROGRAMS.glob("*.py")), ids=lambda path: path.stem)
def test_a_program_finds_what_it_finds_under_ppsim(program):
    found = findings.run(program, "headcount")
    plt.close("all")
    assert findings.differences(found, UNDER_PPSIM[program.stem]) == []


def test_the_comparison_notices_a_slightly_slower_rule(tmp_path):
    text = (PROGRAMS / "recovery.py").read_text()
    (tmp_path / "slow.py").write_text(text.replace('("knows", "knows")}', '{("knows",) * 2: 0.9}}'))
    found = findings.differences(
        findings.run(tmp_path / "slow.py", "headcount"), UNDER_PPSIM["recovery"]
    )
    assert len(found) == 1
    assert "standard errors apart" in found[0]


def test_the_example_in_the_docstring_runs():
    assert tuple(doctest.testmod(ppsim)) == (0, 4)


def test_a_pair_that_only_swaps_or_stays_mirrors_its_reverse():
    for idle in [("A", "B"), ("B", "A")]:
        rule = {("A", "B"): idle, ("B", "A"): ("U", "U")}
        assert ppsim.Simulation({"A": 1, "B": 1}, rule).reactions == "A, B  -->  U, U"
    sim = ppsim.Simulation({"A": 1, "B": 1}, rule, transition_order="asymmetric")
    assert sim.reactions == "A, B  -->  U, U      with probability 0.5"
    assert (sim.rule("A", "B"), sim.rule("B", "A"), sim.null_probability) == (None, ("U", "U"), 0.5)


@pytest.mark.parametrize("rule", [MAJORITY, "reactions"])
def test_a_pickle_and_samples_leave_the_run_as_it_is(rule):
    a, b = ppsim.species("A B")
    rule = [(a + b | 2 * b).k(2)] if rule == "reactions" else rule
    sims = [ppsim.Simulation({a: 600, b: 400}, rule, seed=1) for _ in range(2)]
    for sim in sims:
        sim.set_config({a: 700, b: 700})
        sim.run(1.3)
    sims[1].sample_future_configuration(1, 3)
    sims.append(pickle.loads(pickle.dumps(sims[1])))
    for sim in sims:
        sim.run(2)
    assert sims[0].history.equals(sims[1].history)
    assert sims[0].history.equals(sims[2].history)


def test_time_follows_a_new_population():
    sim = ppsim.Simulation({0: 10}, lambda a, b: (1, b), transition_order="asymmetric", seed=1)
    sim.reset({0: 10**6})
    sim.run(1)
    assert sim.config_dict[0] == pytest.approx(10**6 / 2.718282, rel=0.01)
    assert (sim.simulator.n, sim.simulator.t, sim.simulator.silent) == (10**6, 10**6, False)
    assert 10 < sim.sample_silence_time() < 25


def test_ctrl_c_leaves_a_run_that_can_go_on():
    class Impatient(ppsim.Snapshot):
        update_time = 0

        def update(self, index=None):
            super().update(index)
            if self.time > 0:
                raise KeyboardInterrupt

    sim = ppsim.Simulation({0: 10**12}, lambda a, b: (1 - a, b))
    sim.add_snapshot(Impatient())
    with pytest.raises(KeyboardInterrupt):
        sim.run(1000, 1000)
    assert 0 < sim.time < 1000
    sim.snapshots.clear()
    sim.run(1e-6)
    assert sim.times == [0, sim.time]


def test_what_is_not_supported_names_the_native_way():
    a, b = ppsim.species("A B")
    sim = ppsim.Simulation({"A": 2, "B": 2}, MAJORITY)
    for call, error, message in [
        (lambda: ppsim.Simulation({a: 2}, [2 * a >> b]), ValueError, "headcount.Network"),
        (lambda: ppsim.Simulation({0: 2}, lambda a, b: (a + 1, b)), ValueError, "headcount.Proto"),
        (lambda: ppsim.RateConstantUnits, NotImplementedError, "headcount.Network"),
        (lambda: sim.simulator.urn, AttributeError, "headcount.Simulation"),
        (lambda: sim.set_config({"Z": 4}), KeyError, "set_counts"),
        (lambda: sim.run("A > 1"), TypeError, "headcount.Simulation.run"),
    ]:
        with pytest.raises(error, match=message):
            call()


def test_bad_input_is_refused(monkeypatch):
    monkeypatch.setattr("headcount.ppsim._simulation._MAX_SILENT_TESTS", 5000)

    def make(rule=MAJORITY, **options):
        return ppsim.Simulation({"A": 2, "B": 2}, rule, **options)

    uneven = {("A", "B"): ("A", "A"), ("B", "A"): ("B", "B")}
    for call, message in [
        (lambda: make(uneven, transition_order="symmetric_enforced"), "different results"),
        (lambda: make(transition_order="both"), "transition_order is 'both'"),
        (lambda: make(lambda a, b: (a, random.choice("AB"))), "draw no random numbers"),
        (lambda: make().run(1, 0), "history_interval is 0"),
        (lambda: make().set_config([1, 2]), "one for each of the 3 states"),
        (lambda: make().set_config({"A": -1}), "the count of 'A'"),
        (lambda: make().run(lambda config: False, 1e9), "the run is silent"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    assert make(transition_order="symmetric_enforced").reactions == make().reactions
