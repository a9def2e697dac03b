"""The files that a scenario names, as they were when it first read them."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..files.text import located, read_bytes
from ..plugins.function import UserFunction
from ..plugins.slot import Slot
from ..plugins.source import Source, read_source

REMEMBERED_FILES = 32
Function = str | Callable[..., object]


class Inputs:
    """What an `earlier` scenario has read is taken from there."""

    def __init__(self, earlier: "Inputs | None" = None) -> None:
        self.contents: dict[Path, bytes] = {}  # of data and code, by the path that names each
        self._sources: dict[str, Source] = {}
        self._earlier_contents = earlier.contents if earlier else {}
        self._earlier_sources = earlier._sources if earlier else {}

    def read(self, path: Path) -> bytes:
        """Errors leave naming the file to the caller."""
        if path not in self.contents:
            earlier = self._earlier_contents.get(path)
            self.contents[path] = _shared(read_bytes(path)) if earlier is None else earlier
        return self.contents[path]

    def function(self, key: str, function: Function, options: dict[str, Any]) -> UserFunction:
        if not isinstance(function, str):
            return UserFunction(function, options)
        with located(key):
            source = self._earlier_sources.get(function) or read_source(function, self.read)
        self._sources[function] = source
        self.contents |= source.contents
        return UserFunction(source, options)

    def slot(self, key: str, settings: Any, seed: int) -> Slot | None:
        """From a branch of the settings that has the keys `function` and `options`."""
        if not settings.function:
            return None
        return Slot(key, self.function(key, settings.function, settings.options), seed)


@lru_cache(REMEMBERED_FILES)
def _shared(content: bytes) -> bytes:
    """One copy for all points of a study."""
    return content
