"""`verify(all_n=True)`. These tests need z3."""

import os
import signal
import threading
import time
from collections import Counter, namedtuple

import pytest

import headcount as hc
from protocols import DOCS

NO_TIE_RULE = {("A", "B"): ("a", "b"), ("A", "b"): ("A", "a"), ("B", "a"): ("B", "b")}
MAJORITY = {**NO_TIE_RULE, ("a", "b"): ("b", "b")}
CLAIM = {"all_n": True, "expect": "A > B", "opinion": lambda state: state in "Aa"}

Bird = namedtuple("Bird", "ill level")


def test_built_ins_and_files_are_proved_by_name_or_as_objects():
    by_name = hc.verify("slow-congruence", all_n=True, params={"m": 7})
    assert by_name["all_n"] == "proved"
    assert by_name["inputs"] == ("(1,F)", "(0,t)")
    assert by_name["query"].endswith("(check-sat)\n")
    assert hc.verify(hc.Protocol.builtin("slow-congruence", 9, m=7), all_n=True) == by_name
    assert hc.verify(DOCS / "examples/threshold.rules", all_n=True)["all_n"] == "proved"
    with pytest.raises(ValueError, match="built from n"):
        hc.verify("parity", all_n=True)


def test_a_python_rule_is_proved_in_its_own_states():
    def climb(a, b, size):
        if size in (a.level, b.level):
            return a._replace(level=size), b._replace(level=size)
        if a.level == b.level > 0:
            return a._replace(level=a.level + 1), b
        return None

    flock = hc.Protocol({Bird(True, 1): 0, Bird(False, 0): 2}, climb, size=3)
    claim = {"all_n": True, "opinion": lambda bird: bird.level == 3}
    proof = hc.verify(flock, expect="ill=True >= 3", **claim)
    assert proof["all_n"] == "proved"
    assert proof["inputs"] == (Bird(True, 1), Bird(False, 0))
    for layer in proof["layers"]:
        weights = Counter(layer["weights"])
        for rule in layer["rules"]:
            assert sum(weights[s] for s in rule["after"]) < sum(weights[s] for s in rule["before"])
    assert hc.verify(flock, expect="ill=True >= 4", **claim)["input"] == {Bird(True, 1): 3}


def test_a_state_without_agents_is_an_input_too():
    protocol = hc.Protocol({"A": 5, "B": 0}, NO_TIE_RULE)
    refuted = hc.verify(protocol, **CLAIM)
    assert (refuted["all_n"], refuted["input"]) == ("refuted", {"A": 1, "B": 1})
    assert [step["after"] for step in refuted["counterexample"]] == [("a", "b")]
    assert hc.verify(protocol, given="A != B", **CLAIM)["all_n"] == "proved"


def test_what_no_proof_can_cover_is_refused():
    init = {"A": 3, "B": 2}
    says_true_when_small = hc.Protocol(init, {}, output=lambda c: c["A"] < 99, expected=True)
    with pytest.raises(TypeError, match="cannot see inside output="):
        hc.verify(says_true_when_small, all_n=True)
    with pytest.raises(ValueError, match="built from n"):
        hc.verify(hc.Protocol(init, lambda a, b, n: None, n=5), **CLAIM)
    counter = hc.Protocol({1: 2}, lambda a, b: (a + b, 0))
    with pytest.raises(ValueError, match="does not grow with n"):
        hc.verify(counter, all_n=True, expect='"1" > 0', opinion=lambda state: True)
    with pytest.raises(ValueError, match="no input state; choose from A, B"):
        hc.verify(hc.Protocol(init, MAJORITY), **{**CLAIM, "expect": "A > C"})
    with pytest.raises(TypeError, match="give True, False or None"):
        hc.verify(hc.Protocol(init, MAJORITY), **{**CLAIM, "opinion": str.upper})
    with pytest.raises(ZeroDivisionError):
        hc.verify(hc.Protocol(init, lambda a, b: 1 / 0), **CLAIM)
    with pytest.raises(TypeError, match="need all_n=True"):
        hc.verify(hc.Protocol(init, MAJORITY), expect="A > B")


def test_a_solver_that_is_missing_or_hangs(tmp_path):
    with pytest.raises(RuntimeError, match="pip install z3-solver"):
        hc.verify("slow-leader", all_n=True, solver=tmp_path / "z3")
    solver, pid = tmp_path / "z3", tmp_path / "pid"
    solver.write_text(f"#!/bin/sh\necho $$ > '{pid}.new'; mv '{pid}.new' '{pid}'; exec sleep 999\n")
    solver.chmod(0o755)

    def press_ctrl_c():
        while not pid.exists():
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=press_ctrl_c, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        hc.verify("slow-leader", all_n=True, solver=solver)
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid.read_text()), 0)

    late = hc.verify("slow-leader", all_n=True, solver=solver, time_limit=0.1, max_configurations=9)
    assert (late["all_n"], late["out_of_time"]) == ("unknown", True)
