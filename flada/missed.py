"""Who misses a minimum, and what would help, found by making each change and solving again."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .admission import admit, working_links
from .allocation import Allocation
from .allocators import allocate
from .allocators.common.network import network_of, user_ceiling_mbps
from .arrays import Bools, Floats
from .explain import doubled_backhaul, doubled_units
from .objective import is_met, minimums_mbps, minimums_met
from .problem import Problem, fairness_factors


class Remedy(NamedTuple):
    change: str
    text: str
    minimums_met: int  # after the change, of all users
    helped: list[str]  # the users who miss theirs now, and would not then


class Miss(NamedTuple):
    user: str
    rate_mbps: float
    min_rate_mbps: float  # no more than its demand
    cause: str
    text: str


def misses_of(allocation: Allocation) -> list[Miss]:
    """The highest weight first."""
    problem, rate_mbps = allocation.problem, allocation.rate_mbps
    minimum_mbps, alone_mbps = minimums_mbps(problem), _alone_mbps(problem)
    missing = np.flatnonzero(_is_missed(allocation)).tolist()
    return [
        Miss(
            problem.user_names[user],
            float(rate_mbps[user]),
            float(minimum_mbps[user]),
            *_cause(problem, user, alone_mbps),
        )
        for user in sorted(missing, key=lambda user: -problem.weight[user])
    ]


def remedies_for(allocation: Allocation) -> list[Remedy]:
    """The changes with which flada-plus meets more weight of minimums, the best first."""
    problem, is_missed = allocation.problem, _is_missed(allocation)
    if not is_missed.any():
        return []
    aimed = replace(problem, objective="guarantees")
    has_aim = problem.objective == "guarantees"
    least_weight = float(problem.weight @ minimums_met(problem, allocation.rate_mbps))
    found: list[tuple[float, Remedy]] = []

    def attempt(change: str, text: str, **settings: Any) -> float:
        is_now_met = minimums_met(problem, allocate(replace(aimed, **settings)).rate_mbps)
        weight = float(problem.weight @ is_now_met)
        if weight > least_weight * (1 + 1e-12):
            helped = [problem.user_names[user] for user in np.flatnonzero(is_now_met & is_missed)]
            found.append((weight, Remedy(change, text, int(is_now_met.sum()), helped)))
        return weight

    what, name = ("algorithm", "flada-plus") if has_aim else ("objective", "guarantees")
    # A further change has to do better than that one alone.
    least_weight = max(least_weight, attempt(what, f"the {what} {name}"))
    further = "" if has_aim else ", with the objective guarantees"
    weights = [attempt(change, text + further, **how) for change, text, how in _changes(problem)]
    for change, text, how in _combined_changes(problem):
        least_weight = max(least_weight, *weights)
        if least_weight < problem.weight @ (minimums_mbps(problem) > 0):
            weights.append(attempt(change, text + further, **how))
    return [remedy for _, remedy in sorted(found, key=lambda pair: -pair[0])]


def _changes(problem: Problem) -> Iterator[tuple[str, str, dict[str, Any]]]:
    if problem.gamma > 0:
        yield "gamma", "gamma = 0", {"gamma": 0.0}
    if not problem.aggregation:
        yield "aggregation", "aggregation", {"aggregation": True}
    yield "resource_units", "twice the resource units", doubled_units(problem)
    yield "backhaul", "twice the backhaul", doubled_backhaul(problem)


def _combined_changes(problem: Problem) -> Iterator[tuple[str, str, dict[str, Any]]]:
    both = doubled_units(problem) | doubled_backhaul(problem)
    text = "twice the resource units and twice the backhaul"
    yield "resource_units_and_backhaul", text, both
    if problem.gamma > 0:
        yield "gamma_resource_units_and_backhaul", f"gamma = 0, {text}", both | {"gamma": 0.0}


def _is_missed(allocation: Allocation) -> Bools:
    return np.asarray(~is_met(allocation.rate_mbps, minimums_mbps(allocation.problem)))


def _alone_mbps(problem: Problem) -> Floats:
    """(users,) the most that each could receive with all APs to itself."""
    alone_mbps = np.zeros(len(problem.user_names))
    net = network_of(replace(problem, gamma=0.0, objective="sum-rate"))
    if net.n_users:
        alone_mbps[net.row] = user_ceiling_mbps(net)
    return alone_mbps


def _cause(problem: Problem, user: int, alone_mbps: Floats) -> tuple[str, str]:
    minimum_mbps = minimums_mbps(problem)[user]
    if not working_links(problem)[user].any():
        return "outage", "it has no working link, and needs an AP within reach"
    if not is_met(own_mbps := alone_mbps[user], minimum_mbps):
        return "links", f"even with the APs to itself, its links would carry only {own_mbps:g}"
    admitted = admit(problem)
    if not admitted[user]:
        return "admission", "there are too few resource units for one each"
    if problem.gamma > 0:
        # Nobody can get more than it would alone, and fairness ties this user to everyone.
        factor = fairness_factors(problem)
        level = np.where(admitted, alone_mbps / np.where(admitted, factor, 1), np.inf)
        most_mbps = factor[user] * level.min() / problem.gamma
        if not is_met(most_mbps, minimum_mbps):
            weakest = problem.user_names[int(level.argmin())]
            return "fairness", f"fairness ties it to {weakest!r}, which caps it at {most_mbps:g}"
    return "shared", "its links could carry that, but it shares their APs with others"
