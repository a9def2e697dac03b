"""The tutorial notebook, run from top to bottom in a fresh kernel."""

import re

import nbformat
import pytest
from nbclient import NotebookClient

from helpers import EXAMPLES


@pytest.mark.long
def test_it_shows_its_pictures_and_ranks_its_allocator_against_proven_optima(folder):
    notebook = nbformat.read(EXAMPLES / "tutorial.ipynb", as_version=4)
    (own,) = (cell.source for cell in notebook.cells if cell.source.startswith("def "))
    assert len(own.splitlines()) <= 10
    NotebookClient(notebook, timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 2
    assert not [output for output in outputs if output.get("name") == "stderr"]
    assert "exact proved 50 of 50 optima\n" in [output.get("text") for output in outputs]
    ranking = dict(re.findall(r"^([a-z-]+) +([\d.]+) ", outputs[-1].data["text/plain"], re.M)[:5])
    assert next(iter(ranking.items())) == ("exact", "100.0")
    assert float(ranking["strongest-signal"]) < float(ranking["least-crowded"]) < 100
    assert not list(folder.iterdir())


def test_its_links_lead_to_pages_and_headings_that_exist():
    links = re.findall(r"\]\(([^#)]+)#?([^)]*)\)", (EXAMPLES / "tutorial.ipynb").read_text("utf-8"))
    assert links
    for page, anchor in links:
        headings = re.findall(r"^#+ (.+)", (EXAMPLES / page).read_text("utf-8"), re.M)
        assert anchor in ["", *(heading.lower().replace(" ", "-") for heading in headings)]
