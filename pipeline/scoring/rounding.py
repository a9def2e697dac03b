"""Allowing for the errors of single precision and of other solvers' tolerances.

What is slightly over a limit is cut back to it, so no answer gains by that.
"""

import numpy as np

from flada import Allocation, Problem
from flada.admission import admit
from flada.allocation import delivered_mbps
from flada.arrays import Floats
from flada.errors import warn_once
from flada.objective import is_met, minimums_mbps
from flada.problem import fairness_factors

SLIGHT = 2e-6  # as a share of the limit


def clipped(problem: Problem, units: Floats, rates_mbps: Floats) -> tuple[Floats, Floats]:
    """(users, APs) units and link rates. Larger faults are left for the check to name."""
    if not (np.isfinite(units).all() and np.isfinite(rates_mbps).all()):
        return units, rates_mbps
    slight_units = SLIGHT * np.maximum(problem.resource_units, 1)
    carried_mbps = abs(rates_mbps).sum(axis=1, keepdims=True)
    carries_nothing = abs(rates_mbps) <= SLIGHT * np.maximum(carried_mbps, 1)
    is_unused = carries_nothing & (abs(units) <= slight_units)
    units = np.where(is_unused, 0.0, units)
    rates_mbps = np.where(is_unused | (carries_nothing & (rates_mbps < 0)), 0.0, rates_mbps)
    if problem.divisible:
        factor = _cut(units.sum(axis=0), problem.resource_units)
        units, rates_mbps = units * factor, rates_mbps * factor
    else:
        units = np.where(abs(units - np.rint(units)) <= slight_units, np.rint(units), units)
    rates_mbps = rates_mbps * _cut(rates_mbps, units * problem.rate_per_ru_mbps)
    rates_mbps *= _cut(rates_mbps.sum(axis=0), problem.backhaul_mbps)
    received_mbps = delivered_mbps(rates_mbps, units > 0, problem.beta)
    top_mbps = problem.demand_mbps
    if problem.gamma and (admitted := admit(problem)).any():
        factors = fairness_factors(problem)
        lowest = (np.minimum(received_mbps, top_mbps)[admitted] / factors[admitted]).min()
        top_mbps = np.minimum(top_mbps, factors * lowest / problem.gamma)
    # The cuts above may have lowered the lowest rate too.
    return units, rates_mbps * _cut(received_mbps, top_mbps, 4 * SLIGHT)[:, None]


def warn_of_near_misses(allocation: Allocation) -> None:
    """No rate is raised, so a minimum that is missed by a rounding error stays missed."""
    minimum_mbps, rate_mbps = minimums_mbps(allocation.problem), allocation.rate_mbps
    if (~is_met(rate_mbps, minimum_mbps) & (rate_mbps >= minimum_mbps * (1 - 4 * SLIGHT))).any():
        warn_once(
            "some rates miss their minimums by a rounding error, and count as missing them; save "
            "the answers in double precision, or aim slightly above each minimum"
        )


def _cut(used: np.ndarray, limit: np.ndarray, slight: float = SLIGHT) -> Floats:
    """The factor that brings what is slightly over its limit down to it, or else 1."""
    is_slightly_over = (used > limit) & (used <= limit * (1 + slight))
    return np.asarray(np.divide(limit, used, out=np.ones(used.shape), where=is_slightly_over))
