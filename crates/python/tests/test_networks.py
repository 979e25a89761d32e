"""Reaction networks, as text and as expressions, and protocols in continuous time."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import headcount as hc
from protocols import DOCS

a, b, c = hc.species("A B C")
DIMER = "param bind = 2\n2A <-> B rate bind, 1/2"


def ending(network, time=3):
    simulation = hc.Simulation(network, seed=1).run(time)
    return simulation.counts, simulation.interactions, simulation.time


@pytest.mark.parametrize(
    ("reaction", "line"),
    [
        (a + b >> 2 * c, "A + B -> 2 C rate 1"),
        ((a + b | c).k(0.5).r(4), "A + B <-> C rate 0.5, 4"),
        ((a + a + b >> a * 3).f(np.float32(0.25)), "2 A + B -> 3 A rate 0.25"),
        ((2 * (a + b) + 0 * c >> None).k(Fraction(1, 3)), "2 A + 2 B -> ∅ rate 1/3"),
        (
            sum(k * x for k, x in zip(np.arange(3), (a, b, c), strict=True)) >> a,
            "B + 2 C -> A rate 1",
        ),
        (np.int64(2) * (a + b) >> None, "2 A + 2 B -> ∅ rate 1"),
        (None >> 1e3 * a, "∅ -> 1000 A rate 1"),
        (hc.Expression([]) | hc.Expression([a, a]), "∅ <-> 2 A rate 1, 1"),
    ],
)
def test_an_expression_reads_as_its_line(reaction, line):
    assert repr(reaction) == line


def test_text_expressions_and_files_give_one_run(tmp_path):
    (tmp_path / "dimer.rules").write_text(f"{DIMER}\nvolume 50\ninit A=100%")
    expressions = hc.Network({a: 1000}, [(2 * a | b).k(3).r(0.5)], volume=50)
    others = [
        hc.Network({"A": 1000}, DIMER, volume=50, bind=3),
        hc.Network(None, f"{DIMER}\ninit A=rest\nvolume 50", n=1e3, bind=3),
        hc.Protocol.from_file(tmp_path / "dimer.rules", 1000, bind=3),
        pickle.loads(pickle.dumps(expressions)),
    ]
    assert [ending(network) for network in others] == [ending(expressions)] * 4
    assert isinstance(others[-1], hc.Network)
    assert ending(hc.Network({a: 1000}, (2 * a | b).k(3).r(0.5))) != ending(expressions)


def test_species_are_keys_and_may_have_any_name():
    odd, rate, zero = hc.species(['x "+ y\\ # rate 2', "rate", "0"])
    network = hc.Network({odd: 5, c: 2}, [odd >> 2 * rate, rate >> zero])
    simulation = hc.Simulation(network, seed=1).run()
    assert (simulation.counts, simulation.counts[odd]) == ({zero: 10, c: 2}, 0)
    assert simulation.history[odd].iloc[0] == 5
    assert (simulation.silent, simulation.interactions) == (True, 15)
    assert hc.species("A") == a.name == "A"
    assert list(np.array(["A", "B"]) == a) == [True, False]
    assert "x" + a + "y" == "xAy"


def test_a_run_has_rows_a_trace_and_a_stop_at_the_very_reaction():
    network = hc.Network({}, [(None >> a).k(1e9), a >> None])
    with pytest.raises(ValueError, match="never falls silent"):
        hc.Simulation(network).run()
    simulation = hc.Simulation(network, seed=1).run(0.5, every=0.1).run(0.25, every=0.25)
    assert list(simulation.history.index) == [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75]
    assert simulation.run(until="A >= 6e8").counts[a] == 600_000_000
    assert simulation.time == pytest.approx(math.log(2.5), abs=1e-3)
    assert simulation.plot().get_ylabel() == "molecules"

    traced = hc.Simulation(hc.Network({a: 3}, 2 * a >> b), seed=1).run(trace=True)
    assert traced.trace.to_numpy().tolist() == [[1, traced.time, "2 A", "B"]]


def test_trials_sweeps_and_ensembles_follow_the_law_of_decay():
    def decay(k):
        return hc.Network({a: 1}, (a >> None).k(k))

    frame = hc.sweep(decay, {"k": [1, 10]}, trials=4000, seed=1, progress=False)
    assert list(hc.summarize(frame)["time_mean"]) == pytest.approx([1, 0.1], rel=0.08)
    bands = hc.ensemble(decay(1), 4000, every=1, time=2, seed=1, progress=False)
    assert list(bands["mean"][a]) == pytest.approx(np.exp([0, -1, -2]), abs=0.04)


def test_a_protocol_in_continuous_time_waits_for_exponential_times():
    pair = hc.Protocol({"L": 2}, {("L", "L"): ("L", "F")})
    frame = hc.trials(pair, 4000, seed=1, continuous=True, progress=False)
    assert set(frame["interactions"]) == {1}
    times = frame["parallel_time"]
    assert [times.mean(), times.std()] == pytest.approx([0.5, 0.5], rel=0.12)
    cycles = hc.Simulation(hc.Protocol.builtin("rps", 1e6), seed=1, continuous=True)
    assert cycles.run(0.1).run(0.2).time == 0.3
    assert 0 < abs(cycles.interactions - 300_000) < 3000


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: hc.Network({a: 1}, [a >> b, (b >> c).k(-1)]), ValueError, "^`B -> C rate -1`: "),
        (lambda: hc.Network({a: 1}, (a >> b).k(math.inf)), ValueError, "rate inf`: "),
        (lambda: hc.Network({a: 1}, (a >> b).k("1\ninit B=5")), TypeError, "no number"),
        (lambda: hc.Network({a: 1}, 4 * a >> b), ValueError, "at most 3"),
        (lambda: hc.Network({a: 1}, [a >> b, a >> b]), ValueError, "given twice"),
        (lambda: hc.Network({a: 1}, a >> b, volume=0), ValueError, "^volume: "),
        (lambda: hc.Network({a: 1}, a >> b, volum=1), TypeError, "volum="),
        (lambda: hc.Network({"a": 1}, a >> b), ValueError, "did you mean `A`"),
        (lambda: hc.Network({a: 1}, []), ValueError, "no reactions"),
        (lambda: hc.Network({a: 1}, ["A -> B rate 1"]), TypeError, "no reaction"),
        (lambda: hc.Network({a: 2}, "2A -> 2B"), ValueError, "no rates"),
        (lambda: hc.Network({a: 2}, "A -> B rate 1\nB -> A"), ValueError, "^reactions:2:3: "),
        (lambda: (a >> b).r(2), ValueError, "no reverse rate"),
        (lambda: a >> "B", TypeError, "no side"),
        (lambda: 0.5 * a, ValueError, "no number of molecules"),
        (lambda: hc.species("A,B"), ValueError, "commas"),
        (lambda: hc.species("A A"), ValueError, "twice"),
        (lambda: hc.verify(hc.Network({a: 2}, a >> b)), ValueError, "takes no rates"),
        (lambda: ending(hc.Network({a: 2}, a >> 1000 * a)), ValueError, r"10\^15"),
    ],
)
def test_bad_input_is_refused_with_its_cause(make, error, words):
    with pytest.raises(error, match=words):
        make()


def test_a_reaction_that_can_never_fire_is_named():
    with pytest.warns(UserWarning, match="`C -> A rate 1` can never fire") as warnings:
        hc.Network({a: 1}, [a >> b, c >> a])
    assert warnings[0].filename == __file__


def test_the_code_of_the_manual_runs():
    text = (DOCS / "networks.md").read_text(encoding="utf-8")
    blocks = [block.split("```")[0] for block in text.split("```python\n")[1:]]
    assert blocks
    exec(compile("\n".join(blocks), "networks.md", "exec"), {})
