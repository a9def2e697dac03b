"""Numba compilation, with a cache that is safe in read-only installs and across edits."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Records = NDArray[Any]


@cache
def cache_folder() -> Path | None:
    """The first writable place, or None to compile in every process.

    Numba misses edits to a function's callees in other files, so the folder is named after all
    of the compiled source.
    """
    here, digest = Path(__file__).parent, hashlib.sha256(numba.__version__.encode())
    for pattern in ("jit.py", "network.py", "rates.py", "plus/*.py", "exact/*.py"):
        for source in sorted(here.glob(pattern)):
            digest.update(source.read_bytes())
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for root in (os.environ.get("NUMBA_CACHE_DIR"), here / "__pycache__", user_cache):
        if root:
            folder = Path(root, f"flada-{digest.hexdigest()[:16]}")
            try:
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
            except OSError:
                continue
            return folder
    return None


def compile_lock() -> AbstractContextManager[Any]:
    """Held around a first call, so that of many parallel jobs one compiles and the rest load."""
    folder = cache_folder()
    return FileLock(folder / "lock") if folder else nullcontext()


def jit(function: F) -> F:
    """Compile an entry point, and cache it together with all that it calls."""
    folder, before = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return cast(F, numba.njit(function, cache=folder is not None, error_model="numpy"))
    finally:
        numba.config.CACHE_DIR = before


def inner(function: F) -> F:
    """Compile a function that only compiled code calls."""
    return cast(F, numba.njit(function, error_model="numpy", no_cpython_wrapper=True))


def hot(function: F) -> F:
    """As `inner`, for a function that makes no arrays: it skips reference counting."""
    options = {"error_model": "numpy", "no_cpython_wrapper": True, "_nrt": False}
    return cast(F, numba.njit(function, **options))
