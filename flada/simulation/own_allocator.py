"""A user's function as an allocator."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from ..allocation import Allocation, amended
from ..errors import FladaError
from ..objective import same_objective
from ..plugins.function import UserFunction
from ..plugins.source import Source
from ..problem import Problem


def own_allocator(function: UserFunction, seed: int) -> Callable[..., Allocation]:
    """The function, with each answer tied to the problem that was set, whatever it claims."""
    loaded = function.load(seed)
    # Whoever passes an allocator in Python gets its exceptions as they are.
    is_from_file = isinstance(function.code, Source)

    def allocator(problem: Problem, **context: Any) -> Allocation:
        loaded.check_parameters(context, positional=1)
        with function.reporting_errors() if is_from_file else nullcontext():
            answer = loaded(problem, **context)
        if not isinstance(answer, Allocation):
            raise FladaError(f"{function} returned {type(answer).__name__}, not a flada.Allocation")
        same_aim = same_objective(answer.problem, problem)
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
