"""What in the store no result folder uses."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import filterfalse
from pathlib import Path

from flada import InputError

from ..config.manifest import MANIFEST_FILE, Manifest
from .blocks import RESULTS, STORE, SUFFIXES
from .inputs import INPUTS, RERUN_MARK
from .keys import allocation_key, channel_key

# Left by jobs and by earlier releases, and read by nothing.
SCRATCH = ("hydra", "logs", "failures")


def unused_paths() -> list[Path]:
    """A study or sweep that has not finished keeps its work too."""
    paths = filterfalse(_is_among_inputs, RESULTS.rglob(MANIFEST_FILE))
    manifests = map(Manifest.read, paths)
    used = {key for manifest in manifests for key in _keys(manifest)}
    entries = [path for kind in SUFFIXES for path in (STORE / kind).glob("*")]
    scratch = [path for name in SCRATCH for path in (STORE / name).glob("*")]
    return [path for path in entries if path.name not in used] + scratch


def _is_among_inputs(path: Path) -> bool:
    """A user's file may have a manifest's name."""
    return any(
        (folder.name == INPUTS and folder.with_name(MANIFEST_FILE).exists())
        or (folder / RERUN_MARK).exists()
        for folder in path.parents[:-1]
    )


def size_bytes(path: Path) -> int:
    return sum(file.stat().st_size for file in (path, *path.rglob("*")) if file.is_file())


def _keys(manifest: Manifest) -> Iterator[str]:
    yield from manifest.keys
    # A data file or a function may be gone, and then nothing can be computed from these.
    for point in manifest.points:
        with suppress(OSError, InputError):
            yield channel_key(point.setup.channel_model)
    for point in manifest.timed().values():
        with suppress(OSError, InputError):
            yield allocation_key(point.setup)
