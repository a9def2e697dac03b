"""A problem after admission, as a list of working links: the form that allocators work on."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...admission import admit, working_links
from ...arrays import Bools, Floats, Ints
from ...objective import is_met
from ...problem import Problem, aggregation_pays, fairness_factors

NEGLIGIBLE_MBPS = 1e-7
STARVED_MBPS = 1e-30  # stands in for 0 under a logarithm


class Network(NamedTuple):
    """Admitted users only. User i's links are first[i] to first[i + 1], best first."""

    n_users: int
    row: Ints  # (users,) the user's row in the problem
    demand_mbps: Floats  # (users,)
    fairness_factor: Floats  # (users,) φ; fairness is γ·T·φ <= rate <= T·φ
    first: Ints  # (users + 1,)
    user: Ints  # (links,)
    ap: Ints  # (links,)
    per_ru_mbps: Floats  # (links,)
    units: Ints  # (APs,)
    backhaul_mbps: Floats  # (APs,)
    is_wifi: Bools  # (APs,)
    beta: float
    gamma: float
    aggregation: bool  # false also where it cannot pay
    divisible: bool
    lamps_per_user: int
    # The objective is a sum of utilities, each counted in Mbit/s: worth·rate, or, with a scale
    # above 0, worth·scale·(1 + ln(rate / scale)). Under logarithms, the mean worth is 1.
    worth: Floats  # (users,)
    log_scale_mbps: float
    # Under `guarantees`, a user who gets its minimum adds its bonus. `constant_mbps` is the sum of
    # the bonuses of users without a minimum, and no value or bound includes it.
    has_minimums: bool
    min_rate_mbps: Floats  # (users,)
    bonus_mbps: Floats  # (users,)
    constant_mbps: float
    # For copies.py. Without copies, each user is its own original, and nothing is reserved.
    original: Ints  # (users,)
    reserved_mbps: Floats  # (users,)


def network_of(problem: Problem) -> Network:
    row = np.flatnonzero(admit(problem))
    user, ap = np.nonzero(working_links(problem)[row])
    per_ru = problem.rate_per_ru_mbps[row[user], ap]
    order = np.lexsort((-per_ru, user))
    return Network(
        n_users=len(row),
        row=row,
        demand_mbps=problem.demand_mbps[row],
        fairness_factor=fairness_factors(problem)[row],
        first=np.searchsorted(user, np.arange(len(row) + 1)),
        user=user[order],
        ap=ap[order],
        per_ru_mbps=per_ru[order],
        units=problem.resource_units.copy(),
        backhaul_mbps=problem.backhaul_mbps.copy(),
        is_wifi=problem.is_wifi,
        beta=problem.beta,
        gamma=problem.gamma,
        aggregation=aggregation_pays(problem),
        divisible=problem.divisible,
        lamps_per_user=problem.lamps_per_user,
        worth=np.ones(len(row)),
        log_scale_mbps=0.0,
        has_minimums=False,
        min_rate_mbps=np.zeros(len(row)),
        bonus_mbps=np.zeros(len(row)),
        constant_mbps=0.0,
        original=np.arange(len(row)),
        reserved_mbps=np.zeros(len(row)),
    )


def links_by_user(net: Network) -> list[range]:
    return [range(start, end) for start, end in pairwise(net.first.tolist())]


def link_ceiling_mbps(net: Network) -> Floats:
    """(links,) what a link carries with its access point to itself."""
    return np.minimum(net.per_ru_mbps * net.units[net.ap], net.backhaul_mbps[net.ap])


def best_allowed(net: Network, merit: Floats) -> Bools:
    """(links,) each user's best WiFi link and best lamps by this merit, as many as it may hold."""
    on_wifi = net.is_wifi[net.ap]
    side = 2 * net.user + on_wifi
    order = np.lexsort((-merit, side))
    rank = np.empty(len(order), np.int64)
    rank[order] = np.arange(len(order)) - np.searchsorted(side[order], side[order])
    return np.asarray(rank < np.where(on_wifi, 1, net.lamps_per_user))


def user_ceiling_mbps(net: Network) -> Floats:
    """(users,) the most that each could receive with all APs to itself."""
    ceiling_mbps = link_ceiling_mbps(net)
    on_wifi = net.is_wifi[net.ap]
    wifi_mbps = np.maximum.reduceat(ceiling_mbps * on_wifi, net.first[:-1])
    lamp_mbps = np.maximum.reduceat(ceiling_mbps * ~on_wifi, net.first[:-1])
    together_mbps = wifi_mbps + lamp_mbps
    if net.lamps_per_user > 1:
        held_mbps = ceiling_mbps * best_allowed(net, ceiling_mbps)
        together_mbps = np.add.reduceat(held_mbps, net.first[:-1])
    alone_mbps = np.maximum(wifi_mbps, lamp_mbps)
    most_mbps = np.maximum(alone_mbps, net.aggregation * net.beta * together_mbps)
    return np.asarray(np.minimum(most_mbps, net.demand_mbps))


def big_m_mbps(net: Network) -> Floats:
    """(users,) the smallest M that lets (11) pass every rate that one link can deliver."""
    best_link = np.maximum.reduceat(link_ceiling_mbps(net), net.first[:-1])
    return (1 - net.beta) * np.minimum(net.demand_mbps, best_link)


def user_rates_mbps(net: Network, flow_mbps: Floats) -> Floats:
    """(users,) what they receive from these (links,) flows."""
    links = np.bincount(net.user, flow_mbps > 0, net.n_users)
    carried = np.bincount(net.user, flow_mbps, net.n_users)
    return np.asarray(np.where(links > 1, net.beta, 1.0) * carried)


def level_of(net: Network, flow_mbps: Floats) -> float:
    """The level T of these (links,) flows: the highest rate, over its user's fairness factor."""
    return float((user_rates_mbps(net, flow_mbps) / net.fairness_factor).max())


def total_utility(net: Network, rate_mbps: Floats) -> float:
    """The value of (users,) rates."""
    if scale := net.log_scale_mbps:
        logarithms = 1 + np.log(np.maximum(rate_mbps, STARVED_MBPS) / scale)
        return float(scale * (net.worth * logarithms).sum())
    bonus_mbps = net.bonus_mbps @ is_met(rate_mbps, net.min_rate_mbps) if net.has_minimums else 0.0
    return float(net.worth @ rate_mbps + bonus_mbps)


def serves_all(net: Network) -> bool:
    return net.gamma > 0 or net.log_scale_mbps > 0


def highest_level(net: Network, sum_rate_bound_mbps: float = np.inf) -> float:
    """No allocation needs a level T above this, by each user's own links and by the sum rate."""
    level = float((net.demand_mbps / net.fairness_factor).max(initial=0.0))
    if net.gamma == 0 or not net.n_users:
        return level
    by_links = (user_ceiling_mbps(net) / net.fairness_factor).min()
    lowest = min(by_links, sum_rate_bound_mbps / net.fairness_factor.sum())
    return min(level, float(lowest) / net.gamma)


def sample_problem(*, divisible: bool = False, objective: str = "sum-rate") -> Problem:
    """A small problem that takes an allocator through all its steps, to load and compile it."""
    return Problem(
        rate_per_ru_mbps=[[9, 7, 0], [8, 6, 5], [4, 0, 11]],
        demand_mbps=[90, 80, 100],
        resource_units=[4, 5, 5],
        backhaul_mbps=[30, 60, 60],
        technology=["wifi", "lifi", "lifi"],
        gamma=0.9,
        divisible=divisible,
        objective=objective,
        min_rate_mbps=[45, 45, 45],
    )
