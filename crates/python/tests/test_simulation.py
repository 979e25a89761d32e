"""One run: stopping, going on, and looking at it."""

import signal
import subprocess
import sys
import threading
import time
from dataclasses import dataclass

import pytest

import headcount as hc
from headcount import _progress
from protocols import majority

ENDLESS = hc.Protocol.builtin("rps", 1e9)


def test_a_run_stops_at_an_exact_time_and_goes_on_to_silence():
    sim = hc.Simulation(majority(10**6, lead=10**5), seed=1)
    assert sim.run(0.29).interactions == 290_000
    assert (sim.run(2).time, sim.silent) == (2.29, False)
    assert sim.run().counts == {"A": 10**6}
    assert (sim.silent, sim.output, sim.correct, sim.anomaly) == (True, True, True, None)
    assert sim.history.index[-1] == sim.time == sim.run(5).time


def test_under_jump_a_run_stops_at_the_first_configuration_that_meets_its_condition():
    protocol = hc.Protocol({"L": 1000}, {("L", "L"): ("L", "F")})
    sim = hc.Simulation(protocol, engine="jump")
    assert sim.run(lambda counts: counts["L"] <= 500).counts["L"] == 500
    assert sim.run(until=lambda counts: counts["L"] <= 500).counts["L"] == 500
    stopped = sim.interactions
    assert sim.run(0.01, until=lambda counts: False).interactions == stopped + 10
    assert sim.run(until=lambda counts: False).counts["L"] == 1


@pytest.mark.parametrize("until", [None, lambda counts: "B" not in counts])
@pytest.mark.filterwarnings("ignore:rows 0.001 apart")
def test_a_seed_fixes_the_run_whatever_the_history(until):
    def end(seed, interval):
        sim = hc.Simulation(majority(10**5, lead=100), seed=seed)
        sim.run(until=until, history_interval=interval)
        return sim.interactions, sim.history.iloc[-1].tolist(), sim.run().interactions

    assert end(1, None) == end(1, 0.001) == end(1, 100) != end(2, None)


def test_a_history_has_a_row_for_each_interval_and_is_thinned_by_default():
    protocol = hc.Protocol.builtin("rps", 1e5)
    history = hc.Simulation(protocol, seed=1).run(10, history_interval=1).history
    assert [int(time) for time in history.index] == list(range(11))
    thinned = hc.Simulation(protocol, seed=1).run(500).history
    assert 200 < len(thinned) <= 512
    assert thinned.index.to_series().diff().max() < 4


@dataclass(frozen=True)
class Voter:
    opinion: str
    strength: int | None


def test_a_history_has_a_column_level_for_each_field():
    def weaken(a, b):
        return Voter(a.opinion, None), b

    init = {Voter("no", 2): 30, Voter("yes", 10): 70}
    sim = hc.Simulation(hc.Protocol(init, weaken), seed=1).run()
    assert sim.history.columns.names == ["opinion", "strength"]
    assert list(sim.history["yes", 10].iloc[[0, -1]]) == [70, 0]
    assert sim.history_by("opinion").drop_duplicates().to_dict("records") == [{"no": 30, "yes": 70}]
    assert sim.history_by("strength").iloc[-1].to_dict() == {2: 0, 10: 0, None: 100}
    with pytest.raises(ValueError, match="their fields are"):
        sim.history_by("colour")


def test_states_of_mixed_shapes_keep_a_column_each():
    init = {(0, "T"): 1, (0,): 2, "L": 3, 1: 4, "1": 5, None: 6}
    assert sorted(hc.Simulation(hc.Protocol(init, {})).history.iloc[0]) == [1, 2, 3, 4, 5, 6]


def test_a_plot_has_a_line_for_each_state_and_names_stay_text():
    sim = hc.Simulation(hc.Protocol({"_a": 5, "$\\b$": 5}, {("_a", "_a"): ("c", "c")})).run()
    ax = sim.plot()
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["_a", "$\\b$", "c"]
    assert [line.get_ydata()[-1] for line in ax.get_lines()] == [1, 5, 4]


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (lambda: hc.Simulation(ENDLESS).run(), "give a time to run for"),
        (lambda: hc.Simulation(ENDLESS).run(-1), "negative"),
        (lambda: hc.Simulation(ENDLESS).run(float("nan")), "not a number"),
        (lambda: hc.Simulation(ENDLESS).run(until=10), "time="),
        (lambda: hc.Simulation(ENDLESS).run(lambda counts: None), "returned None"),
        (lambda: hc.Simulation(ENDLESS).run(1, history_interval=0), "above 0"),
        (lambda: hc.Simulation(ENDLESS, engine="fast"), "forest"),
        (lambda: hc.Simulation(ENDLESS, seed=-1), "seed"),
        (lambda: hc.Simulation({"A": 2}), r"Protocol\(init, rule\)"),
    ],
)
def test_bad_arguments_are_refused_with_the_fix(work, words):
    with pytest.raises((TypeError, ValueError), match=words):
        work()


def test_a_condition_that_looks_at_its_simulation_gets_an_error_and_no_deadlock():
    sim = hc.Simulation(ENDLESS)
    with pytest.raises(RuntimeError, match="counts that it is given"):
        sim.run(lambda counts: sim.time > 1)


def interrupt(work):
    """Presses Ctrl-C during `work`, from a thread that runs only if the GIL is free."""
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    # A shell starts background jobs with this signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            work()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)


def test_ctrl_c_stops_a_run_which_can_then_go_on():
    sim = hc.Simulation(ENDLESS, seed=1)
    interrupt(lambda: sim.run(1e9))
    stopped = sim.interactions
    assert sim.history.index[-1] == sim.time
    assert sim.run(0.01).interactions == stopped + 10**7


def test_ctrl_c_stops_trials_and_verify():
    interrupt(lambda: hc.trials(ENDLESS, time=1e9))
    interrupt(lambda: hc.verify(hc.Protocol.builtin("mix", 1000), max_configurations=4e9))


def test_ctrl_c_ends_a_rule_that_hangs_and_is_not_remembered_as_its_result():
    ended = threading.Event()

    def hang_once(a, b):
        try:
            while not ended.is_set():
                time.sleep(0.01)
        finally:
            ended.set()
        return 1, 1

    protocol = hc.Protocol({0: 2}, hang_once)
    interrupt(lambda: hc.Simulation(protocol))
    assert ended.wait(30)
    assert hc.Simulation(protocol).run().counts == {1: 2}


def test_python_exits_cleanly_while_interrupted_work_is_still_calling_a_rule():
    script = """
import signal, headcount as hc

def slow(a, b):
    if a == b == 12:  # Past the pairs that are asked repeatedly.
        signal.raise_signal(signal.SIGINT)
    return a + 1, b + 0 * sum(range(100_000))

signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    hc.Simulation(hc.Protocol({0: 2}, slow, order="asymmetric"))
except KeyboardInterrupt:
    print("stopped")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "stopped\n", "")


@pytest.mark.parametrize("progress", [True, False])
def test_long_work_shows_progress_unless_told_not_to(progress, capsys, monkeypatch):
    monkeypatch.setattr(_progress, "DELAY_SECONDS", 0.01)
    hc.trials(majority(), 4, success=lambda counts: time.sleep(0.15) is None, progress=progress)
    assert ("trials" in capsys.readouterr().err) == progress
