"""Where compiled code is kept, and whether it is there and whole. Importing this loads no Numba."""

import gc
import hashlib
import logging
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import cast

from filelock import FileLock

from ... import objective
from ..common.kinds import DIVISIBLE, KINDS, WHOLE

# Parts compile independently of each other, each through a function of one of our modules.
MODULES = {
    "plus": ("..plus.whole_heuristic", "warm_up"),
    "levels": (".levels", "warm_up"),
    "exact": ("..exact", "warm_up"),
    "plus-divisible": ("..plus.divisible_heuristic", "warm_up"),
    "exact-divisible": ("..exact", "warm_up_divisible"),
    "packing": ("..plus.packing.rounds", "warm_up"),
    "shares": (".shares", "warm_up"),
}
SEARCH_PARTS = ("plus", "plus-divisible")
PARTS = {
    (WHOLE, "flada-plus"): ("plus", "levels"),
    (WHOLE, "strongest-links"): ("plus", "levels"),
    (WHOLE, "exact"): ("plus", "levels", "exact"),
    (DIVISIBLE, "flada-plus"): ("plus-divisible",),
    (DIVISIBLE, "strongest-links"): ("plus-divisible",),
    (DIVISIBLE, "exact"): ("plus-divisible", "exact", "exact-divisible"),
}
# Compiled code comes from the files that import jit.py, and from these.
SHAPING_FILES = ("jit.py", "numba_internals.py", "network.py", "rate_limits.py", "params.py")
IMPORTS_JIT = re.compile(rb"(?m)^from [\w.]*\.jit import")
COMPILING = "Compiling flada's solvers for their first use. This can take half a minute."


@cache
def cache_folder() -> Path | None:
    """The first writable place, or None to compile in every process.

    Numba misses edits to a function's callees in other files, so the folder is named after all
    of the compiled source.
    """
    here = Path(__file__).parent
    digest = hashlib.sha256(version("numba").encode())
    digest.update(Path(objective.__file__).read_bytes())  # for `is_met` and its tolerance
    for source in sorted(here.parent.rglob("*.py")):
        text = source.read_bytes()
        if source.name in SHAPING_FILES or IMPORTS_JIT.search(text):
            digest.update(text)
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


def part_folder(part: str) -> Path | None:
    folder = cache_folder()
    return folder / part if folder else None


def part_named_after(name: str, folder: Path) -> str:
    """For compiled code outside the allocators: a part that is new after any edit to it."""
    sources = (source.read_bytes() for source in sorted(folder.glob("*.py")))
    return f"{name}-{hashlib.sha256(b''.join(sources)).hexdigest()[:8]}"


@contextmanager
def compiling(part: str) -> Iterator[None]:
    """Held around a first call, so that of many parallel jobs one compiles and the rest load.

    Numba fails on a damaged cache, or runs the damaged code. So a part's files are used only
    while they match the checksum in its seal, and are otherwise compiled again.
    """
    folder = part_folder(part)
    with ExitStack() as held:
        held.enter_context(_announcing())
        if gc.isenabled():  # searching the compiler's many objects takes an eighth of its time
            gc.disable()
            held.callback(gc.enable)
        if folder is None:
            yield
            return
        if not _is_sealed(folder):
            held.enter_context(FileLock(folder.with_suffix(".lock")))
            if not _is_sealed(folder):  # another job may have compiled it meanwhile
                for path in _cached_files(folder):
                    path.unlink(missing_ok=True)
        yield
        # Numba also writes to a whole cache, for another processor or a source with a new date.
        if not _is_sealed(folder):
            folder.with_suffix(".seal").write_bytes(_checksum(folder))


def _announcing() -> AbstractContextManager[None]:
    """Numba tells its listeners when it compiles, and not when it loads from the cache."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            _announce()

        def on_end(self, _: object) -> None:
            pass

    return cast(AbstractContextManager[None], event.install_listener("numba:compile", Listener()))


@cache
def _announce() -> None:
    logging.getLogger("flada").warning(COMPILING)


def _cached_files(folder: Path) -> list[Path]:
    return sorted(folder.glob("*/*.nb[ci]"))


def _checksum(folder: Path) -> bytes:
    digest = hashlib.sha256()
    for path in _cached_files(folder):
        with suppress(FileNotFoundError):  # another job is clearing the folder
            digest.update(path.read_bytes())
    return digest.hexdigest().encode()


def _is_sealed(folder: Path) -> bool:
    seal = folder.with_suffix(".seal")
    return seal.is_file() and seal.read_bytes() == _checksum(folder)


def parts_of(algorithm: str, divisible: bool, objective: str = "sum-rate") -> tuple[str, ...]:
    parts = PARTS.get((KINDS[divisible], algorithm), ())
    return (*parts, "packing") if parts and objective == "guarantees" else parts


def is_compiled(part: str) -> bool:
    """Whether the cache has it whole; true too if there is no cache to fill."""
    folder = part_folder(part)
    return folder is None or _is_sealed(folder)


def compile_part(part: str) -> None:
    module, function = MODULES[part]
    getattr(import_module(module, __package__), function)()
