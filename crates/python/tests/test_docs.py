"""The code in the manual runs, and its assertions hold."""

import doctest
import re

import pytest

import headcount as hc
from protocols import DOCS

# This marks a block that needs what the tests lack, such as a Slurm cluster.
NOT_RUN = "<!-- not run by the tests -->\n"


@pytest.mark.parametrize("page", ["tutorial.md", "python.md"])
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch):
    (tmp_path / "docs").symlink_to(DOCS)
    monkeypatch.chdir(tmp_path)
    text = (DOCS / page).read_text(encoding="utf-8")
    blocks = re.findall(f"(?<!{NOT_RUN})```python\n(.*?)```", text, re.DOTALL)
    assert len(blocks) >= 4
    exec(compile("\n".join(blocks), page, "exec"), {"__name__": "__main__"})


def test_the_example_in_the_package_docstring_runs():
    failed, attempted = doctest.testmod(hc)
    assert (failed, attempted) == (0, 3)
