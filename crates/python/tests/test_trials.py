"""Trials and sweeps, here and on a cluster."""

import os
import signal
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import headcount as hc
from protocols import majority


def test_the_failure_rate_agrees_with_the_exact_one_and_not_with_another_inputs():
    summary = hc.summarize(hc.trials(majority(20, lead=1), 20_000, seed=1)).iloc[0]
    right, other = (
        hc.verify(majority(n, lead=1), exact=True)["wrong_probability"] for n in (20, 14)
    )
    slack = summary["high"] - summary["low"]  # About four standard deviations.
    assert abs(summary["failure_rate"] - right) < slack < abs(summary["failure_rate"] - other)


def test_results_depend_on_the_seed_and_not_on_the_threads():
    one, two = (hc.trials(majority(), 300, seed=5, threads=threads) for threads in (1, 2))
    pd.testing.assert_frame_equal(one, two)
    drawn = hc.trials(majority(), 300)
    assert not drawn.equals(one)
    assert drawn.equals(hc.trials(majority(), 300, seed=drawn.attrs["seed"]))


def test_a_failed_trial_replays_from_its_seed():
    trial = hc.trials(majority(), 100, seed=1).query("failed").iloc[0]
    sim = hc.Simulation(majority(), seed=trial["seed"]).run()
    assert (sim.interactions, sim.counts) == (trial["interactions"], trial["counts"])
    assert sim.correct is False


def test_a_users_test_judges_trials_even_if_they_are_cut_off():
    frame = hc.trials(majority(), 200, time=1, success=lambda c: c["A"] > c["B"], seed=1)
    assert list(frame["failed"]) == [c["A"] <= c["B"] for c in frame["counts"]]
    assert frame["failed"].any()
    assert not frame["unfinished"].any()


def test_a_trial_that_is_cut_off_is_never_a_success():
    summary = hc.summarize(hc.trials(majority(), 50, time=1)).iloc[0]
    assert list(summary[["failures", "unfinished", "low", "high"]]) == [0, 50, 0, 1]


def test_trials_with_nothing_to_judge_them_by_are_marked():
    summary = hc.summarize(hc.trials(hc.Protocol({"A": 2}, {}), 5)).iloc[0]
    assert list(summary[["failures", "unfinished", "unjudged"]]) == [0, 0, 5]


def test_no_failures_give_an_upper_bound():
    summary = hc.summarize(hc.trials(hc.Protocol.builtin("slow-leader", 10), 100)).iloc[0]
    assert summary["high"] == pytest.approx(1 - 0.025 ** (1 / 100))


def test_anomalies_of_parity_are_failures_with_a_cause():
    protocol = hc.Protocol.builtin("parity", 30, c=1)
    frame = hc.trials(protocol, 20, seed=1, stop_at_anomaly=True)
    assert frame["failed"].any()
    assert frame["failed"].equals(frame["anomaly"].notna())
    assert frame["failed"].equals(frame["anomaly_time"] > 0)


def test_times_leave_out_trials_stopped_at_an_anomaly_but_not_those_cut_off_after_one():
    protocol = hc.Protocol.builtin("parity", 100, c=2.5)
    cut_off = hc.trials(protocol, 60, seed=1, time=500)
    assert (cut_off["anomaly"].notna() & ~cut_off["silent"]).any()
    summary = hc.summarize(cut_off).iloc[0]
    assert summary["time_mean"] == pytest.approx(cut_off["parallel_time"].mean())

    stopped = hc.trials(protocol, 60, seed=1, stop_at_anomaly=True)
    times = stopped["parallel_time"][stopped["anomaly"].isna()]
    assert 1 < len(times) < 60
    expected = [times.mean(), times.std(), times.median(), times.quantile(0.95), times.max()]
    for frame in stopped, stopped.drop(columns="stopped_at_anomaly"):
        assert list(hc.summarize(frame).filter(like="time_").iloc[0]) == pytest.approx(expected)


def test_a_sweep_has_independent_points_and_plots_a_series_for_each_other_value():
    frame = hc.sweep(majority, {"n": [60, 100], "lead": [1, 25]}, 200, seed=1)
    summary = hc.summarize(frame)
    assert summary[["n", "lead"]].to_numpy().tolist() == [[60, 1], [60, 25], [100, 1], [100, 25]]
    assert list(summary["failures"] > 0) == [True, False, True, False]
    assert frame["seed"].is_unique
    for ax in hc.plot_failure_rate(frame), hc.plot_time(frame):
        ax.figure.canvas.draw()
        assert [text.get_text() for text in ax.get_legend().get_texts()] == ["1", "25"]


@pytest.mark.parametrize(
    "values", [[{"A": 3}, {"A": 4}], [[1], [2]], [(1, 2), (2, 3)], list(np.eye(2))]
)
def test_a_grid_of_collections_is_summarized_and_plotted(values):
    frame = hc.sweep(lambda k: majority(), {"k": values}, 3, seed=1)
    assert list(hc.summarize(frame)["trials"]) == [3, 3]
    assert len(hc.plot_time(frame, "k").lines[0].get_xdata()) == 2


def test_no_column_of_a_summary_can_hide_a_key_of_the_grid():
    for column in hc.summarize(hc.trials(majority(), 1)).columns.drop("n"):
        with pytest.raises(ValueError, match="rename"):
            hc.sweep(lambda **_: majority(), {column: [1]}, 1)


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (lambda: hc.trials(majority(), 0), "from 1 to"),
        (lambda: hc.trials(majority(), 1e12), "headcount trials"),
        (lambda: hc.trials(majority(), threads=0), "threads"),
        (lambda: hc.trials(majority(), stop=3), "unknown keywords"),
        (lambda: hc.trials(majority(), client="cluster"), "distributed.Client"),
        (lambda: hc.trials(majority(), 1e6, success=lambda counts: int("x")), "invalid literal"),
        (lambda: hc.sweep(majority, {"n": [10, 10]}), "repeats"),
        (lambda: hc.sweep(majority, {"seed": [1]}), "rename"),
        (lambda: hc.sweep(majority, {"n": []}), "no value of 'n'"),
        (lambda: hc.sweep(lambda n: majority(), {"n": [10, 11]}), "would merge"),
        (lambda: hc.summarize(pd.concat([hc.trials(majority(), 2, seed=1)] * 2)), "twice"),
        (lambda: hc.plot_time(hc.trials(majority(), 2), "lead"), "set x to"),
    ],
)
def test_bad_arguments_are_refused_with_the_fix(work, words):
    with pytest.raises((TypeError, ValueError), match=words):
        work()


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_sweep_on_a_cluster_equals_the_local_one_though_a_worker_is_killed(client, tmp_path):
    @dataclass(unsafe_hash=True)
    class Load:
        value: int

    def balance(a, b, *, step):
        if a.value - b.value > step:
            a.value -= step
            b.value += step

    def make(n, step):
        return hc.Protocol({Load(0): n // 2, Load(9): n // 2}, balance, step=step)

    victim = min(client.run(os.getpid).values())
    judged, killed = [], tmp_path / "killed"

    def success(counts):
        if os.getpid() == victim:
            judged.append(None)
            if len(judged) == 20:
                killed.touch()
                os.kill(victim, signal.SIGKILL)
        return len(counts) <= 3

    def sweep(**options):
        return hc.sweep(make, {"n": [60], "step": [1, 3]}, 150, seed=7, success=success, **options)

    pd.testing.assert_frame_equal(sweep(client=client), sweep())
    assert killed.exists()


def test_built_ins_and_rule_files_run_on_workers_that_lack_the_file(client, tmp_path):
    path = tmp_path / "leader.rules"
    path.write_text("init L=rest\n2L -> L + F")
    protocols = hc.Protocol.from_file(path, 50), hc.Protocol.builtin("slow-parity", 50)
    path.unlink()
    for protocol in protocols:
        remote = hc.trials(protocol, 30, seed=1, client=client)
        pd.testing.assert_frame_equal(remote, hc.trials(protocol, 30, seed=1))


def test_an_exception_on_a_worker_reaches_the_caller_with_its_pair(client):
    with pytest.raises(ZeroDivisionError, match=r"for the pair \(0, 0\)"):
        hc.trials(hc.Protocol({0: 2}, lambda a, b: (a / b, b)), 3, client=client)
