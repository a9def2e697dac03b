"""Who is working in the store. Unlike Snakemake's lock, these die with their process."""

from filelock import FileLock, Timeout

from flada import FladaError

from .blocks import STORE


def claim_store() -> FileLock:
    """Keep other studies out."""
    lock = FileLock(STORE / "lock", timeout=0, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise FladaError("another study is running in this folder") from None
    return lock
