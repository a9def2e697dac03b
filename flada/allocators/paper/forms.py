"""The paper's MILP and its LP relaxation, in CVXPY. Numbers in brackets are its equations."""

from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from ...arrays import Floats, Ints
from ...objective import MET_TOLERANCE_MBPS
from ..common.network import Network, big_m_mbps


class Variables(NamedTuple):
    flow_mbps: Any  # h: (links,) what a link carries
    units: Any  # u: (links,) its resource units
    in_use: Any  # x: (links,) whether it is set up
    rate_mbps: Any  # r: (users,) what a user receives
    level: Any  # T: the highest rate that fairness allows
    is_met: Any  # z: (users,) whether a user gets its minimum; None if nobody has one


def formulate(
    net: Network, *, integer: bool, tangents: tuple[Ints, Floats] | None = None
) -> tuple[Any, Variables]:
    """Maximise the network's objective. Without `integer`, u, x and z may be fractions.

    On a divisible network, u may be fractions in any case.

    A MILP cannot hold a logarithm, so `tangents` at these users and rates stand in for it.
    """
    links, users = len(net.ap), net.n_users
    v = Variables(
        flow_mbps=cp.Variable(links, nonneg=True),
        units=cp.Variable(
            links, integer=integer and not net.divisible, bounds=[0, net.units[net.ap]]
        ),
        in_use=cp.Variable(links, integer=integer, bounds=[0, 1]),
        rate_mbps=cp.Variable(users, nonneg=True),
        level=cp.Variable(nonneg=True),
        is_met=cp.Variable(users, integer=integer, bounds=[0, 1]) if net.has_minimums else None,
    )
    rules = link_rules(net, v) + user_rules(net, v)
    if net.aggregation:
        rules += aggregation_rules(net, v, integer=integer)
    rules += ap_rules(net, v) + fairness_rules(net, v)
    if net.has_minimums:
        return cp.Problem(cp.Maximize(guarantees(net, v)), rules + minimum_rules(net, v)), v
    if not net.log_scale_mbps:
        return cp.Problem(cp.Maximize(weighted_sum(net, v)), rules), v
    if not net.divisible:
        rules += serving_rules(net, v)
    if tangents is None:
        logarithm = cp.log(v.rate_mbps / net.log_scale_mbps)
        return cp.Problem(cp.Maximize(sum_of_logarithms(net, logarithm)), rules), v
    logarithm, (user, at_mbps) = cp.Variable(users), tangents
    rules.append(
        logarithm[user] <= np.log(at_mbps / net.log_scale_mbps) + v.rate_mbps[user] / at_mbps - 1
    )
    return cp.Problem(cp.Maximize(sum_of_logarithms(net, logarithm)), rules), v


def weighted_sum(net: Network, v: Variables) -> Any:
    """The sum rate (1) if every worth is 1, and the satisfaction if it is weight / demand."""
    return net.worth @ v.rate_mbps


def guarantees(net: Network, v: Variables) -> Any:
    """A bonus for each minimum that is met, and the satisfaction, which counts far less."""
    return net.bonus_mbps @ v.is_met + weighted_sum(net, v)


def sum_of_logarithms(net: Network, logarithm: Any) -> Any:
    """Proportional fairness, from each user's ln(rate / scale)."""
    return net.log_scale_mbps * (net.worth @ (1 + logarithm))


def minimum_rules(net: Network, v: Variables) -> list[Any]:
    return [v.rate_mbps >= cp.multiply(net.min_rate_mbps - MET_TOLERANCE_MBPS, v.is_met)]


def serving_rules(net: Network, v: Variables) -> list[Any]:
    return [_summing(net.user, net.n_users) @ v.units >= 1]


def link_rules(net: Network, v: Variables) -> list[Any]:
    rules = [
        v.flow_mbps <= cp.multiply(net.per_ru_mbps, v.units),  # (7)
        v.units <= cp.multiply(net.units[net.ap], v.in_use),  # (10)
    ]
    if net.divisible:
        # Else a sliver of a fast link, which a solver takes for none, would carry a whole demand.
        rules.append(v.flow_mbps <= cp.multiply(net.demand_mbps[net.user], v.in_use))
    return rules


def user_rules(net: Network, v: Variables) -> list[Any]:
    by_user = _summing(net.user, net.n_users)
    on_wifi: Floats = net.is_wifi[net.ap].astype(float)
    rules = [v.rate_mbps <= by_user @ v.flow_mbps, v.rate_mbps <= net.demand_mbps]  # (2), (6)
    if not net.aggregation:
        return [*rules, by_user @ v.in_use <= 1]
    return [
        *rules,
        by_user @ cp.multiply(on_wifi, v.in_use) <= 1,  # (3), (9)
        by_user @ cp.multiply(1 - on_wifi, v.in_use) <= net.lamps_per_user,  # (4), (9)
    ]


def aggregation_rules(net: Network, v: Variables, *, integer: bool) -> list[Any]:
    """A user with several links receives beta times what they carry."""
    by_user = _summing(net.user, net.n_users)
    reduced_mbps = net.beta * (by_user @ v.flow_mbps)
    link_count = by_user @ v.in_use
    if net.lamps_per_user == 1:
        return [v.rate_mbps <= reduced_mbps + cp.multiply(big_m_mbps(net), 2 - link_count)]  # (11)
    has_several = cp.Variable(net.n_users, integer=integer, bounds=[0, 1])
    return [
        link_count <= 1 + net.lamps_per_user * has_several,
        v.rate_mbps <= reduced_mbps + cp.multiply(big_m_mbps(net), 1 - has_several),
    ]


def ap_rules(net: Network, v: Variables) -> list[Any]:
    by_ap = _summing(net.ap, len(net.units))
    return [by_ap @ v.flow_mbps <= net.backhaul_mbps, by_ap @ v.units <= net.units]  # (8), (13)


def fairness_rules(net: Network, v: Variables) -> list[Any]:
    highest = v.level * net.fairness_factor
    return [v.rate_mbps <= highest, v.rate_mbps >= net.gamma * highest]  # (12)


def _summing(group: Ints, groups: int) -> Any:
    """The matrix that adds up link values by group."""
    return csr_array((np.ones(len(group)), (group, np.arange(len(group)))), (groups, len(group)))
