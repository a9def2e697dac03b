"""Choosing the minimums that given links and resource units are to meet.

That is a knapsack problem over the APs' backhaul, so the choice is greedy.
"""

import numpy as np

from ....objective import is_met
from ...common.network import Network
from ...common.rate_limits import highest_rate_mbps
from ..jit import hot
from .fill import serve_lowest_rates
from .flows import Flows, carried_mbps, lower, push


@hot
def reserve_minimums(net: Network, flows: Flows) -> None:
    """Set `reserved_mbps` for each minimum that still fits. The preferred users go first."""
    level = 0.0
    for index in range(net.n_users):
        flows.users[index].reserved_mbps = 0.0
        if flows.users[index].is_preferred:
            level = max(level, net.min_rate_mbps[index] / net.fairness_factor[index])
    # The lowest level that allows their minimums leaves the most room for them.
    level = serve_lowest_rates(net, flows, level if net.gamma * level > 0 else np.inf)
    for is_preferred in (1, 0):
        for index in flows.by_bonus:
            if net.bonus_mbps[index] > 0 and flows.users[index].is_preferred == is_preferred:
                _reserve(net, flows, index, level)


@hot
def _reserve(net: Network, flows: Flows, index: int, level: float) -> None:
    user, minimum_mbps = flows.users[index], net.min_rate_mbps[index]
    aim_mbps = min(minimum_mbps, highest_rate_mbps(net, level, index))
    push(flows, index, aim_mbps / user.efficiency)
    rate_mbps = min(aim_mbps, user.efficiency * carried_mbps(flows, index))
    if is_met(rate_mbps, minimum_mbps):
        user.reserved_mbps = rate_mbps
    else:
        lower(flows, index, user.min_mbps)
