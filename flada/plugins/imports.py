"""Imports for a user's file, as if it were run as a script, and unseen by any other."""

import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib import invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

SHARED = {"flada", "flada_pipeline", "__main__"}


class _HeldLoader(SourceFileLoader):
    def __init__(self, name: str, path: str, source: bytes) -> None:
        super().__init__(name, path)
        self.source = source

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.source, self.path, "exec", dont_inherit=True)


class _HeldFinder:
    """Imports these files from the text that they had, whatever they hold by now."""

    def __init__(self, names: Collection[str], sources: Mapping[Path, bytes]) -> None:
        self.names = names
        self.sources = sources

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.partition(".")[0] in self.names else None
        if spec and spec.origin and (file := Path(spec.origin).resolve()) in self.sources:
            spec.loader = _HeldLoader(name, spec.origin, self.sources[file])
            return spec
        return None


class PrivateImports:
    """Python keeps one module for each name, but two users' files may each have a `helper`.

    So a file's own modules are in `sys.modules`, and its folders on `sys.path`, only while it runs.
    """

    def __init__(
        self,
        module: ModuleType,
        folder: Path,
        working_folder: Path,
        own_names: Collection[str],
        sources: Mapping[Path, bytes],
    ) -> None:
        self.modules = {module.__name__: module}
        self.names = {module.__name__, *own_names}
        self.first = [str(folder)]
        self.last = [str(working_folder)]
        self.finder = _HeldFinder(own_names, sources)
        invalidate_caches()

    @contextmanager
    def active(self) -> Iterator[None]:
        hidden = self._take_out()
        path, caching = sys.path[:], sys.dont_write_bytecode
        sys.modules.update(self.modules)
        sys.path[:] = given = [*self.first, *path, *self.last]
        # Python's cache of bytecode can miss an edit made within the same second.
        sys.dont_write_bytecode, count = True, len(sys.modules)
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self.finder)
        try:
            yield
        finally:
            sys.meta_path.remove(self.finder)
            self.first[:0] = [entry for entry in sys.path if entry not in given]
            sys.path[:], sys.dont_write_bytecode = path, caching
            if len(sys.modules) != count:
                self.names |= self._found_in_own_folders(path)
                self.modules = self._take_out()
            for name in self.modules:
                sys.modules.pop(name, None)
            sys.modules.update(hidden)

    def _take_out(self) -> dict[str, ModuleType]:
        names = self.names & sys.modules.keys()
        # Going through all modules takes as long as drawing a drop, and only a package needs it.
        if any(hasattr(sys.modules[name], "__path__") for name in names):
            names = {name for name in sys.modules if name.partition(".")[0] in self.names}
        return {name: sys.modules.pop(name) for name in names}

    def _found_in_own_folders(self, shared: list[str]) -> set[str]:
        folders = {Path(entry).resolve() for entry in self.first if entry not in shared}
        found = set()
        for name, module in list(sys.modules.items()):
            spec = None if "." in name else getattr(module, "__spec__", None)
            # The origin of a built-in module is a word, which would pass for a file in this folder.
            origin = [spec.origin] if spec and spec.has_location else []
            places = spec and (spec.submodule_search_locations or origin)
            if places and Path(next(iter(places))).resolve().parent in folders:
                found.add(name)
        return found - SHARED
