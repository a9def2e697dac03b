"""The one check of an allocation against the rules of the model."""

from collections.abc import Iterator

import numpy as np

from .admission import admit
from .allocation import Allocation
from .arrays import Bools
from .errors import InfeasibleAllocationError
from .objective import is_plain_sum_rate
from .problem import Problem, fairness_factors

TOLERANCE_MBPS = 1e-6
MOST_NAMED = 10
TOLERANCE_UNITS = 1e-8  # for a sum of fractions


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
    if not is_plain_sum_rate(allocation.problem) and allocation.objective_bound is not None:
        bound, value = allocation.objective_bound, allocation.objective_value
        if not bound >= value * (1 - 1e-9):
            raise InfeasibleAllocationError(
                f"objective bound: {bound:g} is below its value {value:g}"
            )


def _link_faults(allocation: Allocation) -> Iterator[str]:
    problem, units, rates = allocation.problem, allocation.resource_units, allocation.link_rate_mbps
    capacity = units * problem.rate_per_ru_mbps
    is_wrong = ~((rates >= 0) & (rates <= capacity + TOLERANCE_MBPS))
    for i, j in zip(*is_wrong.nonzero(), strict=True):
        yield (
            f"link capacity: {problem.user_names[i]!r} gets {rates[i, j]:g} Mbit/s from "
            f"{problem.ap_names[j]!r}, where {units[i, j]:g} resource units carry 0 to "
            f"{capacity[i, j]:g}"
        )
    yield from link_count_faults(problem, allocation.associated, units > 0)


def link_count_faults(problem: Problem, associated: Bools, in_use: Bools) -> Iterator[str]:
    """Of the (users, APs) links that are set up, and those of them that have resource units."""
    wifi = (associated & problem.is_wifi).sum(axis=1)
    lifi = associated.sum(axis=1) - wifi
    lamps = problem.lamps_per_user
    rule = "one link per technology" if lamps == 1 else f"one WiFi link and {lamps} lamps"
    for i in np.flatnonzero((wifi > 1) | (lifi > lamps)):
        yield f"{rule}: {problem.user_names[i]!r} has {wifi[i]} WiFi and {lifi[i]} LiFi links"
    if not problem.aggregation:
        for i in np.flatnonzero(np.count_nonzero(in_use, axis=1) > 1):
            yield f"aggregation is off: {problem.user_names[i]!r} has {in_use[i].sum()} links"


def _access_point_faults(allocation: Allocation) -> Iterator[str]:
    problem = allocation.problem
    units, load = allocation.resource_units.sum(axis=0), allocation.link_rate_mbps.sum(axis=0)
    for j in np.flatnonzero(units > problem.resource_units + TOLERANCE_UNITS):
        yield (
            f"resource units: {problem.ap_names[j]!r} hands out {units[j]:.10g} "
            f"of {problem.resource_units[j]}, to {_users_of(allocation, int(j))}"
        )
    for j in np.flatnonzero(load > problem.backhaul_mbps + TOLERANCE_MBPS):
        yield (
            f"backhaul: {problem.ap_names[j]!r} carries {load[j]:g} Mbit/s "
            f"of {problem.backhaul_mbps[j]:g}, to {_users_of(allocation, int(j))}"
        )


def _users_of(allocation: Allocation, ap: int) -> str:
    users = np.flatnonzero(allocation.resource_units[:, ap])
    names = [repr(allocation.problem.user_names[user]) for user in users[:MOST_NAMED]]
    return ", ".join(names) + (" and others" if len(users) > MOST_NAMED else "")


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
    factors = fairness_factors(problem)
    top = int(np.divide(rates, factors, out=np.zeros(len(rates)), where=admitted).argmax())
    lowest_mbps = problem.gamma * factors * rates[top] / factors[top]
    for i in np.flatnonzero(admitted & (rates < lowest_mbps - TOLERANCE_MBPS)):
        yield (
            f"fairness: {names[i]!r} gets {rates[i]:g} Mbit/s, but gamma = {problem.gamma:g} "
            f"asks for {lowest_mbps[i]:g} while {names[top]!r} gets {rates[top]:g}"
        )
