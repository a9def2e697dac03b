"""Names for results: a hash of the object that a stage is given, and of the stage's code."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from flada import FladaError
from flada.errors import warn_once
from flada.scenario.channels import ChannelModel
from flada.scenario.setup import Setup

from ..config.manifest import Manifest
from ..config.points import Point
from .code import code_checksum, code_key, code_version
from .fingerprint import fingerprint

CHANGED = "code or data changed during this run; start it again"


def channel_key(model: ChannelModel) -> str:
    return fingerprint(code_key("channels"), model)


def allocation_key(setup: Setup) -> str:
    """A user's function opens the files that its options name itself, so they count beside it."""
    algorithm = setup.method.algorithm
    files = [] if isinstance(algorithm, str) else list(_named_files(algorithm.options))
    contents = fingerprint({name: _content(path) for name, path in files}) if files else ""
    return _setup_key(setup) + contents


def manifest_of(name: str, report: str, points: list[Point]) -> Manifest:
    return Manifest(name, report, points, [allocation_key(p.setup) for p in points], code_version())


def setup_at(manifest: Manifest, index: int) -> Setup:
    """A point's setup, if its files still hold what its results came from."""
    setup = manifest.points[index].setup
    if not manifest.keys[index].startswith(_setup_key(setup)):
        raise FladaError(CHANGED)
    return setup


def _setup_key(setup: Setup) -> str:
    return fingerprint(code_checksum(), setup)


def _named_files(option: object, *, is_key: bool = False) -> Iterator[tuple[str, Path]]:
    """Such as a model's weights: any text, at any depth, that is the name of a file."""
    if isinstance(option, dict):
        for key, value in option.items():
            yield from _named_files(key, is_key=True)
            yield from _named_files(value)
    elif isinstance(option, list):
        for item in option:
            yield from _named_files(item)
    elif isinstance(option, str) and option:
        with suppress(OSError, RuntimeError, ValueError):  # text that cannot be a path
            path = Path(option).expanduser()
            if path.is_file():
                yield option, path
            elif path.is_dir() and not is_key:
                warn_once(
                    f"allocator.options names the folder {option}, whose files are not watched; "
                    "name those that the function reads in another option"
                )


def _content(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
