"""Trial files: `out=` and `read_trials`."""

import enum
import json
import random
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import pytest
from pandas.testing import assert_frame_equal

import headcount as hc
from headcount._names import Names
from protocols import DOCS, Voter, debate, majority

HERE = Path(__file__).parent
STORED = sorted(DOCS.parent.glob("crates/*/tests/fixtures/*.jsonl"))
STORED = [path for path in STORED if '"headcount-trials"' in path.read_text()]
# In a process that is to be killed, these keep the sweep from ending first.
PAUSES = []


def voters(n, top):
    return hc.Protocol(
        {Voter("A"): n // 2, Voter("B"): n // 2}, debate, order="asymmetric", top=top
    )


def a_leads(counts):
    for pause in PAUSES:
        time.sleep(pause)
    return 2 * sum(count for state, count in counts.items() if state.opinion == "A") > 100


def debates(**options):
    grid = {"n": [100, 200], "top": [2, 14]}
    return hc.sweep(voters, grid, 200, time=20, success=a_leads, progress=False, **options)


KILLER = """
import os, random, signal, sys, time
import test_files

path, pauses, sizes = sys.argv[1], random.Random(1), [0]
for _ in range(10):
    if not (child := os.fork()):
        test_files.PAUSES.append(0.002)
        test_files.debates(out=path, threads=1)
        os._exit(0)
    while not os.path.exists(path) or os.path.getsize(path) < sizes[-1] + 9000:
        assert os.waitpid(child, os.WNOHANG) == (0, 0)
        time.sleep(0.002)
    time.sleep(0.02 * pauses.random())
    os.kill(child, signal.SIGKILL)
    assert os.waitpid(child, 0)[1] == signal.SIGKILL
    sizes.append(os.path.getsize(path))
"""


def test_a_sweep_that_is_killed_ten_times_ends_as_the_unbroken_one_does(tmp_path):
    path = tmp_path / "debates.jsonl"
    subprocess.run([sys.executable, "-c", KILLER, path], check=True, cwd=HERE, timeout=120)
    stored = path.read_bytes()
    stored = stored[: stored.rindex(b"\n")]
    resumed = debates(out=path)
    assert_frame_equal(resumed, debates(seed=resumed.attrs["seed"]))
    assert path.read_bytes().startswith(stored)
    assert stored.count(b"\n") < len(resumed) == path.read_bytes().count(b"\n") - 1


@pytest.mark.parametrize(
    ("make", "grid", "options"),
    [
        (lambda c, n: hc.Protocol.builtin("parity", n, c=c), {"c": [2, 3], "n": [30]}, {"time": 9}),
        (lambda lead: majority(lead=lead), {"lead": [1, 5]}, {"until": "U == 0 and B == 0"}),
        # Its interactions pass 2^64.
        (lambda: hc.Protocol({"L": 2, "F": 1e14}, {("L", "L"): ("L", "F")}), {}, {}),
        (lambda n: hc.Network({"A": n}, "A -> 2B rate 1"), {"n": [5, 9]}, {}),
    ],
)
def test_a_file_reads_back_as_the_frame_of_its_sweep(make, grid, options, tmp_path):
    path, plain = tmp_path / "trials.jsonl", hc.sweep(make, grid, 20, seed=1, **options)
    hc.sweep(make, grid, 7, seed=1, out=path, **options)
    assert_frame_equal(hc.sweep(make, grid, 20, out=path, **options), plain)
    assert len(hc.sweep(make, grid, 10, out=path, **options)) == len(plain) // 2
    assert_frame_equal(hc.read_trials(path), plain)
    with pytest.warns(UserWarning, match="20 duplicate trials count once"):
        assert_frame_equal(hc.read_trials([path, path]), plain)


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.name)
def test_the_files_of_each_format_version_open(path):
    lines = [line for line in map(json.loads, path.read_text().splitlines()) if "trial" in line]
    frame = hc.read_trials(path)
    columns = ["n", "trial", "seed", "interactions", "parallel_time", "counts"]
    found = sorted(frame[columns].to_dict("records"), key=lambda row: row["seed"])
    assert found == [{c: it[c] for c in columns} for it in sorted(lines, key=lambda it: it["seed"])]
    assert hc.summarize(frame)["trials"].sum() == len(lines) > 0


def test_a_point_is_described_as_the_command_would_be_given_it(tmp_path):
    def make(lead):
        init = {"A": 50 + lead, "B": "rest"}
        return hc.Protocol.from_file(DOCS / "examples/approx-majority.rules", 100, init)

    hc.sweep(make, {"lead": [1, 2]}, 1, time=3, out=tmp_path / "t.jsonl")
    header = json.loads((tmp_path / "t.jsonl").read_text().splitlines()[0])
    assert header["version"] == 1
    assert header["points"][1]["given"] == {"--init": '"A"=52,"B"=rest', "--until": "3"}
    assert list(hc.read_trials(tmp_path / "t.jsonl").columns[:3]) == ["init", "n", "trial"]


def test_trials_after_a_gap_are_left_out_until_it_is_filled(tmp_path):
    path = tmp_path / "trials.jsonl"
    whole = hc.trials(majority(), 10, out=path)
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(line for line in lines if '"trial":4,' not in line))
    with pytest.warns(UserWarning, match="5 later trials are left out"):
        assert len(hc.read_trials(path)) == 4
    assert_frame_equal(hc.trials(majority(), 10, out=path), whole)


def test_another_experiment_is_refused_and_the_file_is_left_alone(tmp_path):
    def protocol(lift=1, start=0, table=(0,)):
        steps = list(table)
        return hc.Protocol({start: 9}, lambda a, b: (min(a + lift + steps[0], 5), b))

    path = tmp_path / "trials.jsonl"
    hc.trials(protocol(), 5, out=path, seed=1)
    before = path.read_bytes()
    for other, options, message in [
        (protocol(), {"seed": 2}, "its seed is 1, not 2"),
        (protocol(), {"time": 1}, "its end of a trial"),
        (protocol(), {"success": bool}, "other rules"),
        (protocol(lift=2), {}, "other rules"),
        (protocol(start=1), {}, "other rules"),
        (protocol(table=[1]), {}, "other rules"),
        (majority(), {}, "another experiment"),
    ]:
        with pytest.raises(ValueError, match=message):
            hc.trials(other, 5, out=path, **options)
    assert len(hc.trials(protocol(), 5, out=path)) == 5
    assert path.read_bytes() == before


def test_a_file_is_locked_and_keeps_no_trial_whose_test_raised(tmp_path):
    path, asked = tmp_path / "trials.jsonl", []

    def success(counts):
        asked.append(counts)
        if len(asked) == 4:
            hc.trials(majority(), 1, out=path)
        return True

    with pytest.raises(ValueError, match="another process is writing it"):
        hc.trials(majority(), 10, out=path, success=success, threads=1)
    assert path.read_text().count('"trial"') == path.read_text().count('"passed":true') == 3
    assert not hc.trials(majority(), 10, out=path, success=success)["failed"].any()


def test_a_refused_call_leaves_no_file(tmp_path):
    thing = object()
    with pytest.raises(TypeError, match="a file cannot name the state"):
        hc.trials(hc.Protocol({thing: 2}, {(thing, thing): (0, 0)}), out=tmp_path / "t.jsonl")
    with pytest.raises(ValueError, match="no state `Z`"):
        hc.trials(majority(), until="Z > 1", out=tmp_path / "t.jsonl")
    assert not list(tmp_path.iterdir())


def test_a_cluster_fills_the_gaps_of_a_file(tmp_path):
    distributed = pytest.importorskip("distributed")
    path, protocol = tmp_path / "trials.jsonl", voters(20, top=2)
    hc.trials(protocol, 6, out=path, seed=1)
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(line for line in lines if '"trial":2,' not in line))
    with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
        runs = hc.trials(protocol, 12, out=path, client=client)
    assert_frame_equal(runs, hc.trials(protocol, 12, seed=1))
    assert path.read_text().count('"trial"') == 12


class Role(enum.Enum):
    UP = 1
    DOWN = 2


class Pair(NamedTuple):
    left: object
    right: object


def test_any_state_is_read_back_from_its_name():
    draw = random.Random(1)
    atoms = [None, True, -3, 2.5, float("inf"), b"\0", Fraction(1, 3), Role.UP, Voter("é'")]
    atoms += ["A", "None", "1", "a b", "inf", "Role.UP", "__import__('os')", ""]

    def state(depth):
        if depth == 0 or draw.random() < 0.4:
            return draw.choice(atoms)
        parts = [state(depth - 1) for _ in range(draw.randrange(3))]
        return draw.choice([tuple(parts), frozenset(parts), Pair(state(0), tuple(parts))])

    writer, reader = Names(), Names()
    reader.learn([Role, Pair, Voter])
    for value in (state(3) for _ in range(500)):
        assert reader.read(writer.of(value)) == value
    for text in ["__import__('os')", "Unknown(x=1)", "Role.__class__", "(", "[1]"]:
        assert reader.state(text) == text
