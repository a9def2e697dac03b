"""Axes that vary an option of one allocator, beside allocators that lack it."""

from collections.abc import Sequence

from flada.errors import InputError
from flada.files.text import located, read_bytes
from flada.plugins.source import lacks_parameter, read_source
from flada.scenario.method import algorithm_of
from flada.scenario.settings import Allocator

from .points import Point

AWARE, OPTIONS = "allocator.handover_aware", "allocator.options"


def remove_lacking(allocator: Allocator, axes: Sequence[str]) -> list[str]:
    """Take out what these axes have set but the allocator would refuse. Returns those axes."""
    lacking = []
    is_plus = not allocator.function and algorithm_of(allocator) == "flada-plus"
    if AWARE in axes and allocator.handover_aware and not is_plus:
        allocator.handover_aware = False
        lacking.append(AWARE)
    options = dict(allocator.options)
    for key in axes:
        if refused := [name for name in _names(key, options) if _lacks(allocator, name)]:
            allocator.options = {k: v for k, v in allocator.options.items() if k not in refused}
            lacking.append(key)
    return lacking


def check_some_have(points: Sequence[Point]) -> None:
    """Refuse such an axis if it acts on no allocator at all."""
    for key in dict.fromkeys(key for point in points for key in point.lacking):
        allocators = [point.config.allocator for point in points if key in point.axes]
        if key == AWARE and not any(allocator.handover_aware for allocator in allocators):
            raise InputError(f"{AWARE} is true; allowed only for flada-plus")
        if key != AWARE and not any(_names(key, allocator.options) for allocator in allocators):
            functions = dict.fromkeys(filter(None, (each.function for each in allocators)))
            if not functions:
                raise InputError(
                    f"{OPTIONS} is for allocator.function; set effort and others directly"
                )
            raise InputError(f"{key} names no parameter of {' or '.join(functions)}")


def _names(key: str, options: dict[str, object]) -> list[str]:
    """Those of the options that an axis sets."""
    return [
        name for name in options if key == OPTIONS or f"{key}.".startswith(f"{OPTIONS}.{name}.")
    ]


def _lacks(allocator: Allocator, option: str) -> bool:
    if not allocator.function:
        return True
    with located("allocator.function"):
        return lacks_parameter(read_source(allocator.function, read_bytes), option)
