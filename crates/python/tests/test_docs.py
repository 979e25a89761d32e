"""The code in the manual runs, and its assertions hold."""

import doctest
import re

import nbclient
import nbformat
import pytest

import headcount as hc
from protocols import DOCS

# This marks a block that needs what the tests lack, such as a Slurm cluster.
NOT_RUN = "<!-- not run by the tests -->\n"


@pytest.mark.parametrize("page", ["python.md", "ppsim.md"])
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch):
    (tmp_path / "docs").symlink_to(DOCS)
    monkeypatch.chdir(tmp_path)
    text = (DOCS / page).read_text(encoding="utf-8")
    blocks = re.findall(f"(?<!{NOT_RUN})```python\n(.*?)```", text, re.DOTALL)
    assert blocks
    exec(compile("\n".join(blocks), page, "exec"), {"__name__": "__main__"})


def test_the_tutorial_runs_from_top_to_bottom_and_draws_its_pictures(tmp_path, monkeypatch):
    def shown(notebook):
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
        return [kind for output in outputs for kind in output.get("data", [output.get("name")])]

    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(DOCS / "tutorial.ipynb", as_version=4)
    stored = shown(notebook)
    fresh = shown(nbclient.execute(notebook, cwd=tmp_path, timeout=120))
    assert fresh.count("image/png") == stored.count("image/png") == 3
    assert "application/vnd.jupyter.widget-view+json" in fresh


def test_the_slider_draws_the_row_that_it_is_moved_to():
    sim = hc.Simulation(hc.Protocol.builtin("parity", 30), seed=1).run(20, every=10)
    slider, image = sim.slider(by="stage", yscale="symlog").children
    pictures = [bytes(image.value)]
    for slider.value in (2, 0):
        pictures.append(bytes(image.value))
    assert slider.max == 2
    assert pictures[0].startswith(b"\x89PNG")
    assert pictures[0] == pictures[2] != pictures[1]


def test_the_example_in_the_package_docstring_runs():
    failed, attempted = doctest.testmod(hc)
    assert (failed, attempted) == (0, 3)
