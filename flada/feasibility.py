"""The one check of an allocation against the rules of the model."""

from collections.abc import Iterator

import numpy as np

from .admission import admit
from .allocation import Allocation
from .errors import InfeasibleAllocationError
from .problem import fairness_weights

TOLERANCE_MBPS = 1e-6


def check_allocation(allocation: Allocation) -> None:
    """Check an allocation against every rule of its problem, to 1e-6 Mbit/s.

    Args:
        allocation: the `Allocation` to check, with any bound that it claims.

    Raises:
        InfeasibleAllocationError: naming the first rule that it breaks, and for whom.
    """
    for rules in (_link_faults, _access_point_faults, _user_faults):
        for fault in rules(allocation):
            raise InfeasibleAllocationError(fault)
    bound, total = allocation.upper_bound_mbps, allocation.sum_rate_mbps
    if bound is not None and not bound >= total * (1 - 1e-9) - TOLERANCE_MBPS:
        raise InfeasibleAllocationError(f"upper bound: {bound:g} is below the sum rate {total:g}")
    if allocation.problem.objective != "sum-rate" and allocation.objective_bound is not None:
        bound, value = allocation.objective_bound, allocation.objective_value
        if not bound >= value * (1 - 1e-9):
            raise InfeasibleAllocationError(
                f"objective bound: {bound:g} is below its value {value:g}"
            )


def _link_faults(allocation: Allocation) -> Iterator[str]:
    problem, units, rates = allocation.problem, allocation.resource_units, allocation.link_rate_mbps
    capacity = units * problem.rate_per_ru_mbps
    for i, j in np.argwhere(~((rates >= 0) & (rates <= capacity + TOLERANCE_MBPS))):
        yield (
            f"link capacity: {problem.user_names[i]!r} gets {rates[i, j]:g} Mbit/s from "
            f"{problem.ap_names[j]!r}, where {units[i, j]} resource units carry 0 to "
            f"{capacity[i, j]:g}"
        )
    wifi, lifi = (
        np.count_nonzero(allocation.associated[:, m], axis=1)
        for m in (problem.is_wifi, ~problem.is_wifi)
    )
    for i in np.flatnonzero((wifi > 1) | (lifi > 1)):
        yield (
            f"one link per technology: {problem.user_names[i]!r} has {wifi[i]} WiFi and "
            f"{lifi[i]} LiFi links"
        )
    if not problem.aggregation:
        for i in np.flatnonzero(np.count_nonzero(units, axis=1) > 1):
            yield f"aggregation is off: {problem.user_names[i]!r} has two links"


def _access_point_faults(allocation: Allocation) -> Iterator[str]:
    problem = allocation.problem
    units, load = allocation.resource_units.sum(axis=0), allocation.link_rate_mbps.sum(axis=0)
    for j in np.flatnonzero(units > problem.resource_units):
        yield (
            f"resource units: {problem.ap_names[j]!r} hands out {units[j]} "
            f"of {problem.resource_units[j]}"
        )
    for j in np.flatnonzero(load > problem.backhaul_mbps + TOLERANCE_MBPS):
        yield (
            f"backhaul: {problem.ap_names[j]!r} carries {load[j]:g} Mbit/s "
            f"of {problem.backhaul_mbps[j]:g}"
        )


def _user_faults(allocation: Allocation) -> Iterator[str]:
    problem, rates = allocation.problem, allocation.rate_mbps
    names, admitted = problem.user_names, admit(problem)
    for i in np.flatnonzero(rates > problem.demand_mbps + TOLERANCE_MBPS):
        yield f"demand: {names[i]!r} gets {rates[i]:g} Mbit/s and wants {problem.demand_mbps[i]:g}"
    for i in np.flatnonzero(~admitted & (rates > TOLERANCE_MBPS)):
        yield f"admission: {names[i]!r} is served but not admitted (see flada.admit)"
    if problem.gamma == 0 or not admitted.any():
        return
    for i in np.flatnonzero(admitted & (rates <= 0)):
        yield f"fairness: {names[i]!r} is admitted but gets nothing"
    weights = fairness_weights(problem)
    top = int(np.divide(rates, weights, out=np.zeros(len(rates)), where=admitted).argmax())
    floor = problem.gamma * weights * rates[top] / weights[top]
    for i in np.flatnonzero(admitted & (rates < floor - TOLERANCE_MBPS)):
        yield (
            f"fairness: {names[i]!r} gets {rates[i]:g} Mbit/s, but gamma = {problem.gamma:g} "
            f"asks for {floor[i]:g} while {names[top]!r} gets {rates[top]:g}"
        )
