"""A problem's objective as a network's utilities, and back."""

import math
from collections.abc import Callable

import numpy as np

from ...allocation import STOPPING_GAP, Allocation
from ...arrays import Floats
from ...objective import RATE_SHARE, geometric_mean, is_met, is_plain_sum_rate, minimums_mbps
from ...problem import Problem
from .answer import to_allocation
from .draft import equal_shares
from .kinds import DIVISIBLE, WHOLE, Kind, kind_of
from .network import (
    Network,
    link_ceiling_mbps,
    network_of,
    serves_all,
    total_utility,
    user_ceiling_mbps,
    user_rates_mbps,
)
from .rate_limits import highest_rate_mbps


def aimed_network(problem: Problem) -> Network:
    """The utilities are scaled so that their sum is about a sum rate, and above 0."""
    net = network_of(problem)
    if is_plain_sum_rate(problem) or not net.n_users:
        return net
    weight = problem.weight[net.row]
    weight = weight / weight.mean()
    if problem.objective == "sum-rate":
        return net._replace(worth=weight)
    if problem.objective == "proportional":
        plain_mbps = PLAIN_RATES[kind_of(net)](net)
        return net._replace(worth=weight, log_scale_mbps=geometric_mean(plain_mbps, weight))
    net = net._replace(worth=weight * net.demand_mbps.mean() / net.demand_mbps)
    if problem.objective == "satisfaction":
        return net
    return _with_minimums(net, minimums_mbps(problem)[net.row])


def _with_minimums(net: Network, min_rate_mbps: Floats) -> Network:
    """One that a user could not get with all APs to itself earns nothing, and is left out."""
    bonus_mbps = net.worth * net.demand_mbps / RATE_SHARE
    is_open = (min_rate_mbps > 0) & is_met(user_ceiling_mbps(net), min_rate_mbps)
    return net._replace(
        has_minimums=bool(is_open.any()),
        min_rate_mbps=min_rate_mbps * is_open,
        bonus_mbps=bonus_mbps * is_open,
        constant_mbps=float(bonus_mbps[min_rate_mbps == 0].sum()),
    )


def _even_rates_mbps(net: Network) -> Floats:
    """(users,) feasible rates, with each on the link that carries most and 1/N of all that."""
    ceiling_mbps = link_ceiling_mbps(net)
    best = np.lexsort((-ceiling_mbps, net.user))[net.first[:-1]]
    sharers = np.bincount(net.ap[best])[net.ap[best]]
    rates_mbps = np.minimum(net.demand_mbps, ceiling_mbps[best] / sharers)
    level = (rates_mbps / net.fairness_factor).min() / net.gamma if net.gamma else math.inf
    return np.asarray(np.minimum(rates_mbps, highest_rate_mbps(net, level)))


PLAIN_RATES: dict[Kind, Callable[[Network], Floats]] = {
    WHOLE: lambda net: user_rates_mbps(net, equal_shares(net)),
    DIVISIBLE: _even_rates_mbps,
}


def is_sum_rate(net: Network) -> bool:
    return not (net.log_scale_mbps or net.has_minimums) and bool((net.worth == 1).all())


def value_of(net: Network, flow_mbps: Floats) -> float:
    """Of (links,) flows; -inf if they leave out a user who must be served."""
    rates_mbps = user_rates_mbps(net, flow_mbps)
    return -math.inf if serves_all(net) and not rates_mbps.all() else total_utility(net, rates_mbps)


def cutoff_of(net: Network, value_mbps: float, gap: float = STOPPING_GAP) -> float:
    """A bound this low proves the value optimal, within this relative gap."""
    return value_mbps + gap * (net.n_users * net.log_scale_mbps or value_mbps + net.constant_mbps)


def bounded_allocation(
    problem: Problem,
    net: Network,
    flow_mbps: Floats,
    bound_mbps: float,
    sum_bound_mbps: float,
    note: str,
) -> Allocation:
    """With a bound on the utilities, and one on the sum rate."""
    bound_mbps, users = max(bound_mbps, value_of(net, flow_mbps)), net.n_users
    if is_plain_sum_rate(problem) or not users:
        return to_allocation(problem, net, flow_mbps, bound_mbps, note, bound_mbps)
    if scale := net.log_scale_mbps:
        bound = scale * math.exp(bound_mbps / (users * scale) - 1)
    elif problem.objective == "sum-rate":
        bound = bound_mbps * float(problem.weight[net.row].mean())
    elif problem.objective == "satisfaction":
        bound = bound_mbps / float(net.demand_mbps.sum())
    else:
        bound = RATE_SHARE * (bound_mbps + net.constant_mbps) / float(net.demand_mbps.sum())
    sum_bound_mbps = max(sum_bound_mbps, float(user_rates_mbps(net, flow_mbps).sum()))
    return to_allocation(problem, net, flow_mbps, sum_bound_mbps, note, bound)
