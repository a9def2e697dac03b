"""Minimums in the main search, with whole resource units and divisible airtime alike.

A solution says for each user whether its minimum is *reserved*. If so, the minimum is its lowest
rate, and it earns its bonus.
"""

from typing import Any

import numpy as np

from ...arrays import Bools, Floats, Records
from ...objective import ALLOWANCE_MBPS, is_met
from ..common.network import Network, user_rates_mbps
from ..kernels.jit import hot, inlined, record

# At one level: a user's lowest rate without its minimum and with it, and the bonus if in reach.
LIMITS = record("", "lowest_mbps reserved_mbps bonus_mbps")


def make_limits(net: Network) -> Records:
    return np.zeros(net.n_users, LIMITS)


def earns_bonus(net: Network, flow_mbps: Floats) -> Bools:
    """(users,) whether each does so with these (links,) flows."""
    rate_mbps = user_rates_mbps(net, flow_mbps)
    return np.asarray((net.bonus_mbps > 0) & is_met(rate_mbps, net.min_rate_mbps))


def start_with_minimums(search: Any, reserved: Bools) -> None:
    search.best_solution["is_reserved"] = search.solution["is_reserved"] = reserved


@hot
def set_minimum(state: Any, net: Network, index: int, is_reserved: int) -> None:
    """Once a user's record holds its range at a new level. It keeps a reservation that it can."""
    user, limits = state.users[index], state.limits[index]
    limits.lowest_mbps = user.min_mbps
    limits.reserved_mbps = max(user.min_mbps, net.min_rate_mbps[index] - ALLOWANCE_MBPS)
    limits.bonus_mbps = net.bonus_mbps[index] if limits.reserved_mbps <= user.max_mbps else 0.0
    set_reserved(state, index, is_reserved > 0 and limits.bonus_mbps > 0)


@inlined
def set_reserved(state: Any, index: int, is_reserved: bool) -> None:
    """Of a user who is on no link."""
    user, limits = state.users[index], state.limits[index]
    user.min_mbps = limits.reserved_mbps if is_reserved else limits.lowest_mbps
    user.is_reserved = is_reserved


@inlined
def earned_mbps(state: Any, index: int) -> float:
    return float(state.limits[index].bonus_mbps if state.users[index].is_reserved else 0.0)


@hot
def level_needed(net: Network, solution: Records) -> float:
    """The lowest that allows all minimums that a solution reserves."""
    level = 0.0
    for index in range(net.n_users):
        if solution[index].is_reserved:
            level = max(level, net.min_rate_mbps[index] / net.fairness_factor[index])
    return level
