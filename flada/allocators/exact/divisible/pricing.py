"""Pricing with divisible airtime: each AP's best column, and each user's own column."""

import numpy as np

from ....arrays import Floats
from ...common.network import Network
from ...kernels.jit import hot, jit
from ...kernels.utility import utility, wanted_mbps
from ..columns import ends_group, serving_profit, use_column
from ..domain import Domain
from ..master import USER_ROWS, Master
from .knapsack import pack
from .relaxation import SLACK, DivisibleKnapsack, make_knapsack, reduced_profit
from .rows import (
    ON_LAMPS,
    ON_WIFI,
    PART,
    RATE,
    fairness_rows,
    has_own_column,
    level_row,
    level_step,
    rate_charge,
    write_column,
    write_level_column,
    write_own_column,
)

STEPS_A_LINK = 300.0  # pricing a link takes about as long as so many steps of a whole knapsack


def make_subproblem(net: Network, _: Domain) -> DivisibleKnapsack:
    return make_knapsack(int(np.bincount(net.ap).max()))


def count_steps(net: Network) -> float:
    return STEPS_A_LINK * len(net.ap)


@jit(PART)
def price(
    net: Network, domain: Domain, master: Master, duals: Floats, visits: int, used: Floats
) -> float:
    """The Lagrangian bound at these duals, as whole/pricing.py states it."""
    users, knapsack, sizes = net.n_users, master.knapsack, master.sizes[0]
    for row in range(len(duals)):
        if master.is_inequality[row]:
            duals[row] = max(0.0, duals[row])
    for ap in range(len(net.units)):
        groups, row = _list_items(net, domain, master, duals, ap), USER_ROWS * users + ap
        cutoff = 0.0 if len(used) else duals[row]
        duals[row] = pack(knapsack, groups, cutoff, sizes.slack_mbps, visits)
        count = 0
        while knapsack.chosen[count] >= 0 and sizes.members + groups <= len(master.members):
            member = master.members[sizes.members + count]
            member.role = knapsack.items[knapsack.chosen[count]].key
            member.flow_mbps = knapsack.flow_mbps[count]
            count += 1
        if count:
            write_column(net, domain, master, count)
            use_column(master, count, used)
    if net.gamma:
        _price_level(net, domain, master, duals, used)
    bound = 0.0
    for user in range(users):
        if has_own_column(domain, master, user):
            bound += _price_own_column(net, domain, master, duals, user, used)
    for row in range(len(duals)):
        bound += duals[row] * master.limit[row]
    return bound


@hot
def _price_level(net: Network, domain: Domain, master: Master, duals: Floats, used: Floats) -> None:
    """Give the row of T the lowest dual at which its column has no positive reduced cost."""
    profit = 0.0
    for user in range(net.n_users):
        if net.original[user] != user:
            break
        min_row, max_row = fairness_rows(net, user)
        step = level_step(net, domain, master, user)
        profit += step * (duals[max_row] - net.gamma * duals[min_row])
    duals[level_row(net)] = max(0.0, profit)
    if len(used) and profit > 0:
        write_level_column(net, domain, master)
        use_column(master, 0, used)


@hot
def _price_own_column(
    net: Network, domain: Domain, master: Master, duals: Floats, user: int, used: Floats
) -> float:
    """The reduced cost of a user's own column at its best rate, or 0. It is taken at most once."""
    users, rates = net.n_users, master.user_rates[user]
    cost = duals[RATE * users + user] / rates.max_mbps + rate_charge(net, master, duals, user)
    max_mbps = max(rates.min_mbps, rates.pieces_mbps)
    rate_mbps = wanted_mbps(net.worth[user], net.log_scale_mbps, cost, rates.min_mbps, max_mbps)
    profit = utility(net.worth[user], net.log_scale_mbps, rate_mbps) - cost * rate_mbps
    profit += duals[ON_WIFI * users + user] + net.lamps_per_user * duals[ON_LAMPS * users + user]
    profit += serving_profit(net, domain, duals, user)
    if profit > 0 or not len(used):
        write_own_column(net, domain, master, user, rate_mbps)
        use_column(master, 0, used)
    return float(max(0.0, profit))


@hot
def _list_items(net: Network, domain: Domain, master: Master, duals: Floats, ap: int) -> int:
    """Give the knapsack every role of an AP that can make a profit. Returns the groups."""
    users, knapsack = net.n_users, master.knapsack
    first_limit = len(duals) - len(domain.limit)
    groups = count = 0
    for at in range(master.ap_first[ap], master.ap_first[ap + 1]):
        link = master.by_ap[at]
        user = net.user[link]
        for role in range(2 * link, 2 * link + 2):
            flows, item = master.role_flows[role], knapsack.items[count]
            if not domain.most[role] or flows.min_mbps > flows.max_mbps * (1 + SLACK):
                continue
            item.key, item.group, item.is_excluded = role, groups, 0
            item.min_mbps, item.max_mbps = flows.min_mbps, flows.max_mbps
            item.airtime = 1 / (net.units[ap] * net.per_ru_mbps[link])
            item.backhaul = 1 / net.backhaul_mbps[ap]
            if role % 2:
                item.profit = -duals[(ON_WIFI if net.is_wifi[ap] else ON_LAMPS) * users + user]
                paid = duals[RATE * users + user] / master.user_rates[user].max_mbps
                item.worth, item.log_scale_mbps = net.beta * paid, 0.0
                item.charge = 0.0
            else:
                item.profit = serving_profit(net, domain, duals, user)
                item.worth, item.log_scale_mbps = net.worth[user], net.log_scale_mbps
                item.charge = rate_charge(net, master, duals, user)
            for limit in range(len(domain.limit)):
                item.profit -= duals[first_limit + limit] * domain.counted[limit, role]
            count += reduced_profit(item, 0.0, 0.0)[0] > 0
        if count > knapsack.first[groups] and ends_group(net, master, at, ap):
            groups += 1
            knapsack.first[groups] = count
    return groups
