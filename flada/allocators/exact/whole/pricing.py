"""Pricing with whole resource units: each AP's best column is a multiple-choice knapsack."""

import math

import numpy as np

from ....arrays import Floats
from ...common.network import Network
from ...kernels.jit import hot, inlined, jit
from ...kernels.knapsack.items import SLACK, Knapsack, make_knapsack
from ...kernels.knapsack.tables import pack
from ...kernels.utility import utility, wanted_mbps
from ..columns import add_entry, begin_column, count_of, ends_group, serving_profit, use_column
from ..domain import Domain
from ..master import HIGHEST, LOWEST, MATCHED, USER_ROWS, Master
from .rows import write_column


def make_subproblem(net: Network, domain: Domain) -> Knapsack:
    """Work space for the knapsack of any one AP."""
    groups, units = int(np.bincount(net.ap).max()), int(net.units.max())
    return make_knapsack(groups, units, 2 * groups * units + len(domain.limit))


def count_steps(net: Network) -> float:
    """About how many steps the knapsacks take in one round of pricing."""
    units = net.units[net.ap]
    return float(units @ np.clip(net.demand_mbps[net.user] / net.per_ru_mbps, 1, units))


@jit("exact")
def price(
    net: Network, domain: Domain, master: Master, duals: Floats, visits: int, used: Floats
) -> float:
    """The Lagrangian bound at these duals y, for a master problem max c·x with A·x <= b.

        bound = y·b + Σ over APs of max over its columns x of (c - y·A)·x

    It holds for any y that is not negative on inequalities. Each AP's maximum is stored as the dual
    of its convexity row, so the bound is y·b in the end. Columns with a positive reduced cost join
    the LP. If `used` has an entry for each row, it gets A·x of the best columns instead, for a
    subgradient.
    """
    users, knapsack, sizes = net.n_users, master.knapsack, master.sizes[0]
    for row in range(len(duals)):
        if master.is_inequality[row]:
            duals[row] = max(0.0, duals[row])
    for ap in range(len(net.units)):
        groups, row = _list_items(net, domain, master, duals, ap), USER_ROWS * users + ap
        cutoff = 0.0 if len(used) else duals[row]
        visits = 1 if master.stop[0] else visits
        units, backhaul_mbps = net.units[ap], net.backhaul_mbps[ap]
        duals[row] = pack(knapsack, groups, units, backhaul_mbps, cutoff, visits, sizes.slack_mbps)
        count = 0
        while knapsack.chosen[count] >= 0 and sizes.members + groups <= len(master.members):
            member = master.members[sizes.members + count]
            item = knapsack.items[knapsack.chosen[count]]
            member.role, member.units = item.key, item.units
            member.flow_mbps = knapsack.flow_mbps[count]
            count += 1
        if count:
            write_column(net, domain, master, count)
            use_column(master, count, used)
    for user in range(users if net.log_scale_mbps > 0 else 0):
        rates = master.user_rates[user]
        cost = duals[HIGHEST * users + user] / rates.max_mbps
        rate = wanted_mbps(
            net.worth[user], net.log_scale_mbps, cost, rates.min_mbps, rates.max_mbps
        )
        value = utility(net.worth[user], net.log_scale_mbps, rate)
        begin_column(master, value)
        duals[LOWEST * users + user] = value - cost * rate
        add_entry(master, LOWEST * users + user, 1.0)
        add_entry(master, HIGHEST * users + user, rate / rates.max_mbps)
        use_column(master, 0, used)
    bound = 0.0
    for row in range(len(duals)):
        bound += duals[row] * master.limit[row]
    return bound


@hot
def _list_items(net: Network, domain: Domain, master: Master, duals: Floats, ap: int) -> int:
    """Give the knapsack every role of an AP that can make a profit. Returns the groups."""
    groups = count = 0
    for at in range(master.ap_first[ap], master.ap_first[ap + 1]):
        for role in range(2 * master.by_ap[at], 2 * master.by_ap[at] + 2):
            flows = master.role_flows[role]
            if domain.most[role] and flows.min_mbps <= flows.max_mbps + SLACK:
                count = _list_role(net, domain, master, duals, role, groups, count)
        if count > master.knapsack.first[groups] and ends_group(net, master, at, ap):
            groups += 1
            master.knapsack.first[groups] = count
    return groups


@inlined
def _role_profit(
    net: Network, domain: Domain, master: Master, duals: Floats, role: int
) -> tuple[float, float]:
    """A role's part of c - y·A: for being used, and for each Mbit/s that it carries."""
    users, user, paired = net.n_users, net.user[role // 2], role % 2
    rates, efficiency = master.user_rates[user], net.beta if paired else 1.0
    under, over = duals[LOWEST * users + user], duals[HIGHEST * users + user]
    serves = paired == 0 or net.is_wifi[net.ap[role // 2]]
    profit = serving_profit(net, domain, duals, user) if serves else 0.0
    if paired:
        profit += duals[MATCHED * users + user] * (-1 if serves else 1)
    if net.log_scale_mbps > 0:
        return profit, efficiency * over / rates.max_mbps
    if not paired:
        return profit, net.worth[user]
    if serves:
        profit += over - under * rates.min_mbps / rates.max_mbps
    return profit, efficiency * (net.worth[user] + (under - over) / rates.max_mbps)


@inlined
def _list_role(
    net: Network, domain: Domain, master: Master, duals: Floats, role: int, group: int, count: int
) -> int:
    """One item for each stretch of flow with the same units and the same profit."""
    per_ru, first_limit = net.per_ru_mbps[role // 2], len(duals) - len(domain.limit)
    base, slope = _role_profit(net, domain, master, duals, role)
    flow, edge, profit = master.role_flows[role].min_mbps, -np.inf, base
    highest = max(flow, master.role_flows[role].max_mbps)
    units = max(domain.fewest[role], math.ceil((flow - SLACK) / per_ru))
    while units <= domain.most[role]:
        if flow >= edge:  # a cut counts this role differently from here on
            edge, profit = np.inf, base
            for limit in range(len(domain.limit)):
                if domain.counted[limit, role]:
                    profit -= duals[first_limit + limit] * count_of(domain, limit, role, flow)
                    step = domain.edge_mbps[limit, int(domain.counted[limit, role] < 0)]
                    edge = step if flow < step < edge else edge
        end = max(flow, min(highest, units * per_ru, edge))
        if profit + slope * (end if slope > 0 else flow) > 0:
            item = master.knapsack.items[count]
            item.key, item.units, item.group = role, units, group
            item.profit, item.slope = profit, slope
            item.min_mbps, item.max_mbps = flow, end
            count += 1
        if end < edge:
            if end >= highest - SLACK:
                break
            units += 1
        flow = end
    return count
