"""What a user's function needs besides its code: the files in its options, and libraries."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from flada.errors import warn_once
from flada.plugins.function import UserFunction
from flada.plugins.source import Source, quoted_texts


def option_files(function: UserFunction) -> dict[str, Path]:
    """Such as a model's weights: any text, at any depth, that is the name of a file.

    A function may open it in the working folder, or beside its own file.
    """
    files = {}
    for text, is_key in _texts(function.options):
        with suppress(OSError, RuntimeError, ValueError):  # text that cannot be a path
            path = Path(text).expanduser()
            beside = Path(function.file).parent / path
            if beside != path and beside.is_file():
                files[str(beside)] = beside
            if path.is_file():
                files[text] = path
            elif path.is_dir() and not is_key:
                warn_once(
                    f"an option of {function} names the folder {text}, whose files are not "
                    "watched; name those that the function reads in another option"
                )
    return files


def warn_of_unwatched_files(function: UserFunction) -> None:
    """Its code may name a file to write to, so such a file cannot simply be watched."""
    if not isinstance(function.code, Source):
        return
    watched = {path.resolve() for path in option_files(function).values()}
    for text in sorted(quoted_texts(function.code)):
        with suppress(OSError, RuntimeError, ValueError):  # text that cannot be a path
            paths = Path(text), Path(function.file).parent / text
            found = {path.resolve() for path in paths if path.suffix and path.is_file()}
            if found and not found & watched and not text.endswith(".py"):
                warn_once(
                    f"{function} names the file {text} in its code; if it reads that, pass the "
                    "name as an option, so that results notice an edit and keep a copy"
                )


def _texts(option: object, *, is_key: bool = False) -> Iterator[tuple[str, bool]]:
    if isinstance(option, dict):
        for key, value in option.items():
            yield from _texts(key, is_key=True)
            yield from _texts(value)
    elif isinstance(option, list):
        for item in option:
            yield from _texts(item)
    elif isinstance(option, str) and option:
        yield option, is_key


def file_checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def library_versions(function: UserFunction) -> dict[str, str]:
    """Of the installed packages that its files import."""
    modules = function.code.libraries if isinstance(function.code, Source) else ()
    for module in (module for module in modules if not _providers(module)):
        warn_once(
            f"{function} imports {module}, which is no installed package and lies neither beside "
            "it nor in the working folder; results do not notice an edit to it, and keep no copy"
        )
    return {name: version for module in modules for name, version in _providers(module).items()}


@cache
def _providers(module: str) -> dict[str, str]:
    with suppress(metadata.PackageNotFoundError):  # most packages are named like their module
        return {module: metadata.version(module)}
    return {name: metadata.version(name) for name in sorted(_packages().get(module, ()))}


@cache
def _packages() -> Mapping[str, list[str]]:
    """By module. It takes a second."""
    return metadata.packages_distributions()
