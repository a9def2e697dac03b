"""The allocator that a scenario names, with the options that it reads."""

from dataclasses import dataclass, field
from typing import Any

from ..allocators import ALGORITHMS
from ..errors import InputError, unknown
from ..plugins.function import UserFunction, name_of
from ..plugins.source import function_name
from .inputs import Function, Inputs
from .settings import Allocator

# What a simulation can tell an allocator: its previous answer, the handover settings, and where the
# devices are.
CONTEXT = ("previous", "handover", "position_m")


@dataclass(frozen=True)
class Method:
    name: str = field(compare=False)  # only for messages
    algorithm: str | UserFunction  # a shipped one's name, or a user's function
    options: dict[str, Any] = field(default_factory=dict)  # of a shipped one
    context: tuple[str, ...] = CONTEXT  # what it is offered; a function takes those that it names

    @property
    def is_own(self) -> bool:
        return not isinstance(self.algorithm, str)


def algorithm_of(allocator: Allocator) -> str:
    return allocator.algorithm or allocator.name


def method_of(allocator: Allocator, inputs: Inputs | None = None) -> Method:
    """A user's function is read from its file now."""
    algorithm = algorithm_of(allocator)
    if allocator.handover_aware and (allocator.function or algorithm != "flada-plus"):
        raise InputError("allocator.handover_aware is true; allowed only for flada-plus")
    name = display_name(allocator)
    if allocator.function:
        inputs = inputs or Inputs()
        return Method(
            name, inputs.function("allocator.function", allocator.function, allocator.options)
        )
    if algorithm not in ALGORITHMS:
        raise InputError(unknown("allocator.algorithm", algorithm, ALGORITHMS))
    if allocator.options:
        raise InputError(
            "allocator.options is for allocator.function; set effort and others directly"
        )
    return Method(name, algorithm, options_of(allocator), context_of(allocator))


def options_of(allocator: Allocator) -> dict[str, Any]:
    """Those of the allocator's settings that its algorithm reads."""
    if allocator.function:
        return allocator.options
    names = ALGORITHMS[algorithm_of(allocator)].options
    return {name: getattr(allocator, name) for name in names if hasattr(allocator, name)}


def context_of(allocator: Allocator) -> tuple[str, ...]:
    """An algorithm gets what its options name, but flada-plus only under `handover_aware`."""
    if allocator.function:
        return CONTEXT
    algorithm = algorithm_of(allocator)
    if algorithm == "flada-plus" and not allocator.handover_aware:
        return ()
    return tuple(name for name in CONTEXT if name in ALGORITHMS[algorithm].options)


def display_name(allocator: Allocator) -> str:
    """Nothing may pass for a shipped algorithm in tables and figures, except that algorithm."""
    if allocator.name not in ALGORITHMS:
        return allocator.name
    if allocator.function:
        return _unnamed(allocator.function)
    return algorithm_of(allocator)


def _unnamed(function: Function) -> str:
    """What a user's allocator is called if it was given no name."""
    if isinstance(function, str):
        return function_name(function)
    name = name_of(function)
    return f"{name} (own)" if name in ALGORITHMS else name
