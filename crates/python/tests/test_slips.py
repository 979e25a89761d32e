"""Warnings about slips in names, and the parameters of rule files."""

import pickle
import re

import pytest

import headcount as hc
from protocols import DOCS, MAJORITY

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("init", "rules", "words"),
    [
        (
            {"A": 6, "B": 4},
            {("A", "B"): ("U", "U"), ("A", "u"): ("A", "A")},
            "the rule for ('A', 'u') can never fire: nothing starts as `'u'`, and no rule that "
            "can fire makes it; is it meant to be the same as `'U'`?",
        ),
        ({"a": 6, "B": 4}, MAJORITY, "`'a'` is in no rule; did you mean `'A'`?"),
        ({"A": 6, "B": 4, "blank": 5}, MAJORITY, "`'blank'` is in no rule"),
        ({"1": 5, 0: 5}, {(1, 0): (1, 1)}, "`'1'` is in no rule; did you mean `1`?"),
        ({"A": 6, "B": 4}, MAJORITY | {("B", "U"): ("B", "b")}, "did you mean `'B'`?"),
    ],
)
def test_a_slip_in_a_dict_is_named_where_the_protocol_is_made(init, rules, words):
    with pytest.warns(UserWarning, match="rule") as caught:
        hc.Protocol(init, rules)
    assert any(words in str(warning.message) for warning in caught)
    assert {warning.filename for warning in caught} == {__file__}


def test_states_that_are_meant_get_no_warning():
    assert hc.Protocol({"A": 6, "B": 4}, MAJORITY).n == 10
    assert hc.Protocol({"L": 6, "l": 0}, {("L", "L"): ("L", "l")}).n == 6
    assert hc.Protocol({"A": 6, "B": 4, "W": 5}, MAJORITY | {("W", "W"): None}).n == 15


def test_a_slip_in_a_file_is_named_with_its_line(tmp_path):
    path = tmp_path / "vote.rules"
    path.write_text((DOCS / "examples/approx-majority.rules").read_text().replace("A + U", "A + u"))
    with pytest.warns(UserWarning, match=re.escape("vote.rules: line 8 can never fire")):
        hc.Protocol.from_file(path, 100)


def test_a_file_takes_its_parameters_as_keywords(tmp_path):
    path = tmp_path / "spread.rules"
    path.write_text("param x = 1, p = 0.5\ninit I=x, S=rest\nI + S -> 2I @ p")
    protocol = pickle.loads(pickle.dumps(hc.Protocol.from_file(path, 50, x="10%", p=0.25)))
    assert protocol.params == {"p": 0.25, "x": "10%", "init": "I=5,S=45"}
    with pytest.raises(ValueError, match="no parameter is called `pp`"):
        hc.Protocol.from_file(path, 50, pp=1)
