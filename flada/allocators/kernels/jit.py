"""Numba compilation.

Compiled code makes no arrays: Python hands it named work space. That spares reference counting,
and much of the time that compiling takes.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from ...objective import is_met
from ..common.rate_limits import highest_rate_mbps, lowest_rate_mbps, required_rate_mbps
from .compiled import part_folder
from .numba_internals import allow_in_compiled_code, callee, entry_point, switch

F = TypeVar("F", bound=Callable[..., Any])
allow_in_compiled_code(lowest_rate_mbps, highest_rate_mbps, required_rate_mbps, is_met)


def record(whole: str, real: str) -> np.dtype:
    """The type of a record with these integer and floating-point fields."""
    return np.dtype([(n, "i8") for n in whole.split()] + [(n, "f8") for n in real.split()])


def jit(part: str) -> Callable[[F], F]:
    """Compile an entry point, and cache it together with all that it calls.

    Its first call must come within `compiling(part)`, which guards that part's cache.
    """

    def decorate(function: F) -> F:
        return cast(F, entry_point(function, part_folder(part)))

    return decorate


def hot(function: F) -> F:
    """Compile a function that only compiled code calls."""
    return cast(F, callee(function, inline=False))


def inlined(function: F) -> F:
    """As `hot`, where handing over the work space would cost as much as the function does."""
    return cast(F, callee(function, inline=True))


def by_kind(whole: F, divisible: Callable[..., Any], kind: type) -> F:
    """One name for two compiled functions: `divisible` runs if the first argument is a `kind`.

    The choice is made while compiling, so code that calls it costs neither kind any time.
    """
    return cast(F, switch(whole, divisible, kind))
