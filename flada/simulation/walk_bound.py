"""What no controller can deliver on a walk, even if handovers cost nothing.

Until the next update, a link carries at most what it was given. So a bound on each update's problem
limits what is delivered. docs/how-it-works/mobility.md has the argument.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..admission import admit
from ..allocators import allocate
from ..arrays import Bools, Floats
from ..objective import RATE_SHARE, minimums_mbps
from ..problem import Problem
from .score import WalkScore

BOUNDING_ALLOCATOR = "flada-plus"
# An update's problem, and the (steps, users) who are present until the next update.
Span = tuple[Problem, Bools]


class StepBound(NamedTuple):
    """On sums over the users, at any one step."""

    rates_mbps: float
    utilities: float  # weighted, and without the bonuses of users who have no minimum


def walk_bounds(spans: Sequence[Span], score: WalkScore, *, may_sleep: bool) -> dict[str, float]:
    """Of the walk that has this score, as columns of its metrics."""
    bounds = [_step_bound(problem, may_sleep) for problem, _ in spans]
    steps = [len(present) for _, present in spans]
    sum_rate_mbps = float(np.average([bound.rates_mbps for bound in bounds], weights=steps))
    utilities = [bound.utilities for bound in bounds]
    if score.base.objective == "sum-rate":
        objective_bound = float(np.average(utilities, weights=steps))
    else:
        objective_bound = (
            math.nan if math.isnan(score.value) else _mean_bound(spans, utilities, score)
        )
    return {"objective_bound": objective_bound, "upper_bound_mbps": sum_rate_mbps}


def _mean_bound(spans: Sequence[Span], utilities: list[float], score: WalkScore) -> float:
    """On a mean over users of means over their stays. A geometric one is at most the arithmetic."""
    base = score.base
    highest, free = _highest_utilities(base), _free_bonuses(base)
    per_step = 1 / np.maximum(score.present_steps, 1)
    total = float(base.weight @ (free * (score.admitted_steps > 0)))
    for (_, present), limit in zip(spans, utilities, strict=True):
        total += sum(
            _highest_weighted_sum(per_step, base.weight * highest * here, limit) for here in present
        )
    least_weight = base.weight[score.surely_counted].sum() or base.weight.min()
    return float(min(total / least_weight, (highest + free).max()))


def _highest_utilities(problem: Problem) -> Floats:
    """(users,) at one step, before their weights and without free bonuses."""
    if problem.objective == "proportional":
        return problem.demand_mbps
    is_active = (problem.demand_mbps > 0).astype(float)
    if problem.objective == "satisfaction":
        return is_active
    return np.asarray(RATE_SHARE * is_active + (minimums_mbps(problem) > 0))


def _free_bonuses(problem: Problem) -> Floats:
    """(users,) 1 for those who meet their minimum of 0 whatever they receive."""
    return np.asarray((problem.min_rate_mbps == 0) * float(problem.objective == "guarantees"))


def _step_bound(problem: Problem, may_sleep: bool) -> StepBound:
    objective = "sum-rate" if problem.objective == "proportional" else problem.objective
    bounds = []
    for gamma, factor in _relaxations(problem, may_sleep):
        relaxed = replace(problem, objective=objective, gamma=gamma)
        found = allocate(relaxed, BOUNDING_ALLOCATOR)
        assert found.upper_bound_mbps is not None and found.objective_bound is not None
        utilities = found.objective_bound
        if objective != "sum-rate":
            weight = relaxed.weight * admit(relaxed)
            utilities = max(0.0, utilities * weight.sum() - weight @ _free_bonuses(relaxed))
        if objective == "guarantees" and factor > 1:
            utilities = math.inf  # a little more rate can earn a whole bonus
        bounds.append((factor * found.upper_bound_mbps, factor * utilities))
    return StepBound(*np.min(bounds, axis=0).tolist())


def _relaxations(problem: Problem, may_sleep: bool) -> Iterator[tuple[float, float]]:
    """Values of γ, each with the factor by which delivered rates can exceed its problem's bound."""
    # Sleeping APs can keep users from being admitted, who then no longer hold the others back.
    keeps_fairness = problem.gamma > 0 and not may_sleep
    if keeps_fairness and (not problem.aggregation or problem.beta == 1):
        yield problem.gamma, 1.0
        return
    yield 0.0, 1.0
    # One link of a pair, left on its own, has no loss, and can bring more than was allocated.
    if keeps_fairness and problem.beta > 0:
        yield problem.gamma, 1 / problem.beta


def _highest_weighted_sum(weights: Floats, highest: Floats, limit: float) -> float:
    """Of (users,) values up to `highest` that add up to `limit` at most: a fractional knapsack."""
    order = np.argsort(-weights)
    filled = np.minimum(np.cumsum(highest[order]), limit)
    return float(weights[order] @ np.diff(filled, prepend=0.0))
