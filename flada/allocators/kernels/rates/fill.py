"""The best flows at a level T, and the best level."""

import numpy as np

from ....arrays import Floats
from ...common.network import Network
from ...common.rate_limits import highest_rate_mbps, required_rate_mbps
from ..jit import hot, inlined
from ..utility import utility
from .balance import balance
from .flows import TINY_MBPS, Flows, carried_mbps, list_competitors, push

GOLDEN, GOLDEN_STEPS = (5**0.5 - 1) / 2, 36  # which leave 3e-8 of the range of levels
# How far below the highest level the slope is taken; under logarithms, beyond `balance`'s error.
PROBE, LOG_PROBE = 1e-6, 5e-5


@hot
def fill(net: Network, flows: Flows, level: float) -> tuple[float, float]:
    """The best flows at this level T, or at the highest feasible one below: their value and T."""
    users = net.n_users
    level = serve_lowest_rates(net, flows, level)
    # The highest worth goes first: on a polymatroid, the greedy order is optimal.
    # Users with one link and with two are each in order already, so the two lists are merged.
    single = paired = 0
    for _ in range(users):
        while single < users and flows.users[flows.by_worth[single]].efficiency < 1:
            single += 1
        while paired < users and flows.users[flows.by_worth[paired]].efficiency == 1:
            paired += 1
        if paired == users or (
            single < users
            and net.worth[flows.by_worth[single]] >= net.beta * net.worth[flows.by_worth[paired]]
        ):
            user, single = flows.by_worth[single], single + 1
        else:
            user, paired = flows.by_worth[paired], paired + 1
        push(flows, user, flows.users[user].max_mbps)
    if net.log_scale_mbps > 0:
        balance(flows)
    value = 0.0
    for user in range(users):
        rate_mbps = flows.users[user].efficiency * carried_mbps(flows, user)
        value += utility(net.worth[user], net.log_scale_mbps, rate_mbps)
        value += net.bonus_mbps[user] if flows.users[user].reserved_mbps > 0 else 0.0
    return value, level


@hot
def serve_lowest_rates(net: Network, flows: Flows, level: float) -> float:
    """Give everyone its lowest rate at this level or the highest feasible one below. Returns it."""
    max_level = 0.0
    for user in range(net.n_users):
        max_level = max(max_level, net.demand_mbps[user] / net.fairness_factor[user])
        if net.gamma > 0:
            capacity_mbps = flows.users[user].efficiency * _capacity_mbps(flows, user)
            most = min(capacity_mbps, net.demand_mbps[user])
            level = min(level, most / (net.gamma * net.fairness_factor[user]))
    level, tried = min(level, max_level), np.inf
    while level < tried:
        tried, level = level, _try_level(net, flows, level)
    return level


@inlined
def _capacity_mbps(flows: Flows, user: int) -> float:
    return float(flows.slots[2 * user].capacity_mbps + flows.slots[2 * user + 1].capacity_mbps)


@hot
def _try_level(net: Network, flows: Flows, level: float) -> float:
    """Give everyone its lowest rate. Returns T, or a lower level if that fails.

    If a set of full APs carries only the share s of what its users need, no level above s·T is
    feasible. The caller repeats this Newton step until it succeeds. Reserved rates do not fall
    with the level, so they are left out of s. They are known to fit.
    """
    for slot in range(len(flows.slots)):
        flows.slots[slot].flow_mbps = 0.0
    for ap in range(len(flows.aps)):
        flows.aps[ap].spare_mbps = net.backhaul_mbps[ap]
    for index in range(net.n_users):
        user = flows.users[index]
        required_mbps = required_rate_mbps(net, level, index)
        user.follows_level = required_mbps > user.reserved_mbps
        user.min_mbps = lowest = max(required_mbps, user.reserved_mbps) / user.efficiency
        highest = highest_rate_mbps(net, level, index) / user.efficiency
        user.max_mbps = min(highest, _capacity_mbps(flows, index))
        full_aps = push(flows, index, lowest)
        missing = lowest - carried_mbps(flows, index)
        if missing > 1e-12 * lowest + 10 * TINY_MBPS:
            wanted = missing * user.follows_level
            for place in range(list_competitors(flows, index, full_aps)):
                other = flows.group[place]
                wanted += carried_mbps(flows, other) * flows.users[other].follows_level
            if wanted >= missing:
                return float(level * min(1 - missing / wanted, 1 - 1e-13))
    return level


@hot
def best_flows(net: Network, flows: Flows, flow_mbps: Floats) -> float:
    """Write the (links,) flows of the best level into `flow_mbps`. Returns their value.

    The value is concave in the level, so golden-section search finds its peak.
    """
    value, level = fill(net, flows, np.inf)
    # It peaks below the highest level only if the lowest rates force wasteful flows.
    step = LOG_PROBE if net.log_scale_mbps > 0 else PROBE
    if net.gamma > 0 and fill(net, flows, level * (1 - step))[0] > value + TINY_MBPS:
        low, high = 0.0, level
        for user in range(net.n_users):
            low = max(low, min(level, flows.users[user].reserved_mbps / net.fairness_factor[user]))
        for _ in range(GOLDEN_STEPS):
            left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
            if fill(net, flows, left)[0] >= fill(net, flows, right)[0]:
                high = right
            else:
                low = left
        level = high
    value = fill(net, flows, level)[0]
    for link in range(len(flow_mbps)):
        flow_mbps[link] = 0.0
    for index in range(len(flows.slots)):
        slot, other = flows.slots[index], flows.slots[index ^ 1]
        if slot.link < 0:
            continue
        mine, rate = slot.flow_mbps, net.beta * (slot.flow_mbps + other.flow_mbps)
        flow_mbps[slot.link] = mine
        if other.link >= 0 and max(mine, other.flow_mbps) >= rate - TINY_MBPS:
            # One of the two links delivers as much on its own.
            alone = mine > other.flow_mbps or (mine == other.flow_mbps and index % 2 == 0)
            flow_mbps[slot.link] = min(rate, mine) if alone else 0.0
    return value
