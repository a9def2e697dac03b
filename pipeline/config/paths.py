"""The paths in a config, and other places where their files may be."""

import filecmp
from collections.abc import Callable, Sequence
from dataclasses import is_dataclass
from os.path import isfile, lexists
from pathlib import Path
from typing import Any

from flada.errors import warn_once
from flada.scenario.settings import Config

Move = Callable[[str], str]


def move_paths(settings: Any, move: Move, move_option: Move) -> None:
    """Of a config, in place. Any text in a function's options may be a path, or may not."""
    for name, value in vars(settings).items():
        if name == "options":
            settings.options = {key: _moved(item, move_option) for key, item in value.items()}
        elif name == "function" and value:
            file, colon, function = value.rpartition(":")
            settings.function = f"{move(file)}{colon}{function}" if file else value
        elif name.endswith("file") and value:
            setattr(settings, name, move(value))
        else:
            entries = value.values() if isinstance(value, dict) else value
            for branch in entries if isinstance(value, dict | list) else [value]:
                if is_dataclass(branch):
                    move_paths(branch, move, move_option)


def _moved(option: Any, move: Move) -> Any:
    if isinstance(option, dict):
        return {_moved(key, move): _moved(item, move) for key, item in option.items()}
    if isinstance(option, list):
        return [_moved(item, move) for item in option]
    return move(option) if isinstance(option, str) else option


def look_beside(config: Config, folders: Sequence[Path]) -> None:
    """Point at these folders for the files that the working folder lacks."""

    def move_option(text: str) -> str:
        # A word without an ending is more likely a setting than a file. A whole path also suits a
        # function that looks beside its own file.
        found = found_beside(text, folders) if Path(text).suffix else text
        return text if found == text else str(Path(found).absolute())

    if folders:
        move_paths(config, lambda path: found_beside(path, folders), move_option)


def found_beside(path: str, folders: Sequence[Path]) -> str:
    """The path itself if it exists, or else its file in the first of these folders that has one."""
    # Unlike the methods of Path, these functions take any text.
    beside = [str(folder / path) for folder in folders if isfile(folder / path)]  # noqa: PTH113
    found, *others = [path, *beside] if lexists(path) or not beside else beside
    for other in others:
        if not filecmp.cmp(found, other, shallow=False):
            warn_once(f"{path} is taken from {Path(found).absolute()}, which differs from {other}")
    return found
