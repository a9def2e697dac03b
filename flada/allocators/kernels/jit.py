"""Numba compilation.

Compiled code makes no arrays: Python hands it named work space. That spares reference counting,
and much of the time that compiling takes.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .compiled import part_folder

F = TypeVar("F", bound=Callable[..., Any])
OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def record(whole: str, real: str) -> np.dtype:
    """The type of a record with these integer and floating-point fields."""
    return np.dtype([(n, "i8") for n in whole.split()] + [(n, "f8") for n in real.split()])


def jit(part: str) -> Callable[[F], F]:
    """Compile an entry point, and cache it together with all that it calls.

    Its first call must come within `compiling(part)`, which guards that part's cache.
    """

    def decorate(function: F) -> F:
        folder = part_folder(part)
        before = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            return cast(F, numba.njit(function, cache=folder is not None, nogil=True, **OPTIONS))
        finally:
            numba.config.CACHE_DIR = before

    return decorate


def inlined(function: F) -> F:
    """As `hot`, where handing over the work space would cost as much as the function does."""
    return hot(function, forceinline=True)


def hot(function: F, **options: bool) -> F:
    """Compile a function that only compiled code calls."""
    compiled = numba.njit(function, no_cpython_wrapper=True, **OPTIONS, **options)
    if template_for := getattr(compiled, "get_call_template", None):
        # Numba would compile it once more for each constant that it is called with.
        compiled.get_call_template = lambda types, named: template_for(
            tuple(map(numba.types.unliteral, types)), named
        )
    return cast(F, compiled)
