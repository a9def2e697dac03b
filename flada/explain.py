"""What holds a sum rate back, found by lifting each limit in turn and solving again."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .admission import admit
from .allocation import Allocation
from .allocators import allocate
from .limits import MAX_RATE_MBPS, MAX_RESOURCE_UNITS
from .objective import has_weights, is_plain_sum_rate
from .problem import Problem, fairness_factors

# A smaller gain than this share could be the search's luck.
NOTICEABLE = 0.005


class Limit(NamedTuple):
    cause: str
    gain_mbps: float
    text: str


def limits_of(allocation: Allocation) -> list[Limit]:
    """The limits whose lifting adds to the sum rate, largest first. It solves with flada-plus."""
    problem, total = allocation.problem, allocation.sum_rate_mbps
    if total >= problem.demand_mbps.sum() - 1e-6:
        return [Limit("demand", 0.0, "nothing: every user has its demand")]
    aimed = problem
    problem = replace(problem, objective="sum-rate", weight=np.ones(len(problem.weight)))
    fresh = allocate(problem)
    best = fresh if fresh.sum_rate_mbps > total else allocation

    def gain(**changes: Any) -> float:
        return allocate(replace(problem, **changes)).sum_rate_mbps - best.sum_rate_mbps

    def limit(cause: str, gain_mbps: float, lifting: str) -> Limit:
        return Limit(cause, gain_mbps, f"{lifting} would add {gain_mbps:.1f} Mbit/s")

    units, backhaul = doubled_units(problem), doubled_backhaul(problem)
    found = [
        limit("resource_units", gain(**units), "resource units: twice as many"),
        limit("backhaul", gain(**backhaul), "backhaul: twice as much"),
    ]
    reached_mbps = best.sum_rate_mbps
    if not is_plain_sum_rate(aimed):
        own = allocate(aimed)
        is_better = own.objective_value > allocation.objective_value * (1 + 1e-9)
        reached_mbps = max(total, own.sum_rate_mbps) if is_better else total
        plain = "the objective: sum-rate" + " without weights" * has_weights(aimed)
        found.append(limit("objective", best.sum_rate_mbps - reached_mbps, plain))
    found.append(limit("algorithm", reached_mbps - total, "the algorithm: flada-plus"))
    admitted = admit(problem)
    if problem.gamma > 0 and admitted.any():
        cause, reason = _fairness_cause(best)
        found.append(limit(cause, gain(gamma=0.0), f"{reason}; gamma = 0"))
    least = max(NOTICEABLE * total, 1e-6)
    if max(entry.gain_mbps for entry in found) < least:
        both = "resource units and backhaul: twice as much of both"
        found.append(limit("resource_units_and_backhaul", gain(**units, **backhaul), both))
    found = sorted(
        (entry for entry in found if entry.gain_mbps >= least), key=lambda e: -e.gain_mbps
    )
    if found:
        return found
    if best.sum_rate_mbps >= problem.demand_mbps[admitted].sum() * (1 - NOTICEABLE):
        return [Limit("demand", 0.0, "nothing much: the admitted users have about their demand")]
    return [Limit("several", 0.0, "several limits at once: lifting any one adds under 0.5 %")]


def doubled_units(problem: Problem) -> dict[str, Any]:
    return {"resource_units": np.minimum(2 * problem.resource_units, MAX_RESOURCE_UNITS)}


def doubled_backhaul(problem: Problem) -> dict[str, Any]:
    return {"backhaul_mbps": np.minimum(2 * problem.backhaul_mbps, MAX_RATE_MBPS)}


def _fairness_cause(allocation: Allocation) -> tuple[str, str]:
    problem, rates = allocation.problem, allocation.rate_mbps
    users = np.flatnonzero(admit(problem))
    factors, demand = fairness_factors(problem)[users], problem.demand_mbps[users]
    level, modest = rates[users] / factors, int((demand / factors).argmin())
    if problem.fairness == "rate" and level.max() * problem.gamma >= demand[modest] - 1e-6:
        return "smallest_demand", (
            f"the smallest demand: {problem.user_names[users[modest]]!r} wants "
            f"{demand[modest]:g} Mbit/s, which caps everyone at {demand[modest] / problem.gamma:g}"
        )
    # Of the users at their lowest rate, the one whose best link is worst.
    best_link = problem.rate_per_ru_mbps[users].max(axis=1) / factors
    weakest = users[np.lexsort((best_link, level.round(6)))[0]]
    return "weakest_user", (
        f"the weakest user: {problem.user_names[weakest]!r} gets {rates[weakest]:.1f} Mbit/s, "
        "and fairness ties the others to it"
    )
