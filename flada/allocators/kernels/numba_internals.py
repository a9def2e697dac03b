"""All that flada asks of Numba beyond its documented interface.

tests/allocators/test_numba_internals.py fails if Numba changes any of it, and pyproject.toml
allows no later release than the one tested. Each part is here for a reason:

- `_nrt=False` turns off reference counting, with which the allocators take about 1.5 times as long.
- `get_call_template` is wrapped so that a function is not compiled again for each constant that it
  is called with, which makes compiling take 1.4 times as long. The documented `register_jitable`
  also does the job of `no_cpython_wrapper`, but takes 2.7 times as long.
- `config.CACHE_DIR` is set while a function is decorated, and put back. Numba takes no folder for
  a single function, and compiled.py must know the folder to notice stale or damaged files.
- `instance_class` tells which named tuple a type stands for, so that `switch` can choose by it.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import numba
from numba.extending import overload

OPTIONS = {"error_model": "numpy", "_nrt": False}


def entry_point(function: Callable[..., Any], cache_folder: Path | None) -> Any:
    """Compiled for calls from Python, and cached in this folder unless it is None."""
    if cache_folder is None:
        return numba.njit(function, nogil=True, **OPTIONS)
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder)
    try:
        return numba.njit(function, cache=True, nogil=True, **OPTIONS)
    finally:
        numba.config.CACHE_DIR = users_folder


def callee(function: Callable[..., Any], *, inline: bool) -> Any:
    """Compiled for calls from compiled code only, once for each set of argument types."""
    if numba.config.DISABLE_JIT:
        return function
    inlining = {"forceinline": True} if inline else {}
    compiled = numba.njit(function, no_cpython_wrapper=True, **OPTIONS, **inlining)
    template_for = compiled.get_call_template

    def template_without_constants(types: tuple[Any, ...], named: dict[str, Any]) -> Any:
        return template_for(tuple(map(numba.types.unliteral, types)), named)

    compiled.get_call_template = template_without_constants
    return compiled


def switch(usual: Callable[..., Any], other: Callable[..., Any], kind: type) -> Any:
    """For compiled code: `other` if the first argument is a `kind` of named tuple, else `usual`."""

    def either(*arguments: Any) -> Any:
        return (other if isinstance(arguments[0], kind) else usual)(*arguments)

    def choose(*types: Any) -> Callable[..., Any]:
        # Compiled in place of the call: a wrapper would compile all that it calls once more.
        chosen: Any = other if types[0].instance_class is kind else usual
        return cast(Callable[..., Any], chosen.py_func)

    overload(either, jit_options=OPTIONS | {"no_cpython_wrapper": True}, strict=False)(choose)
    return either
