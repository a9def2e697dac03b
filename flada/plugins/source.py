"""Allocators from users' own files, named as FILE.py:FUNCTION."""

import ast
import sys
from dataclasses import dataclass, field
from importlib.machinery import PathFinder
from pathlib import Path

from ..errors import InputError, unknown
from .imports import SHARED


@dataclass(frozen=True)
class Plugin:
    """A user's function, with its code as it was when it was read."""

    file: Path
    name: str
    modules: tuple[str, ...]  # the user's own that it imports, directly or not
    sources: tuple[bytes, ...]  # of the file, and then of those modules' files
    # Where they lay is left out, so that stored results outlive a move of the project.
    paths: tuple[Path, ...] = field(compare=False)
    working_folder: Path = field(compare=False)


def read_plugin(spec: str) -> Plugin:
    """FILE.py:FUNCTION, checked without running any of the file."""
    file, _, name = spec.rpartition(":")
    if not file.endswith(".py") or not name.isidentifier():
        raise InputError(f"{spec!r} is not of the form FILE.py:FUNCTION")
    path = Path(file)
    sources = {path: _read(path)}
    names = _defined_names(_parse(path, sources[path]))
    if name not in names and "*" not in names:
        raise InputError(f"{file}: {unknown('function', name, dict.fromkeys(names))}")
    modules: dict[str, list[Path]] = {}
    waiting = [path]
    for each in waiting:
        imported = _imported_names(_parse(each, sources[each]))
        for module in sorted(imported - SHARED - modules.keys()):
            modules[module] = _files_of(module, path.parent)
            unread = [found for found in modules[module] if found not in sources]
            sources |= {found: _read(found) for found in unread}
            waiting += unread
    return Plugin(
        file=path,
        name=name,
        modules=tuple(module for module, files in modules.items() if files),
        sources=tuple(sources.values()),
        paths=tuple(each.resolve() for each in sources),
        working_folder=Path.cwd(),
    )


def function_name(spec: str, *, with_folder: bool = False) -> str:
    """What an allocator without a name is called: "alg.f", or "a/alg.f"."""
    name = spec.replace(".py:", ".")
    return name if with_folder else name.rpartition("/")[2]


def _defined_names(code: ast.Module) -> list[str]:
    names = []
    for node in ast.walk(code):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.alias):
            names.append(node.asname or node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.append(node.id)
    return names


def _imported_names(code: ast.Module) -> set[str]:
    """Of top-level modules."""
    names: list[str] = []
    for node in ast.walk(code):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            names.append(node.module)
    return {name.split(".")[0] for name in names}


def _files_of(module: str, beside: Path) -> list[Path]:
    """Looks beside the file, then among installed modules, then in the working folder."""
    installed = [entry for entry in sys.path if Path(entry).resolve() != Path.cwd()]
    elsewhere = module in sys.stdlib_module_names or PathFinder.find_spec(module, installed)
    for folder in (beside,) if elsewhere else (beside, Path()):
        package = folder / module
        if (package / "__init__.py").is_file():
            return sorted(package.rglob("*.py"))
        if (folder / f"{module}.py").is_file():
            return [folder / f"{module}.py"]
        if package.is_dir() and not elsewhere:
            return sorted(package.rglob("*.py"))
    return []


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _parse(path: Path, source: bytes) -> ast.Module:
    try:
        return ast.parse(source, path)
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{path}: not valid Python: {error}") from None
