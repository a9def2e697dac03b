"""A user's function as an allocator."""

import inspect
import traceback
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from ..allocation import Allocation, amended
from ..errors import FladaError, warn_once
from ..plugins.imports import PrivateImports
from ..plugins.source import Plugin
from ..problem import Problem


def load_function(plugin: Plugin, options: dict[str, Any]) -> Callable[..., Allocation]:
    """Run the file, as it was when it was read."""
    sources = dict(zip(plugin.paths, plugin.sources, strict=True))
    for path, source in sources.items():
        if path.is_file() and path.read_bytes() != source:
            warn_once(f"{path} has changed; a scenario runs the code that it was made with")
    file = plugin.file
    module = ModuleType(f"flada_plugin_{file.stem}")
    module.__file__ = str(plugin.working_folder / file)
    imports = PrivateImports(
        module, plugin.paths[0].parent, plugin.working_folder, plugin.modules, sources
    )

    def run(call: Callable[[], object]) -> object:
        with imports.active():
            return _guarded(file, call)

    run(lambda: exec(compile(plugin.sources[0], file, "exec"), vars(module)))
    function: Any = run(lambda: getattr(module, plugin.name))
    return judged(function, options, f"{file}:{plugin.name}", run)


def judged(
    function: Callable[..., object],
    options: dict[str, Any],
    name: str,
    run: Callable[[Callable[[], object]], object] = lambda call: call(),
) -> Callable[..., Allocation]:
    """The function, with each answer tied to the problem that was set, whatever it claims.

    It is given `previous`, `handover` and `rng` if it has parameters of those names.
    """
    try:
        asked = inspect.signature(function).parameters.keys() - options.keys()
    except (TypeError, ValueError):  # calling it will say what is wrong
        asked = set()

    def allocator(problem: Problem, **context: Any) -> Allocation:
        given = options | {key: value for key, value in context.items() if key in asked}
        answer = run(lambda: function(problem, **given))
        if not isinstance(answer, Allocation):
            raise FladaError(f"{name} returned {type(answer).__name__}, not a flada.Allocation")
        same_aim = answer.problem.objective == problem.objective
        checked = Allocation(
            problem,
            answer.resource_units,
            answer.link_rate_mbps,
            upper_bound_mbps=answer.upper_bound_mbps,
            note=answer.note,
            objective_bound=answer.objective_bound if same_aim else None,
            associated=answer.associated,
            state=answer.state,
        )
        return amended(answer, **vars(checked))  # a subclass comes back as `previous`

    return allocator


def _guarded(path: Path, call: Callable[[], object]) -> object:
    try:
        return call()
    except FladaError:
        raise
    except (Exception, SystemExit) as error:
        lines = [
            f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)
        ]
        place = f"{path}, line {lines[-1]}" if lines else path
        raise FladaError(f"{place}: {type(error).__name__}: {error}") from error
