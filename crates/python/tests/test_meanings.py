"""What a Python rule's swaps and anomalies mean."""

import pickle

import pytest

import headcount as hc
from protocols import Voter, wary

TABLE = {("A", "B"): ("B", "A"), ("B", "A"): ("U", "U")}


def looked_up(a, b):
    return TABLE.get((a, b))


def expected_interactions(rule, **options):
    protocol = pickle.loads(pickle.dumps(hc.Protocol({"A": 1, "B": 1}, rule, **options)))
    return hc.verify(protocol, exact=True)["expected_interactions"]


def test_by_default_a_swap_mirrors_in_a_function_and_not_in_a_dict():
    assert [expected_interactions(rule) for rule in (looked_up, TABLE)] == pytest.approx([1, 2])


@pytest.mark.parametrize("rule", [TABLE, looked_up])
@pytest.mark.parametrize(("swaps", "interactions"), [("ignored", 1), ("idle", 2), ("change", 2)])
def test_a_stated_meaning_holds_for_both_forms(rule, swaps, interactions):
    assert expected_interactions(rule, swaps=swaps) == pytest.approx(interactions)


@pytest.mark.parametrize("swaps", ["ignored", "idle", "change"])
def test_only_a_swap_that_is_a_change_prevents_silence_as_in_a_file(swaps, tmp_path):
    (tmp_path / "swap.rules").write_text("A + B -> B + A")
    file = hc.Protocol.from_file(tmp_path / "swap.rules", init={"A": 2, "B": 2})
    own = hc.Protocol(file.init, lambda a, b: (b, a), swaps=swaps)
    silent = [hc.Simulation(protocol).run(5).silent for protocol in (file, own)]
    assert silent == [False, swaps != "change"]


def test_a_rule_keeps_its_own_parameter_named_swaps():
    for value in [None, 3, "idle"]:
        protocol = hc.Protocol({0: 2}, lambda a, b, swaps: None, swaps=value)
        assert protocol.params == {"swaps": value}
    assert hc.Protocol({0: 2}, lambda a, b, **rest: None, swaps=3).params == {"swaps": 3}
    with pytest.raises(ValueError, match="use 'ignored', 'idle' or 'change'"):
        hc.Protocol({0: 2}, looked_up, swaps=True)


def test_an_anomaly_fails_a_trial_at_its_very_interaction():
    sim = hc.Simulation(hc.Protocol({0: 20}, wary), seed=1).run(trace=True)
    first = sim.trace[sim.trace["initiator_after"] == 2].iloc[0]
    assert sim.anomaly == {"cause": "too high", "time": first["time"]}

    few, many = (hc.trials(hc.Protocol({0: n}, wary), 20, stop_at_anomaly=True) for n in (2, 3))
    assert not few["failed"].any()
    assert many["stopped_at_anomaly"].all()
    assert set(many["anomaly"]) == {"too high"}


def test_an_anomaly_is_mirrored_and_keeps_what_the_rule_changed():
    def rule(a, b):
        if (a.opinion, b.opinion) == ("A", "B"):
            b.opinion = "A"
            return hc.Anomaly("converted")
        return None

    runs = hc.trials(hc.Protocol({Voter("A"): 1, Voter("B"): 1}, rule), 20, seed=1)
    assert set(runs["anomaly_time"]) == {0.5}
    assert all(counts == {Voter("A"): 2} for counts in runs["counts"])
    listed = hc.Protocol({0: 2}, {(0, 0): hc.Anomaly("met", (1, 1))})
    assert hc.Simulation(listed).run().anomaly["cause"] == "met"
    with pytest.raises(TypeError, match="cannot have a probability"):
        hc.Protocol({0: 2}, {(0, 0): {hc.Anomaly("met"): 0.5}})
