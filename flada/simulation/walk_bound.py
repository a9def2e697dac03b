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
from ..problem import Problem
from .score import WalkScore

BOUNDING_ALLOCATOR = "flada-plus"
# An update's problem, and the (steps, users) who are present until the next update.
Span = tuple[Problem, Bools]


class StepBound(NamedTuple):
    """On sums over the users, at any one step."""

    rates_mbps: float
    satisfactions: float


def walk_bounds(spans: Sequence[Span], score: WalkScore, *, may_sleep: bool) -> dict[str, float]:
    """Of the walk that has this score, as columns of its metrics."""
    base = score.base
    bounds = [_step_bound(problem, may_sleep) for problem, _ in spans]
    steps = [len(present) for _, present in spans]
    sum_rate_mbps = float(np.average([bound.rates_mbps for bound in bounds], weights=steps))
    if base.objective == "sum-rate":
        return {"objective_bound": sum_rate_mbps, "upper_bound_mbps": sum_rate_mbps}
    # A geometric mean is at most the arithmetic one, so both objectives need a sum of users' means.
    is_share = base.objective == "satisfaction"
    highest = (base.demand_mbps > 0).astype(float) if is_share else base.demand_mbps
    weights = 1 / np.maximum(score.present_steps, 1)
    total = 0.0
    for (_, present), bound in zip(spans, bounds, strict=True):
        limit = bound.satisfactions if is_share else bound.rates_mbps
        total += sum(_highest_weighted_sum(weights, highest * here, limit) for here in present)
    mean = min(total / max(1, int(score.surely_counted.sum())), float(highest.max()))
    objective_bound = math.nan if math.isnan(score.value) else mean
    return {"objective_bound": objective_bound, "upper_bound_mbps": sum_rate_mbps}


def _step_bound(problem: Problem, may_sleep: bool) -> StepBound:
    objective = "satisfaction" if problem.objective == "satisfaction" else "sum-rate"
    bounds = []
    for gamma, factor in _relaxations(problem, may_sleep):
        relaxed = replace(problem, objective=objective, gamma=gamma)
        found = allocate(relaxed, BOUNDING_ALLOCATOR)
        assert found.upper_bound_mbps is not None and found.objective_bound is not None
        satisfactions = math.inf
        if objective == "satisfaction":
            satisfactions = found.objective_bound * admit(relaxed).sum()
        bounds.append((factor * found.upper_bound_mbps, factor * satisfactions))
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
