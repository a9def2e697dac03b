"""Allocators by name."""

import math
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from numbers import Integral, Real
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from ..allocation import Allocation
from ..errors import InputError, unknown
from ..handover import Handover
from ..problem import Problem, link_array

Allocator = Callable[..., Allocation]


class Algorithm(NamedTuple):
    module: str  # imported on first use: CVXPY and Numba take seconds to load
    options: tuple[str, ...] = ()


ALGORITHMS = {
    "strongest-signal": Algorithm("baselines.strongest_signal"),
    "greedy": Algorithm("paper.greedy", ("reserve",)),
    "base-flada": Algorithm("paper.flada", ("solver", "tie_break", "rounding")),
    "flada": Algorithm("paper.flada", ("solver", "tie_break", "rounding", "reallocation")),
    "ilp": Algorithm("paper.ilp", ("time_limit_s",)),
    "flada-plus": Algorithm("plus", ("effort", "previous", "handover")),
    "exact": Algorithm("exact", ("time_limit_s", "threads")),
    "strongest-links": Algorithm("baselines.strongest_links"),
    "iterative": Algorithm("baselines.iterative"),
    "game-theory": Algorithm("baselines.game_theory", ("seed",)),
    "lifi-first": Algorithm("baselines.lifi_first", ("threshold",)),
    "priority-first": Algorithm("baselines.priority_first"),
    "hysteresis": Algorithm(
        "baselines.hysteresis", ("margin", "trigger_s", "previous", "handover")
    ),
}
OPTION_RANGES = {
    "time_limit_s": (0, 1e7),
    "effort": (0, 1e4),
    "threshold": (0, 1),
    "margin": (0, 1e3),
    "trigger_s": (0, 1e3),
}
MOST_THREADS = 256
HYSTERESIS = {"margin": 1.0, "trigger_s": 0.0}  # the best of benchmarks/standby.py
MAY_BE_ZERO = ("margin", "trigger_s")
KINDS: dict[str, type] = {"previous": Allocation, "handover": Handover}
# Ways to read the paper, the default first. docs/how-it-works/readings.md explains them.
READINGS: dict[str, tuple[Any, ...]] = {
    "tie_break": (True, False),
    "solver": ("highs", "ecos"),
    "rounding": ("apportion", "nearest"),
    "reallocation": ("lowest-rate", "as-printed"),
    "reserve": ("one-unit", "equal-share"),
}


def allocate(problem: Problem, algorithm: str = "flada-plus", **options: Any) -> Allocation:
    """Decide who is served by which access points, with how many resource units, at what rate.

    Args:
        problem: the `Problem` to solve.
        algorithm: one of the names below.
        **options: those of that algorithm. They mean what the config keys under `allocator` mean.
            `previous` is an earlier `Allocation` to go on from. `handover` is a `Handover`, which
            says what it costs to change one of that allocation's links.

    Returns:
        A feasible `Allocation`. All but `greedy` and the baselines prove a bound with it.

    ================================  ======================================================
    Algorithm                         Options
    ================================  ======================================================
    `flada-plus`                      `effort`, `previous`, `handover`
    `exact`                           `time_limit_s`, `threads`
    `ilp`                             `time_limit_s`
    `flada`                           `solver`, `tie_break`, `rounding`, `reallocation`
    `base-flada`                      `solver`, `tie_break`, `rounding`
    `greedy`                          `reserve`
    `strongest-signal`, `iterative`   none
    `strongest-links`                 none
    `priority-first`                  none
    `game-theory`                     `seed`
    `lifi-first`                      `threshold`
    `hysteresis`                      `margin`, `trigger_s`, `previous`, `handover`
    ================================  ======================================================
    """
    allocator = find_allocator(algorithm)
    if not isinstance(problem, Problem):
        raise InputError(f"allocate needs a flada.Problem, not {type(problem).__name__}")
    check_options(algorithm, options)
    return allocator(problem, **options)


def share_out(problem: Problem, links: ArrayLike) -> Allocation:
    """Give resource units and rates to links that you have chosen.

    The user with the lowest rate for its weight always gets the next resource unit. At the end,
    rates are cut down until the fairness rule holds. Links that do not work are ignored. If a user
    must be served but none of its chosen APs has a free unit, it gets its best other link whose AP
    has one. In a divisible problem, the links get the shares that are best for its objective. Under
    the objective `guarantees`, `flada-plus` shares the links out.

    Args:
        problem: the `Problem` to answer.
        links: (users, APs) true for the chosen links. A user may have one WiFi AP, and the
            problem's `lamps_per_user` lamps.

    Returns:
        A feasible `Allocation`.
    """
    chosen = link_array(problem, "links", links) != 0
    lamps = problem.lamps_per_user
    on_wifi = chosen.sum(axis=1, where=problem.is_wifi)
    if (on_wifi > 1).any() or (chosen.sum(axis=1) - on_wifi > lamps).any():
        what = "two APs of one technology" if lamps == 1 else f"two WiFi APs, or over {lamps} lamps"
        raise InputError(f"links gives a user {what}")
    from .sharing import shares_on  # it loads Numba or a solver

    return Allocation(problem, *shares_on(problem, chosen))


@cache
def find_allocator(algorithm: str) -> Allocator:
    if algorithm not in ALGORITHMS:
        raise InputError(unknown("algorithm", algorithm, ALGORITHMS))
    module = import_module(f".{ALGORITHMS[algorithm].module}", __name__)
    allocator: Allocator = getattr(module, algorithm.replace("-", "_"))
    return allocator


def check_options(algorithm: str, options: Mapping[str, Any]) -> None:
    allowed = ALGORITHMS[algorithm].options
    for name, value in options.items():
        if name not in allowed:
            raise InputError(unknown(f"option of {algorithm}:", name, allowed))
        if name in KINDS and not isinstance(value, KINDS[name] | None):
            raise InputError(f"{name} must be a flada.{KINDS[name].__name__}")
        if name == "seed" and not (isinstance(value, Integral) and int(value) >= 0):
            raise InputError(f"seed is {value!r}; allowed: a whole number, 0 or more")
        if name == "threads" and not (
            isinstance(value, Integral) and 0 < int(value) <= MOST_THREADS
        ):
            raise InputError(f"threads is {value!r}; allowed: a whole number, 1 to {MOST_THREADS}")
        if name in READINGS and value not in READINGS[name]:
            raise InputError(unknown(name, value, map(str, READINGS[name])))
        if name in OPTION_RANGES:
            low, high = OPTION_RANGES[name]
            number = float(value) if isinstance(value, Real) else math.nan
            if not (low < number <= high or (number == low and name in MAY_BE_ZERO)):
                least = "at least" if name in MAY_BE_ZERO else "above"
                raise InputError(f"{name} is {value!r}; allowed: {least} {low}, at most {high:g}")
