"""The command that the wheel installs."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import headcount as hc

COMMAND = Path(sys.executable).with_name("headcount")


def command(arguments, **options):
    return subprocess.run([COMMAND, *arguments.split()], capture_output=True, text=True, **options)


def test_it_is_of_the_same_version_and_gives_the_same_run():
    assert command("--version").stdout.split() == ["headcount", hc.__version__]
    record = json.loads(command("run slow-leader -n 50 --seed 3 --json").stdout)
    run = hc.Simulation(hc.Protocol.builtin("slow-leader", 50), seed=3).run()
    assert record["interactions"] == run.interactions


@pytest.mark.parametrize(
    ("arguments", "status"),
    [("verify slow-parity --all-n", 0), ("verify approx-majority -n 5", 1), ("run nothing", 2)],
)
def test_it_keeps_its_exit_status_and_finds_z3_without_a_path(arguments, status):
    assert command(arguments, env={}).returncode == status


def test_ctrl_c_ends_a_run():
    arguments = [COMMAND, "run", "rps", "-n", "1e9", "--until", "1e9"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as run:
        assert run.stderr.readline().startswith("seed")
        run.send_signal(signal.SIGINT)
        try:
            assert run.wait(timeout=30) in (-signal.SIGINT, 128 + signal.SIGINT)
        finally:
            run.kill()
