"""Plain data to dataclasses, with one-line errors that name the key and what is allowed.

Pydantic would do the checks, but needs as much code to give these messages, and makes importing
flada a third slower.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, is_dataclass, replace
from functools import cache
from os import PathLike, fspath
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from ..errors import InputError, unknown
from ..files.text import Vocabulary, located, parse_number

T = TypeVar("T")
SCALARS = (bool, int, float, str)
PLAIN = {*SCALARS, NoneType, list, dict}
TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Range:
    low: float = -math.inf
    high: float = math.inf
    open_low: bool = False

    def check(self, value: float, key: str) -> float:
        if not self.low <= value <= self.high or (self.open_low and value == self.low):
            low = f"above {self.low:,.10g}" if self.open_low else f"at least {self.low:,.10g}"
            high = f" and at most {self.high:,.10g}" if self.high < math.inf else ""
            raise InputError(f"{key} is {value:.10g}; allowed: {low}{high}")
        return value


@dataclass(frozen=True)
class OneOf:
    names: tuple[str, ...]

    def check(self, value: str, key: str) -> str:
        return value if value in self.names else Vocabulary(key, self.names).find(value)


@dataclass(frozen=True)
class Length:
    count: int

    def check(self, value: list[Any], key: str) -> list[Any]:
        if len(value) != self.count:
            raise InputError(f"{key} has {len(value)} values; allowed: {self.count}")
        return value


@dataclass(frozen=True)
class TextOrFunction:
    def check(self, value: Any, key: str) -> Any:
        if value is None or callable(value):
            return value
        _expect(isinstance(value, str), value, key, "FILE.py:FUNCTION, or in Python a function")
        return value.strip()


class Shape(NamedTuple):
    """A type hint, taken apart once for all the values that it is to check."""

    kind: Any  # Any, a scalar type, a dataclass, list or dict
    inner: "Shape | None" = None  # of a list's or dict's values
    optional: bool = False
    rules: tuple[Any, ...] = ()


def build(schema: type[T], data: object) -> T:
    """An instance of `schema`, with defaults for what `data` leaves out."""
    built: T = _convert(_shape(schema), data, "", construct=True)
    return built


def normalise(schema: object, data: object, key: str = "") -> Any:
    """`data`, checked, with its keys spelt and its values typed as in `schema`."""
    return _convert(_shape(schema), data, key, construct=False)


def as_data(settings: Any) -> dict[str, Any]:
    """The reverse of `build`. Unlike `dataclasses.asdict`, it leaves a user's objects alone."""
    schema: Any = type(settings)
    shapes = _field_shapes(schema)
    return {name: _as_data(shape, getattr(settings, name)) for name, shape in shapes.items()}


def _as_data(shape: Shape, value: Any) -> Any:
    inner = shape.inner or shape
    if type(value) is dict:
        return {key: _as_data(inner, item) for key, item in value.items()}
    if type(value) is list:
        return [_as_data(inner, item) for item in value]
    return as_data(value) if is_dataclass(shape.kind) and value is not None else value


def locate(schema: Any, dotted: str) -> tuple[list[str], object]:
    """The proper path of a dotted key, and its type."""
    path: list[str] = []
    for part in dotted.split("."):
        schema = _bare(schema)
        if isinstance(schema, type) and is_dataclass(schema):
            part = _field(schema, part, ".".join(path))
            schema = _hints(schema)[part]
        elif get_origin(schema) in (list, dict):
            schema = get_args(schema)[-1]
        elif schema is not Any:
            raise InputError(f"unknown key {dotted!r}; {'.'.join(path)} takes a value")
        path.append(part)
    return path, schema


def flatten(data: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings under dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in data.items():
        nested = isinstance(value, dict) and value
        flat |= flatten(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
    return flat


def merged(old: Any, new: Any) -> Any:
    """Nested settings key by key. Any other value, a list too, replaces the old one."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: merged(old.get(key), value) for key, value in new.items()}
    return new


def _bare(hint: Any) -> Any:
    """A type without its constraints and without `| None`."""
    while get_origin(hint) in (Annotated, Union, UnionType):
        hint = get_args(hint)[0]
    return hint


@cache
def _hints(schema: Any) -> dict[str, Any]:
    return get_type_hints(schema, include_extras=True)


def _shape(hint: Any) -> Shape:
    origin, args = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return _shape(args[0])._replace(optional=NoneType in args)
    if origin is Annotated:
        bare = _shape(args[0])
        return bare._replace(rules=bare.rules + args[1:])
    return Shape(origin, _shape(args[-1])) if origin in (list, dict) else Shape(hint)


@cache
def _field_shapes(schema: Any) -> dict[str, Shape]:
    return {name: _shape(hint) for name, hint in _hints(schema).items()}


@cache
def _keys(schema: Any) -> Vocabulary:
    return Vocabulary("key", _hints(schema))


def _field(schema: Any, name: object, parent: str) -> str:
    if str(name) not in _keys(schema):
        message = unknown("key", name, _hints(schema))
        if str(name).partition(".")[0] in _hints(schema):
            message = (
                f"unknown key {name!r}; here, write each part of a dotted key one level deeper"
            )
        raise InputError(message.replace(repr(name), repr(_join(parent, name)), 1))
    return _keys(schema).find(name)


def _join(parent: str, name: object) -> str:
    return f"{parent}.{name}" if parent else str(name)


def _convert(shape: Shape, value: Any, key: str, construct: bool, default: Any = None) -> Any:
    """`default` is what the parent gives a branch, which may differ from its class's defaults."""
    kind, inner = shape.kind, shape.inner
    if type(value) not in PLAIN:
        value = _plain(value)
    if value is None and shape.optional:
        return value
    if kind in SCALARS:
        value = _scalar(kind, value, key)
    elif inner is None:
        value = value if kind is Any else _branch(kind, value, key, construct, default)
    elif kind is list:
        _expect(isinstance(value, list), value, key, "a list in [ ]")
        value = [_convert(inner, v, f"{key}[{k}]", construct) for k, v in enumerate(value)]
    else:
        _expect(isinstance(value, dict), value, key, "keys and values")
        value = {str(k): _convert(inner, v, _join(key, k), construct) for k, v in value.items()}
    for rule in shape.rules:
        value = rule.check(value, key)
    return value


def _branch(schema: Any, value: Any, key: str, construct: bool, default: Any) -> Any:
    shapes = _field_shapes(schema)
    if not isinstance(value, dict) and hasattr(schema, "SHORT_FOR"):
        value = {schema.SHORT_FOR: value}
    _expect(isinstance(value, dict), value, key, f"the keys {', '.join(shapes)}")
    usual = default or schema()
    found = {}
    for given, item in value.items():
        name = given if given in shapes else _field(schema, given, key)
        path = _join(key, name)
        if name in found:
            raise InputError(f"duplicate key {path!r}")
        found[name] = _convert(shapes[name], item, path, construct, getattr(usual, name))
    if not construct:
        return found
    return replace(default, **found) if default else schema(**found)


def _plain(value: Any) -> Any:
    """What a Python caller may pass, as a file would give it."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, PathLike):
        return fspath(value)
    return list(value) if isinstance(value, tuple) else value


def _scalar(hint: type, value: Any, key: str) -> Any:
    if hint is bool:
        _expect(str(value).lower() in TRUTH, value, key, "true or false")
        return TRUTH[str(value).lower()]
    if hint is str:
        _expect(type(value) in (str, int, float), value, key, "text")
        return str(value).strip()
    if isinstance(value, str):
        with located(key):
            value = parse_number(value)
    _expect(type(value) in (int, float) and abs(value) < 1e300, value, key, "a number")
    _expect(hint is float or value == int(value), value, key, "a whole number")
    return hint(value)


def _expect(holds: bool, value: object, key: str, allowed: str) -> None:
    if not holds:
        raise InputError(f"{key or 'the file'} is {value!r:.60}; allowed: {allowed}")
