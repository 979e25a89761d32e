"""Rare events, here and on a cluster."""

import _thread
import signal
import threading

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import headcount as hc


def rumour(n, known=3):
    def meet(a, b):
        return None if a == b else {(True, True): 0.75, (False, False): 0.25}

    return hc.Protocol({True: known, False: n - known}, meet)


def everyone_knows(counts):
    return counts[False] == 0


def vote(n):
    return hc.Protocol.builtin("approx-majority", n, x="60%")


def timeless(frame):
    return frame.drop(columns="wall_seconds")


def test_a_sweep_agrees_with_exact_values_and_shows_a_failing_run():
    frame = hc.rare(vote, {"n": [5, 10]}, seed=1, failing_run=True)
    assert frame["reliable"].all()
    for row in frame.itertuples():
        exact = hc.verify(vote(row.n), exact=True)["failure_probability"]
        assert row.failure_rate == pytest.approx(exact, rel=0.4)
        assert row.eta_low < row.eta < row.eta_high
        assert list(row.failing_run["A"].iloc[[0, -1]]) == [0.6 * row.n, 0]
    assert hc.plot_failure_rate(frame).get_yscale() == "log"


def test_a_python_rule_goes_on_from_its_file_here_and_on_a_cluster(tmp_path):
    options = {"success": everyone_knows, "out": tmp_path / "r.jsonl"}
    with pytest.warns(UserWarning, match="needs 24 replicas"):
        first = hc.rare(rumour(8), replicas=3, seed=1, **options).iloc[0]
    assert (first["reliable"], first["low"], first["high"]) == (False, 0, 1)
    whole = timeless(hc.rare(rumour(8), success=everyone_knows, seed=1))
    assert whole["failure_rate"][0] == pytest.approx((3**5 - 1) / (3**8 - 1), rel=0.4)

    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, processes=True, **local) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        remote = hc.rare(rumour(8), client=client, **options)
    pd.testing.assert_frame_equal(timeless(remote), whole)
    pd.testing.assert_frame_equal(timeless(hc.rare(rumour(8), **options)), whole)
    with pytest.raises(ValueError, match="another experiment"):
        hc.rare(rumour(8, known=4), **options)


def test_a_condition_and_a_slow_run_of_a_network():
    decay = hc.Network({"X": 1}, "X -> rate 1")
    slow = hc.rare(decay, slower_than=10, seed=1)
    assert slow["failure_rate"][0] == pytest.approx(4.54e-5, rel=0.4)
    early = hc.rare(decay, event="X = 0", time=0.5, score="-X", seed=1)
    assert early["failure_rate"][0] == pytest.approx(0.393, rel=0.4)


def test_a_users_exception_is_raised_and_no_replica_is_stored_after_it(tmp_path):
    with pytest.raises(ZeroDivisionError):
        hc.rare(hc.Protocol({0: 2}, lambda a, b: (a + 1, b + 0 // (3 - a))), slower_than=50)
    calls = iter(range(10**9))
    with pytest.raises(KeyError):
        hc.rare(vote(5), success=lambda _: {0: False}[next(calls)], out=tmp_path / "r.jsonl")
    assert '"index"' not in (tmp_path / "r.jsonl").read_text()


def test_ctrl_c_and_a_budget_end_long_work():
    endless = hc.Protocol.builtin("rps", 1e9)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        hc.rare(endless, slower_than=1e9)
    with pytest.warns(UserWarning, match="larger budget"):
        assert hc.rare(endless, slower_than=1e9, budget=0.05)["ended_by"][0] == "budget"


@pytest.mark.parametrize(
    ("options", "hint"),
    [
        ({"error": 0}, "0.1% to 100%"),
        ({"budget": -1}, "above 0"),
        ({"event": "A > 1", "slower_than": 1}, "not both"),
        ({"event": lambda counts: True}, "as text"),
        ({"event": "Z > 1"}, "Z"),
        ({"client": "here"}, "distributed.Client"),
        ({"trials": 5}, "unknown keywords"),
        ({"grid": {"n": [5]}}, "give a function"),
    ],
)
def test_bad_options_are_refused_and_leave_no_file(options, hint, tmp_path):
    with pytest.raises((TypeError, ValueError), match=hint):
        hc.rare(vote(5), out=tmp_path / "r.jsonl", **options)
    assert not list(tmp_path.iterdir())
