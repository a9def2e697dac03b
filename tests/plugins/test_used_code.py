"""An edit to a user's file repeats the work that it can change, and no other."""

from pathlib import Path

import pytest

from flada_pipeline.store.keys import allocation_key, channel_key
from helpers import setup_of

FILE = """\
import numpy as np

SCALE = 1


def helper(gain):
    return gain * SCALE


def light(gain):
    '''Unlike metric, it is a model.'''
    return {body}


# A comment.
def metric(users):
    return 7
{more}"""
# The body of the model, further code, an edit, and whether the model must run again.
EDITS = {
    "the metric": ("helper(gain)", "", ("7", "8"), False),
    "its comment": ("helper(gain)", "", ("A comment", "Another"), False),
    "a new metric": ("gain", "", ("return 7\n", "return 7\n\n\n# New.\ndef m(): ...\n"), False),
    "an unused helper": ("gain", "", ("* SCALE", "/ SCALE"), False),
    "a used helper": ("helper(gain)", "", ("* SCALE", "/ SCALE"), True),
    "a constant": ("helper(gain)", "", ("= 1", "= 2"), True),
    "the model": ("gain * 3", "", ("3", "4"), True),
    "called at the top": ("gain", "SCALE = metric(0)", ("7", "8"), True),
    "in a default": ("gain", "def f(x=metric(0)): ...", ("7", "8"), True),
    "decorated": ("gain", "@np.vectorize\ndef f(): return metric(0)", ("7", "8"), True),
    "in a text": ("gain.query('@metric(0)')", "", ("7", "8"), True),
    "looked up": ("globals()['met' + 'ric'](gain)", "", ("7", "8"), True),
    "in its module": ("gain", "import sys\nME = sys.modules[__name__]", ("7", "8"), True),
    "imported by itself": ("gain", "import own", ("7", "8"), True),
    "a second definition": ("gain", "def light(gain): return 5", ("5", "6"), True),
}


def keys(overrides="channel.lifi.function=own.py:light metrics.m=own.py:metric"):
    setup = setup_of(overrides)
    return channel_key(setup.channel_model), allocation_key(setup)


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit(folder, edit):
    body, more, (old, new), is_used = EDITS[edit]
    text = FILE.format(body=body, more=more)
    Path("own.py").write_text(text)
    before = keys()
    Path("own.py").write_text(text.replace(old, new))
    assert [one != other for one, other in zip(keys(), before, strict=True)] == [is_used] * 2


@pytest.mark.parametrize("slot", ["channel.lifi", "channel.wifi", "movement", "demand"])
def test_a_file_in_a_models_options_is_watched(folder, slot):
    Path("own.py").write_text("def f(table): ...")
    found = []
    for text in ("first", "second"):
        Path("t.txt").write_text(text)
        found += keys(f"{slot}.function=own.py:f {slot}.options.table=t.txt")
    assert len(set(found)) == 4


def test_the_version_of_an_imported_library_counts(folder, monkeypatch):
    Path("own.py").write_text("import yaml\ndef light(gain): ...\ndef metric(): ...")
    before = keys()
    monkeypatch.setattr("flada_pipeline.store.dependencies._providers", lambda _: {"PyYAML": "0"})
    assert not set(before) & set(keys())


@pytest.mark.parametrize(("file", "edited"), [("link.py", "helper.py"), ("real/own.py", "t.txt")])
def test_what_lies_beside_the_real_file_is_watched(folder, file, edited):
    Path("real").mkdir()
    Path("real/own.py").write_text("import helper\ndef f(table): ...")
    Path("link.py").symlink_to("real/own.py")
    found = []
    for text in ("1", "2"):
        Path("real", edited).write_text(text)
        found += keys(f"demand.function={file}:f demand.options.table=t.txt")
    assert len(set(found)) == 4


def test_a_module_that_cannot_be_watched_is_warned_of(folder, warned):
    Path("own.py").write_text("import numpy, os, yaml, elsewhere\ndef f(): ...")
    keys("demand.function=own.py:f")
    (message,) = warned
    assert "own.py:f imports elsewhere" in message
