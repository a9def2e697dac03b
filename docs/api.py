"""Write python.md from the docstrings of the public names. `make docs` runs this."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import flada
import flada_pipeline
from flada.calibration.calibrate import Calibration
from flada.gym import AssociationEnv
from flada.placement.result import Placement
from flada.simulation.simulate import Simulated
from flada_pipeline.store.results import StoredResults

PAGE = Path(__file__).parent / "reference" / "python.md"
OPENING = """\
<!-- `make docs` writes this page from the docstrings. Edit those. -->

# Python reference

This page describes every public name, in the words that `help(flada.Problem)` shows too. A shape
such as (users, APs) is that of a NumPy array, with a row for each user and a column for each access
point. Arguments after a `*` must be given by name. [Use flada from Python](../how-to/python.md)
says which name serves which purpose, and [the glossary](glossary.md) explains the terms.
"""
# Each part of the page, with what it describes by name.
PARTS = {
    "The library": {f"flada.{name}": getattr(flada, name) for name in flada.__all__},
    "The pipeline": {
        f"flada_pipeline.{name}": getattr(flada_pipeline, name) for name in flada_pipeline.__all__
    },
    "Returned objects": {
        kind.__name__: kind for kind in (Simulated, Placement, Calibration, StoredResults)
    },
    "Reinforcement learning": {"flada.gym.AssociationEnv": AssociationEnv},
}
NAMES = {name: thing for part in PARTS.values() for name, thing in part.items()}
LIST_TITLES = {"Args:": "Arguments", "Attributes:": "Attributes", "Raises:": "Raises"}
WIDTH = 100


def page() -> str:
    blocks = [OPENING.rstrip()]
    for title, part in PARTS.items():
        blocks.append(f"## {title}")
        if len(part) > 1:
            blocks.append(wrap(", ".join(f"[`{name}`]({anchor(name)})" for name in part)))
        for name, thing in part.items():
            blocks += [f"### `{name}`", *describe(name, thing), *members(thing)]
    return "\n\n".join(blocks) + "\n"


def members(thing: Any) -> Iterator[str]:
    """The properties and methods that a class defines itself."""
    for name, member in vars(thing).items() if inspect.isclass(thing) else ():
        if not name.startswith("_") and (inspect.isfunction(member) or type(member) is property):
            yield f"#### `{thing.__name__}.{name}`"
            yield from describe(name, member)


def describe(name: str, thing: Any) -> Iterator[str]:
    text = inspect.getdoc(thing)
    if inspect.isfunction(thing) or "Args:" in text:
        yield f"```text\n{signature(name, thing)}\n```"
    for paragraph in text.split("\n\n"):
        yield markdown(paragraph)


def signature(name: str, thing: Any) -> str:
    """Without the types, since the docstrings give shapes and units, which say more."""
    words = []
    for parameter in inspect.signature(thing).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if inspect.isfunction(parameter.default):
            words.append(f"{parameter.name}={parameter.default.__name__}")
        elif parameter.name != "self":
            words.append(str(parameter.replace(annotation=parameter.empty)))
    return textwrap.fill(f"{name}({', '.join(words)})", 80, subsequent_indent="    ")


def markdown(paragraph: str) -> str:
    """Of plain text, a section in Google's style, or a simple table of reStructuredText."""
    first, _, rest = paragraph.partition("\n")
    if first in LIST_TITLES:
        entries = (entry.split(": ", 1) for entry in re.split(r"\n(?=\S)", textwrap.dedent(rest)))
        items = [wrap(f"- `{name}`: {linked(meaning)}", indent="  ") for name, meaning in entries]
        return "\n".join([f"**{LIST_TITLES[first]}**\n", *items])
    if first == "Returns:":
        return wrap(f"**Returns:** {linked(rest)}")
    if first.startswith("=="):
        header, *rows = (re.split(r"  +", line) for line in rest.splitlines() if line[0] != "=")
        lines = [header, ["---"] * len(header), *rows]
        return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
    return wrap(linked(paragraph))


def linked(text: str) -> str:
    """Each mention of a public name links to its description."""
    for name in NAMES:
        short = name.rpartition(".")[2]
        text = re.sub(rf"`(?:{name}|{short})`", rf"[\g<0>]({anchor(name)})", text)
    return text


def anchor(name: str) -> str:
    return "#" + name.replace(".", "").lower()


def wrap(text: str, indent: str = "") -> str:
    words = " ".join(text.split())
    return textwrap.fill(
        words, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
