"""Write keys.md from the settings and the shipped options. `make docs` runs this."""

import ast
import inspect
import json
from collections.abc import Iterator
from dataclasses import is_dataclass
from itertools import pairwise
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

import yaml

from flada.scenario.settings import Config
from flada.scenario.typed import Length, OneOf, Range, TextOrFunction, flatten
from flada_pipeline.config.files import shipped_folder
from flada_pipeline.config.options import Options

PAGE = Path(__file__).parent / "reference" / "keys.md"
OPENING = """\
<!-- `make docs` writes this page from flada/scenario/settings.py and conf/. Edit those. -->

# Config keys

This page lists every key and every shipped option. A key's name ends in its unit, such as `_m` for
metres, `_s` for seconds, `_w` for watts and `_mbps` for Mbit/s. An `N` in a key stands for the
number of an entry in a list, counted from 0. [Configuration](configuration.md) says how to set the
keys, and [the glossary](glossary.md) explains the terms. The pages on
[the model](../how-it-works/model.md) give the sources of the defaults.
"""
KINDS = {bool: "true or false", int: "whole number", float: "number", str: "text"}


def page() -> str:
    return "\n".join([OPENING, *sections(Config(), "")])


def sections(defaults: Any, prefix: str) -> Iterator[str]:
    """Of one branch of the config, and then of the branches inside it."""
    schema = type(defaults)
    name = prefix.removesuffix(".")
    level = "###" if "." in name else "##"
    yield f"{level} `{name}`\n" if name else "## Top level\n"
    yield f"{inspect.getdoc(schema)}\n"
    yield from option_table(name)
    hints = get_type_hints(schema, include_extras=True)
    meanings = meanings_of(schema)
    rows = [
        [f"`{prefix}{key}`", meanings[key], spelt(getattr(defaults, key)), allowed(hint)]
        for key, hint in hints.items()
        if not is_dataclass(hint)
    ]
    yield table(["Key", "Meaning", "Default", "Allowed"], rows)
    for key, hint in hints.items():
        if is_dataclass(hint):
            yield from sections(getattr(defaults, key), f"{prefix}{key}.")
        elif get_origin(hint) is list and is_dataclass(entry := get_args(hint)[0]):
            yield from sections(entry(), f"{prefix}{key}.N.")
        elif get_origin(hint) is dict and is_dataclass(entry := get_args(hint)[1]):
            yield from sections(entry(), f"{prefix}{key}.NAME.")


def meanings_of(schema: type) -> dict[str, str]:
    """The text that stands under each field."""
    (definition,) = ast.parse(inspect.getsource(schema)).body
    return {
        field.target.id: " ".join(below.value.value.split())
        for field, below in pairwise(definition.body)
        if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr)
    }


def allowed(hint: Any) -> str:
    if get_origin(hint) in (Union, UnionType):
        (kind,) = set(get_args(hint)) - {NoneType}
        return f"{allowed(kind)}; or null"
    kind, rule = get_args(hint) if get_origin(hint) is Annotated else (hint, None)
    if isinstance(rule, TextOrFunction):
        return "text; or null"
    if isinstance(rule, OneOf):
        return ", ".join(f"`{name}`" for name in rule.names)
    if isinstance(rule, Range):
        low = "above " * rule.open_low + decimal(rule.low)
        return f"{'whole, ' * (kind is int)}{low} to {decimal(rule.high)}"
    if get_origin(kind) is dict:
        return "keys and values"
    if get_origin(kind) is list:
        (item,) = get_args(kind)
        size = f" of {rule.count}" if isinstance(rule, Length) else ""
        return "list of entries, as below" if is_dataclass(item) else f"list{size}: {allowed(item)}"
    return KINDS[kind]


def decimal(number: float) -> str:
    return f"{number:,}".removesuffix(".0")


def spelt(value: Any) -> str:
    """As it would be typed."""
    if isinstance(value, list):
        return f"`[{', '.join(spelt(item).strip('`') for item in value)}]`"
    if isinstance(value, float):
        return f"`{value:g}`"
    return f"`{value}`" if value and isinstance(value, str) else f"`{json.dumps(value)}`"


def option_table(group: str) -> Iterator[str]:
    options = Options([])
    if not (files := options.shipped.get(group)):
        return
    default = {group: None}
    for entry in yaml.safe_load((shipped_folder() / "config.yaml").read_bytes())["defaults"]:
        default |= entry if isinstance(entry, dict) else {}
    rows = []
    for name in sorted(files, key=lambda name: name != default[group]):
        lines = files[name].read_text("utf-8").splitlines()
        remarks = [line.removeprefix("# ") for line in lines if line.startswith("#")]
        changes = [
            f"`{key}` = {spelt(value)}"
            for key, value in flatten(options.content(group, name)[group]).items()
            if key != "name" or group == "allocator"
        ]
        label = f"`{group}={name}`" + " (default)" * (name == default[group])
        rows.append([label, " ".join([*remarks, ", ".join(changes)])])
    yield table(["Option", "What it sets"], rows)


def table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
