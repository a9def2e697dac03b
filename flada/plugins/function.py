"""A user's function with its options: running its file, and calling it."""

import inspect
import traceback
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from types import ModuleType
from typing import Any

from ..errors import FladaError, InputError, unknown, warn_once
from .imports import PrivateImports
from .randomness import drawn_seeds, seeded_generators
from .source import Source, lacks_parameter


@dataclass(frozen=True, eq=False)
class UserFunction:
    code: Source | Callable[..., object]  # from a file, or given in Python
    options: dict[str, Any]

    @property
    def file(self) -> str:
        if isinstance(self.code, Source):
            return str(self.code.file)
        return getattr(getattr(_unwrapped(self.code), "__code__", None), "co_filename", "")

    def __str__(self) -> str:
        """As FILE.py:FUNCTION."""
        name = self.code.name if isinstance(self.code, Source) else name_of(self.code)
        return f"{self.file}:{name}" if self.file else name

    def lacks(self, parameter: str) -> bool:
        """Whether it surely has no such parameter. No file is run to find out."""
        if isinstance(self.code, Source):
            return lacks_parameter(self.code, parameter)
        return parameter not in self.load(seed=0).asks_for

    def load(self, seed: int) -> "LoadedFunction":
        """A file is run now, as it was when it was read."""
        source = self.code
        if not isinstance(source, Source):
            return LoadedFunction(source, self.options, nullcontext)
        paths = {(source.working_folder / file).resolve(): file for file in source.contents}
        contents = {path: source.contents[file] for path, file in paths.items()}
        for path, content in contents.items():
            if path.is_file() and path.read_bytes() != content:
                warn_once(f"{path} has changed; a scenario runs the code that it was made with")
        module = ModuleType(f"flada_plugin_{source.file.stem}")
        module.__file__ = str(source.working_folder / source.file)
        folder = next(iter(paths)).parent
        imports = PrivateImports(module, folder, source.working_folder, source.modules, contents)
        seeds = drawn_seeds(seed, 0, "loading")
        with seeded_generators(seeds), imports.active(), self.reporting_errors():
            exec(compile(source.contents[source.file], source.file, "exec"), vars(module))
            return LoadedFunction(getattr(module, source.name), self.options, imports.active)

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        """An exception becomes one line, which names the last line of the file that it passed."""
        try:
            yield
        except FladaError:
            raise
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == self.file]
            place = f"{self.file}, line {lines[-1]}" if lines else self
            raise FladaError(f"{place}: {type(error).__name__}: {error}") from error


class LoadedFunction:
    def __init__(
        self,
        function: Callable[..., object],
        options: dict[str, Any],
        with_imports: Callable[[], AbstractContextManager[object]],
    ) -> None:
        self._function = function
        self._options = options
        self._with_imports = with_imports
        self.calls = 0
        try:
            parameters = list(inspect.signature(function).parameters.values())
        except (TypeError, ValueError):  # calling it will say what is wrong
            parameters = []
        left = [each for each in parameters if each.name not in options]
        named = [each for each in left if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
        self.asks_for = {each.name for each in named}
        self._needs = [each.name for each in named if each.default is each.empty]

    def check_parameters(self, offered: Collection[str], positional: int = 0) -> None:
        """Refuse a parameter without a value. The first ones may be given by their position."""
        for name in self._needs[positional:]:
            if name not in offered:
                raise InputError(unknown("parameter", name, [*offered, *self._options]))

    def __call__(self, *arguments: object, **offered: object) -> object:
        """It gets its options, and of the rest what it names."""
        given = {name: value for name, value in offered.items() if name in self.asks_for}
        self.calls += 1
        with self._with_imports():
            return self._function(*arguments, **self._options, **given)


def name_of(function: Callable[..., object]) -> str:
    return getattr(_unwrapped(function), "__name__", type(function).__name__)


def _unwrapped(function: Callable[..., object]) -> Callable[..., object]:
    return function.func if isinstance(function, partial) else function
