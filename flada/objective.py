"""The value of users' rates under a problem's objective."""

import math
from typing import Any

import numpy as np

from .arrays import Bools, Floats
from .problem import Problem

MET_TOLERANCE_MBPS = 1e-6
# Nearly all of the tolerance, so that units which carry a minimum within it are enough.
ALLOWANCE_MBPS = 0.9 * MET_TOLERANCE_MBPS
RATE_SHARE = 0.01  # under `guarantees`, a whole demand counts this share of a minimum


def objective_value(
    problem: Problem, rate_mbps: Floats, counted: Bools, met_share: Floats | None = None
) -> float:
    """Of (users,) rates. A mean is over the users who are counted, and 0 if there are none.

    On a walk, `met_share` is the share of each user's stay in which it had its minimum.
    """
    if problem.objective == "sum-rate":
        return weighted_sum_mbps(problem, rate_mbps)
    if not counted.any():
        return 0.0
    weight = problem.weight[counted]
    if problem.objective == "proportional":
        return geometric_mean(rate_mbps[counted], weight)
    satisfaction = rate_mbps[counted] / problem.demand_mbps[counted]
    if problem.objective == "satisfaction":
        return _mean(satisfaction, weight)
    met = is_met(rate_mbps, minimums_mbps(problem)) if met_share is None else met_share
    return _mean(met[counted] + RATE_SHARE * satisfaction, weight)


def minimums_mbps(problem: Problem) -> Floats:
    """(users,) as they count: none is above its user's demand."""
    return np.minimum(problem.min_rate_mbps, problem.demand_mbps)


def is_met(rate_mbps: Any, minimum_mbps: Any) -> Any:
    """Elementwise, allowing for rounding. Compiled code calls this too."""
    return rate_mbps >= minimum_mbps - MET_TOLERANCE_MBPS


def minimums_met(problem: Problem, rate_mbps: Floats) -> Bools:
    """For (..., users) rates, whether the user has a minimum and gets it."""
    minimum_mbps = minimums_mbps(problem)
    return np.asarray((minimum_mbps > 0) & is_met(rate_mbps, minimum_mbps))


def geometric_mean(rate_mbps: Floats, weight: Floats) -> float:
    return float(np.exp(_mean(np.log(rate_mbps), weight))) if (rate_mbps > 0).all() else 0.0


def _mean(values: Floats, weight: Floats) -> float:
    return float((weight * values).sum() / weight.sum())


def weighted_sum_mbps(problem: Problem, rate_mbps: Floats) -> float:
    return float((problem.weight * rate_mbps).sum())


def is_plain_sum_rate(problem: Problem) -> bool:
    """Whether the objective is the sum rate itself, without weights."""
    return problem.objective == "sum-rate" and not has_weights(problem)


def same_objective(first: Problem, second: Problem) -> bool:
    """Whether a bound on one problem's objective is in the other's terms too."""
    if first.objective != second.objective or not np.array_equal(first.weight, second.weight):
        return False
    same_minimums = np.array_equal(first.min_rate_mbps, second.min_rate_mbps)
    return same_minimums or first.objective != "guarantees"


def objective_name(objective: str, is_weighted: bool) -> str:
    """For people. `guarantees` is weighted by its definition, so its name stays."""
    return f"weighted {objective}" if is_weighted and objective != "guarantees" else objective


def has_weights(problem: Problem) -> bool:
    return bool((problem.weight != 1).any())


def if_defined(objective: str, demand_mbps: Floats, value: float) -> float:
    """The value of an objective or its bound; NaN for a mean over users who are all idle."""
    return value if objective == "sum-rate" or demand_mbps.any() else math.nan
