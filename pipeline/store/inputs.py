"""What a result folder keeps of the files that it came from, so that it can be run again."""

import hashlib
import os
import platform
import shutil
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from flada import FladaError, InputError
from flada.errors import warn_once
from flada.plugins.source import followed

from ..config.files import shipped_folder
from ..config.manifest import MANIFEST_FILE, InputFile, Manifest
from ..config.points import Point
from .code import code_of_stages, code_version
from .dependencies import file_checksum, library_versions, option_files, warn_of_unwatched_files
from .keys import CHANGED, allocation_key
from .output import atomic

INPUTS = "inputs"  # within a result folder
OUTSIDE = "outside"  # within that, for files from beyond the working folder
RERUN_MARK = ".flada-rerun"  # of a working folder that flada rerun made of the inputs
MOST_DATA_BYTES = 25_000_000  # that one result folder copies
TABLE_LIBRARIES = ("pandas", "pyarrow")


def manifest_of(
    name: str, report: str, points: list[Point], *, copies_data: bool = True
) -> Manifest:
    keys = [allocation_key(point.setup) for point in points]
    libraries = dict(own_libraries())
    for function in (function for point in points for function in point.setup.functions):
        libraries |= library_versions(function)
        warn_of_unwatched_files(function)
    inputs = _inputs(points, copies_data)
    return Manifest(name, report, points, keys, code_version(), inputs=inputs, libraries=libraries)


@cache
def own_libraries() -> dict[str, str]:
    """The versions of Python, and of the libraries with which flada computes its tables."""
    stages = code_of_stages()
    names = (*stages["channels"].packages, *stages["allocations"].packages, *TABLE_LIBRARIES)
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in names}


def _inputs(points: list[Point], copies_data: bool) -> list[InputFile]:
    """Data files are copied from the smallest up, as long as they fit."""
    configs = {path: text for point in points for path, text in point.config_files.items()}
    files = [_described(path, text, is_config=True) for path, text in configs.items()]
    read = {path: data for point in points for path, data in point.setup.inputs.contents.items()}
    files += [_described(path, content) for path, content in read.items()]
    functions = [function for point in points for function in point.setup.functions]
    opened = {Path(name): path for each in functions for name, path in option_files(each).items()}
    files += [
        InputFile(str(name), _place_of_copy(path), file_checksum(path), path.stat().st_size)
        for name, path in opened.items()
        if name not in read
    ]
    left_bytes = MOST_DATA_BYTES if copies_data else 0
    data = (file for file in files if file.text is None and not file.path.endswith(".py"))
    for file in sorted(data, key=lambda file: file.size_bytes):
        left_bytes -= file.size_bytes
        file.is_copied = left_bytes >= 0
        if copies_data and not file.is_copied:
            warn_once(
                f"the result folder copies at most {MOST_DATA_BYTES // 10**6} MB of data, so it "
                f"has only the checksum of {file.path}"
            )
    return files


def _described(path: Path, content: bytes, *, is_config: bool = False) -> InputFile:
    text = content.decode("utf-8", "surrogateescape") if is_config else None
    checksum = hashlib.sha256(content).hexdigest()
    return InputFile(str(path), _place_of_copy(path), checksum, len(content), text=text)


def _place_of_copy(path: Path) -> str:
    """The copies lie as their files did, so that code finds its modules among them."""
    whole = Path(os.path.normpath(followed(path).absolute()))
    for folder, place in ((Path.cwd(), Path()), (shipped_folder(), Path("conf"))):
        if whole.is_relative_to(folder):
            return str(place / whole.relative_to(folder))
    return str(OUTSIDE / whole.relative_to(whole.anchor))


def copy_inputs(manifest: Manifest, folder: Path) -> None:
    """In place of those that the folder has from before."""
    copies = {copy_in(folder, file): file for file in manifest.inputs if file.is_copied}
    for path, file in copies.items():
        _copy(file, path)
    held = (folder / INPUTS).resolve()
    if any(file.original.resolve().is_relative_to(held) for file in manifest.inputs):
        return  # the study ran from the earlier copies, which are now someone's originals
    for path in set(_earlier_copies(folder)) - copies.keys():
        path.unlink(missing_ok=True)


def _copy(file: InputFile, path: Path) -> None:
    with atomic(path) as scratch:
        if file.text is not None:
            scratch.write_bytes(file.text.encode("utf-8", "surrogateescape"))
        elif file.original.is_file():
            shutil.copyfile(file.original, scratch)
        is_there = scratch.exists()
        if is_there and file_checksum(scratch) == file.sha256:
            return
        if not is_there or file.path.endswith(".py"):
            raise FladaError(f"{file.path}: {CHANGED}")
        # No error, since an option may name a log that its function writes to.
        warn_once(
            f"{file.path} changed during this run, so its copy is not what the run began with"
        )


def copy_in(folder: Path, file: InputFile) -> Path:
    """Where a result folder has a file. Its manifest may come from someone else."""
    if Path(file.copy).is_absolute() or ".." in Path(file.copy).parts:
        raise InputError(f"{folder / MANIFEST_FILE}: {file.copy!r} lies outside the result folder")
    return folder / INPUTS / file.copy


def _earlier_copies(folder: Path) -> Iterator[Path]:
    """Only those are cleared away, and never files that someone put beside them."""
    with suppress(InputError):
        for file in Manifest.load(folder).inputs if (folder / INPUTS).is_dir() else ():
            if file.is_copied:
                yield copy_in(folder, file)
