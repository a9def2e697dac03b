"""Overrides in Hydra's grammar: from text to values, and back."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Quote, QuotedString, RangeSweep, Sweep
from hydra.errors import HydraException

from flada.errors import InputError, warn_once

MOST_POINTS = 10_000
SWEEPER_PARAMS = "hydra.sweeper.params"
# Quoted text is matched too, so that a range inside it is left alone.
QUOTED_OR_RANGE = re.compile(
    r"""'(?:\\.|[^\\'])*'|"(?:\\.|[^\\"])*"|(?P<range>\brange\s*\((?:[^()]|\([^()]*\))*\))"""
)


def parse_overrides(
    overrides: Iterable[str], options: Mapping[str, list[str]] | None = None
) -> dict[str, list[Any]]:
    """The values of each key; Hydra's own keys are left out. `glob` picks among `options`."""
    values: dict[str, list[Any]] = {}
    swept: dict[str, list[Any]] = {}
    for text in overrides:
        key, found = _parse(text, options or {})
        if key.startswith(SWEEPER_PARAMS):
            swept |= parse_overrides(_sweeper_params(key, found), options)
        elif key == "hydra.job.chdir" and found != [False]:
            raise InputError("hydra.job.chdir would scatter the results; allowed: false")
        elif not is_hydras(text):
            if values.get(key, found) != found:
                warn_once(f"{key} is given twice; the last one counts")
            values[key] = found
    return swept | values


def is_hydras(override: str) -> bool:
    key = override.lstrip("+~ ")
    return key.startswith(("hydra.", "hydra/")) and not key.startswith(SWEEPER_PARAMS)


def _parse(text: str, options: Mapping[str, list[str]]) -> tuple[str, list[Any]]:
    try:
        override = _parser().parse_override(QUOTED_OR_RANGE.sub(_as_choice, _ascii(text)))
    except HydraException:
        raise InputError(
            f"cannot read {text!r}; expected KEY=VALUE or KEY=A,B, "
            "with quotes around text that holds brackets or commas"
        ) from None
    key = _plain(override.key_or_group)
    if (override.is_delete() or override.is_interval_sweep()) and not is_hydras(text):
        raise InputError(f"cannot use {text!r}; expected KEY=VALUE or KEY=A,B")
    found: list[Any]
    if isinstance(pattern := override.value(), Glob):
        found = pattern.filter(options.get(key, []))
    elif override.is_discrete_sweep():
        found = list(override.sweep_iterator())
    else:
        found = [override.value()]
    if not found:
        raise InputError(f"{text!r} gives no value")
    return key, _plain(found)


@cache
def _parser() -> OverridesParser:
    return OverridesParser.create()


def _as_choice(found: re.Match[str]) -> str:
    """A range, written out. Hydra's adds up rounding errors, and sorts to values that it lacks."""
    if not found["range"]:
        return found[0]
    sweep = _parser().parse_override(f"key={found[0]}").value()
    assert isinstance(sweep, RangeSweep)
    ends = (sweep.start, sweep.stop, sweep.step)
    try:
        first, last, stride = (Fraction(repr(end)) for end in ends)
        count = math.ceil((last - first) / stride)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{found[0]} has no end; allowed: finite numbers, a step not 0") from None
    if count <= 0:
        raise InputError(f"{found[0]} gives no value")
    if count > MOST_POINTS:
        raise InputError(f"{found[0]} has more than the limit of {MOST_POINTS:,} values")
    kind = int if all(isinstance(end, int) for end in ends) else float
    return f"choice({','.join(repr(kind(first + index * stride)) for index in range(count))})"


def _sweeper_params(key: str, found: list[Any]) -> list[str]:
    """Hydra's other way to write a sweep, as plain overrides."""
    if key != SWEEPER_PARAMS:
        text = found[0] if len(found) == 1 and isinstance(found[0], str) else None
        return [f"{key[len(SWEEPER_PARAMS) + 1 :]}={text or ','.join(map(spell, found))}"]
    if len(found) > 1 or not isinstance(found[0], dict):
        raise InputError(f"{key} takes keys and sweeps, such as {{gamma: '0.1,0.5'}}")
    return [
        text
        for name, value in found[0].items()
        for text in _sweeper_params(f"{key}.{name}", [value])
    ]


def _ascii(text: str) -> str:
    """Hydra's grammar knows no other letters outside quotes. `_plain` puts them back."""
    return re.sub(r"[^\x00-\x7f]", lambda found: f"_unicode{ord(found[0]):06x}_", text)


def spell(value: Any) -> str:
    """A value as text that Hydra reads back the same."""
    if isinstance(value, list):
        return f"[{','.join(map(spell, value))}]"
    if isinstance(value, dict):
        return f"{{{','.join(f'{spell_key(key)}:{spell(item)}' for key, item in value.items())}}}"
    if isinstance(value, str):
        return QuotedString(value, Quote.single).with_quotes()
    return json.dumps(value)


def spell_key(key: object) -> str:
    return "".join(f"\\{c}" if c in "\\()[]{}:=, \t" else c for c in _ascii(str(key)))


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {_plain(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Sweep | Glob):
        raise InputError("a sweep cannot stand inside a list or beside other values; use KEY=A,B")
    value = value.text if isinstance(value, QuotedString) else value
    if isinstance(value, str):
        return re.sub(r"_unicode([0-9a-f]{6})_", lambda found: chr(int(found[1], 16)), value)
    return value


def split_overrides(text: object) -> list[str]:
    """Split at white space outside quotes and brackets, and leave the quotes for Hydra."""
    words, depth, quote = [""], 0, ""
    for character in str(text or ""):
        if character.isspace() and not depth and not quote:
            words.append("")
            continue
        words[-1] += character
        if character in "'\"" and quote in ("", character):
            quote = "" if quote else character
        elif not quote:
            depth += (character in "[{(") - (character in "]})")
    return [word for word in words if word]
