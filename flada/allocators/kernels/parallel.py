"""Compiling several parts at once. Numba's compiler uses one core, so a second process helps."""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

from filelock import FileLock

from .compiled import cache_folder, compile_part, is_compiled

ORPHANED = 3  # the exit status of a worker whose parent has gone


@cache
def compile_parts(parts: tuple[str, ...]) -> None:
    """Compile or load them all. The first should be the one that takes longest.

    The worker only fills the cache. So whatever it fails to do, this process does in its turn.
    """
    missing = [part for part in parts if not is_compiled(part)]
    with _worker(missing[:0:-1]):  # from the far end, so that neither waits for the other
        for part in parts:
            compile_part(part)


@contextmanager
def _worker(parts: list[str]) -> Iterator[None]:
    """A process that compiles these parts, and ends with the block at the latest."""
    folder = cache_folder()
    with ExitStack() as held:
        if parts and folder and _can_start_worker():
            with suppress(OSError):  # which includes that another job has a worker already
                held.enter_context(FileLock(folder / "worker.lock", timeout=0))
                held.callback(held.enter_context(_start_worker(parts, folder)).kill)
        yield


def _can_start_worker() -> bool:
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    # Where Python is embedded, the executable is the host program.
    return cores > 1 and Path(sys.executable or "").name.lower().startswith("python")


def _start_worker(parts: list[str], folder: Path) -> subprocess.Popen[bytes]:
    """Unlike `multiprocessing`, this neither forks threads nor runs the user's script again."""
    same_files = {
        "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
        "NUMBA_CACHE_DIR": str(folder.parent),
    }
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, *parts],
        env=os.environ | same_files,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


def _exit_with_parent() -> None:
    """The pipe closes even if the parent is killed."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(ORPHANED)


if __name__ == "__main__":
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    for name in sys.argv[1:]:
        compile_part(name)
