"""The value of users' rates under a problem's objective."""

import math

import numpy as np

from .arrays import Bools, Floats
from .problem import Problem


def objective_value(problem: Problem, rate_mbps: Floats, counted: Bools) -> float:
    """Of (users,) rates. A mean is over the users who are counted, and 0 if there are none."""
    if problem.objective == "sum-rate":
        return float((problem.weight * rate_mbps).sum())
    if not counted.any():
        return 0.0
    weight, rate_mbps = problem.weight[counted], rate_mbps[counted]
    if problem.objective == "proportional":
        return geometric_mean(rate_mbps, weight)
    return _mean(rate_mbps / problem.demand_mbps[counted], weight)


def geometric_mean(rate_mbps: Floats, weight: Floats) -> float:
    return float(np.exp(_mean(np.log(rate_mbps), weight))) if (rate_mbps > 0).all() else 0.0


def _mean(values: Floats, weight: Floats) -> float:
    return float((weight * values).sum() / weight.sum())


def is_plain_sum_rate(problem: Problem) -> bool:
    """Whether the objective is the sum rate itself, without weights."""
    return problem.objective == "sum-rate" and not has_weights(problem)


def has_weights(problem: Problem) -> bool:
    return bool((problem.weight != 1).any())


def if_defined(objective: str, demand_mbps: Floats, value: float) -> float:
    """The value of an objective or its bound; NaN for a mean over users who are all idle."""
    return value if objective == "sum-rate" or demand_mbps.any() else math.nan
