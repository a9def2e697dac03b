"""JSON and YAML files as plain dicts and lists."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

from ..errors import InputError
from .text import Vocabulary, read_text

MOST_GROWTH = 100


class _Loader(yaml.SafeLoader):
    """YAML that keeps names as text ("no", "007", dates) and refuses repeated keys."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise InputError(f"line {key.start_mark.line + 1}: duplicate key {key.value!r}")
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_Loader.yaml_implicit_resolvers = {}
for _tag, _pattern in (
    ("null", r"~|null|Null|NULL|"),
    ("bool", r"true|True|TRUE|false|False|FALSE"),
    ("int", r"[-+]?(0|[1-9][0-9]{0,17})"),
    ("float", r"[-+]?([0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))([eE][-+]?[0-9]+)?"),
    ("merge", r"<<"),
):
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"(?:{_pattern})$"), None)


def read_document(path: Path, encoding: str | None = None) -> dict[str, Any]:
    """The mapping in a YAML file (by its ending) or a JSON file. Errors do not name the file."""
    text = read_text(path, encoding)
    try:
        is_yaml = path.suffix.lower() in (".yaml", ".yml")
        content = _parse_yaml(text) if is_yaml else _parse_json(text)
    except RecursionError:
        raise InputError("nested too deeply") from None
    if not isinstance(content, dict):
        raise InputError("expected keys and values at the top")
    return content


def _parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_distinct, parse_int=_integer)
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file is cut off" if cut_off else f"not valid JSON: {error.msg}"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None


def _integer(digits: str) -> float:
    return int(digits) if len(digits) < 18 else float(digits)


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content:
            owner = f" of {content['name']!r}" if "name" in content else ""
            raise InputError(f"duplicate key {key!r}{owner}")
        content[key] = value
    return content


def _parse_yaml(text: str) -> Any:
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        if root and _size(root, {}) > MOST_GROWTH * len(text):
            raise InputError(f"its aliases expand to over {MOST_GROWTH} times its size")
        return root and loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{line}not valid YAML: {error.problem}") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, LookupError) as error:  # the last two from a wrong !!tag
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None


def _size(node: yaml.Node, known: dict[int, int]) -> int:
    """How many values a node stands for, once its aliases are written out."""
    if id(node) not in known:
        pairs = node.value if isinstance(node, yaml.CollectionNode) else []
        parts = [part for pair in pairs for part in (pair if isinstance(pair, tuple) else [pair])]
        known[id(node)] = 1 + sum(_size(part, known) for part in parts)
    return known[id(node)]


def known_keys(content: object, keys: Vocabulary, required: Iterable[str] = ()) -> dict[str, Any]:
    """A mapping under the proper spelling of its keys; unknown or missing ones are errors."""
    if not isinstance(content, dict):
        raise InputError(f"expected keys and values, not {content!r:.40}")
    found = _distinct([(keys.find(key), value) for key, value in content.items()])
    for key in required:
        if key not in found:
            raise InputError(f"{key!r} is missing")
    return found
