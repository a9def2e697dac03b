"""The allocator that a scenario names, with the options that it reads."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..allocators import ALGORITHMS
from ..allocators.plugins.functions import Plugin, function_name, read_plugin
from ..errors import InputError, unknown
from ..files.text import located
from .settings import Allocator


@dataclass(frozen=True)
class Method:
    name: str = field(compare=False)  # only for messages
    algorithm: str | Plugin | Callable[..., object]  # a shipped one's name, or a user's function
    options: dict[str, Any]
    follows: bool  # whether it is offered its previous answer, and the handover settings

    @property
    def is_own(self) -> bool:
        return not isinstance(self.algorithm, str)


def algorithm_of(allocator: Allocator) -> str:
    return allocator.algorithm or allocator.name


def method_of(allocator: Allocator) -> Method:
    """A user's function is read from its file now."""
    algorithm = algorithm_of(allocator)
    if allocator.handover_aware and (allocator.function or algorithm != "flada-plus"):
        raise InputError("allocator.handover_aware is true; allowed only for flada-plus")
    name = honest_name(allocator)
    if allocator.function:
        with located("allocator.function"):
            return Method(name, read_plugin(allocator.function), allocator.options, follows=True)
    if algorithm not in ALGORITHMS:
        raise InputError(unknown("allocator.algorithm", algorithm, ALGORITHMS))
    if allocator.options:
        raise InputError(
            "allocator.options is for allocator.function; set effort and others directly"
        )
    return Method(name, algorithm, options_of(allocator), follows(allocator))


def options_of(allocator: Allocator) -> dict[str, Any]:
    """Those of the allocator's settings that its algorithm reads."""
    if allocator.function:
        return allocator.options
    names = ALGORITHMS[algorithm_of(allocator)].options
    return {name: getattr(allocator, name) for name in names if hasattr(allocator, name)}


def follows(allocator: Allocator) -> bool:
    hysteresis = algorithm_of(allocator) == "hysteresis"
    return bool(allocator.function) or allocator.handover_aware or hysteresis


def honest_name(allocator: Allocator) -> str:
    """Nothing may pass for a shipped algorithm in tables and figures, except that algorithm."""
    if allocator.name not in ALGORITHMS:
        return allocator.name
    if allocator.function:
        return function_name(allocator.function)
    return algorithm_of(allocator)
