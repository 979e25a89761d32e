"""Programs and pickles of version 0.1.0 go on working."""

import pickle
from pathlib import Path

import pytest

import headcount as hc
from protocols import DOCS

RELEASED = Path(__file__).with_name("released")


@pytest.mark.parametrize("name", ["tutorial.txt", "reference.txt"])
def test_a_program_runs_and_its_assertions_hold(name, tmp_path, monkeypatch):
    (tmp_path / "docs").symlink_to(DOCS)
    monkeypatch.chdir(tmp_path)
    text = (RELEASED / name).read_text(encoding="utf-8")
    assert text.count("assert") >= 3
    exec(compile(text, name, "exec"), {"__name__": "__main__"})


def test_a_pickled_protocol_of_each_kind_runs():
    protocols = pickle.loads((RELEASED / "protocols.pickle").read_bytes())
    ends = [hc.Simulation(protocol).run().counts for protocol in protocols]
    assert ends == [{"L": 1, "F": 49}] * 3


def test_the_frames_keep_their_columns_in_order():
    runs = hc.trials(hc.Protocol.builtin("slow-leader", 5), 2)
    released = "n trial seed interactions parallel_time silent output anomaly anomaly_time wrong"
    assert " ".join(runs.columns).startswith(f"{released} failed unfinished unjudged counts")
    released = "n trials failures anomalies wrong unfinished unjudged failure_rate low high"
    times = "time_mean time_sd time_median time_p95 time_max"
    assert " ".join(hc.summarize(runs).columns).startswith(f"{released} {times}")
