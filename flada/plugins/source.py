"""Reading a function that a config names as FILE.py:FUNCTION. None of its code is run here."""

import ast
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from importlib.machinery import PathFinder
from pathlib import Path

from ..errors import InputError, unknown
from ..files.text import located
from .imports import SHARED
from .used_code import text_of, used_statements


@dataclass(frozen=True)
class Source:
    """A user's function, with its code as it was when it was read."""

    file: Path
    name: str
    modules: tuple[str, ...]  # the user's own that it imports, directly or not
    libraries: tuple[str, ...]  # the other modules that it imports, beyond Python's and flada's
    used_code: tuple[bytes, ...]  # its part of the file, and then those modules' files
    # Stored results outlive a move of the project, and an edit to another function in the file.
    contents: dict[Path, bytes] = field(compare=False)  # of all those files, whole
    working_folder: Path = field(compare=False)


def read_source(spec: str, read: Callable[[Path], bytes]) -> Source:
    """`read` gives the content of a file."""
    file, _, name = spec.rpartition(":")
    if not file.endswith(".py") or not name.isidentifier():
        raise InputError(f"{spec!r} is not of the form FILE.py:FUNCTION")
    path = Path(file)
    contents: dict[Path, bytes] = {}

    def parse(each: Path) -> ast.Module:
        with located(each):
            contents[each] = read(each)
            return _parse(each, contents[each])

    code = parse(path)
    names = _defined_names(code)
    if name not in names and "*" not in names:
        raise InputError(f"{file}: {unknown('function', name, dict.fromkeys(names))}")
    statements = used_statements(code, name)
    imported: dict[str, list[Path]] = {}  # the user's files of each module
    waiting = [statements]
    for each in waiting:
        for module in sorted(_imported_names(each) - SHARED - imported.keys()):
            imported[module] = _files_of(module, followed(path).parent)
            waiting += [parse(found).body for found in imported[module]]
    module_code = [contents[found] for files in imported.values() for found in files]
    others = {module for module, files in imported.items() if not files}
    return Source(
        file=path,
        name=name,
        modules=tuple(module for module, files in imported.items() if files),
        libraries=tuple(sorted(others - sys.stdlib_module_names)),
        used_code=(text_of(statements, code, contents[path]), *module_code),
        contents=contents,
        working_folder=Path.cwd(),
    )


def quoted_texts(source: Source) -> set[str]:
    """Those in the part of its file that the function uses."""
    statements = used_statements(_parse(source.file, source.contents[source.file]), source.name)
    nodes = (node for statement in statements for node in ast.walk(statement))
    constants = (node.value for node in nodes if isinstance(node, ast.Constant))
    return {value for value in constants if isinstance(value, str)}


def followed(path: Path) -> Path:
    """A link's target, beside which Python looks for the modules of a script."""
    return path.resolve() if path.is_symlink() else path


def lacks_parameter(source: Source, parameter: str) -> bool:
    """False also where only running the file could tell."""
    code = _parse(source.file, source.contents[source.file])
    definitions = [node for node in code.body if getattr(node, "name", "") == source.name]
    if not definitions or _defined_names(code).count(source.name) > 1:
        return False
    (function,) = definitions
    if not isinstance(function, ast.FunctionDef) or function.decorator_list or function.args.kwarg:
        return False
    return all(each.arg != parameter for each in (*function.args.args, *function.args.kwonlyargs))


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


def _imported_names(statements: Iterable[ast.stmt]) -> set[str]:
    """Of top-level modules."""
    names: list[str] = []
    for node in (node for statement in statements for node in ast.walk(statement)):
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


def _parse(path: Path, content: bytes) -> ast.Module:
    try:
        return ast.parse(content, path)
    except (SyntaxError, ValueError) as error:
        raise InputError(f"not valid Python: {error}") from None
