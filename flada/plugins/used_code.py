"""The part of a user's file that one function can depend on.

Stored results are named by this part. So a model and a metric may share a file, and an edit to the
metric draws no channel again. Whatever is in doubt counts as used.
"""

import ast
import re
from collections.abc import Iterator

# With any of these, code can reach a function without naming it.
LOOKUP_FUNCTIONS = {"globals", "locals", "vars", "eval", "exec"}
LOOKUP_ATTRIBUTES = {"modules", "getmodule", "__globals__", "f_globals"}


def used_statements(code: ast.Module, name: str) -> list[ast.stmt]:
    """All of the top level, but for plain functions that nothing in use mentions."""
    used = [node for node in code.body if not _is_plain_function(node)]
    unused = [node for node in code.body if _is_plain_function(node)]
    words = {name}.union(*map(_words, used))
    while found := [node for node in unused if getattr(node, "name", "") in words]:
        used += found
        unused = [node for node in unused if node not in found]
        words = words.union(*map(_words, found))
    if any(map(_looks_up_names, used)):
        return code.body
    return [node for node in code.body if node in used]


def text_of(statements: list[ast.stmt], code: ast.Module, source: bytes) -> bytes:
    """Each statement with the comments above it, and then what follows the file's last one."""
    lines = source.splitlines()
    parts = []
    start = 0
    for node in code.body:
        stop = node.end_lineno or node.lineno
        if node in statements:
            parts.append(lines[start:stop])
        start = stop
    parts.append(lines[start:])
    return b"\n".join(b"\n".join(part).strip() for part in parts)


def _is_plain_function(node: ast.stmt) -> bool:
    """Whether it is a definition that runs no code by itself."""
    if not isinstance(node, ast.FunctionDef) or node.decorator_list:
        return False
    return not any(isinstance(part, ast.Call) for part in ast.walk(node.args))


def _words(statement: ast.stmt) -> Iterator[str]:
    """The names in it, and the words in its texts other than docstrings."""
    nodes = list(ast.walk(statement))
    docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
    for node in nodes:
        if isinstance(node, ast.Name):
            yield node.id
        elif isinstance(node, ast.Constant) and node not in docstrings:
            yield from re.findall(r"\w+", node.value if isinstance(node.value, str) else "")


def _looks_up_names(statement: ast.stmt) -> bool:
    return any(
        (isinstance(node, ast.Name) and node.id in LOOKUP_FUNCTIONS)
        or (isinstance(node, ast.Attribute) and node.attr in LOOKUP_ATTRIBUTES)
        for node in ast.walk(statement)
    )
