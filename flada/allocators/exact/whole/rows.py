"""The master problem's rows and columns, with whole resource units.

Each user has four rows:

    SERVED   it is served once: alone, or by a pair, which counts on its WiFi half
    MATCHED  it has as many LiFi halves as WiFi halves
    LOWEST   a pair's flows reach its lowest rate
    HIGHEST  a pair's flows stay under its highest rate

A logarithm cannot be split between two APs. So under logarithms the APs' columns have no value, and
each user has columns of its own, one for each rate. LOWEST then chooses one of those, and HIGHEST
holds it to what arrives.
"""

import numpy as np

from ....arrays import Bools, Floats, Records
from ...common.network import Network
from ...common.rate_limits import highest_rate_mbps, lowest_rate_mbps
from ...kernels.jit import hot, jit
from ...kernels.knapsack.items import SLACK
from ..columns import add_entry, add_limits, add_served, begin_column, keep_column
from ..domain import Domain
from ..master import HIGHEST, LOWEST, MATCHED, USER_ROWS, Master, start_basis, useful_rate_mbps


def make_rows(net: Network, domain: Domain) -> tuple[Floats, Bools]:
    """The right-hand sides of the users' and the APs' rows, and which rows are inequalities."""
    counts = [net.n_users] * USER_ROWS + [len(net.units)]
    is_logarithmic = net.log_scale_mbps > 0
    is_inequality = np.repeat([False, False, not is_logarithmic, True, True], counts)
    is_inequality[: net.n_users] = domain.optional
    return np.repeat([1.0, 0.0, is_logarithmic, 0.0, 1.0], counts), is_inequality


@jit("exact")
def set_ranges(net: Network, domain: Domain, user_rates: Records, role_flows: Records) -> None:
    """The range of each user's rate in this domain, and of each role's flow."""
    beta = max(net.beta, 0.5)
    for user in range(net.n_users):
        highest = highest_rate_mbps(net, domain.high, user)
        lowest = lowest_rate_mbps(net, domain.low, user)
        useful = useful_rate_mbps(net, domain, user)
        user_rates[user].min_mbps, user_rates[user].max_mbps = lowest, highest
        wifi = lifi = 0.0  # the most that a half of each technology carries
        for role in range(2 * net.first[user], 2 * net.first[user + 1]):
            ap, per_ru = net.ap[role // 2], net.per_ru_mbps[role // 2]
            most = min(useful, domain.most[role] * per_ru, net.backhaul_mbps[ap])
            role_flows[role].min_mbps, role_flows[role].max_mbps = lowest, most
            if role % 2:
                wifi, lifi = (max(wifi, most), lifi) if net.is_wifi[ap] else (wifi, max(lifi, most))
        for link in range(net.first[user], net.first[user + 1]):
            half, other = role_flows[2 * link + 1], lifi if net.is_wifi[net.ap[link]] else wifi
            # A half that carries under 1 - beta of the pair could be dropped at no loss.
            least = max((1 - beta) * lowest / beta, lowest / beta - other)
            half.min_mbps = least if other > 0 else np.inf
            half.max_mbps = min(half.max_mbps, other * beta / max(1 - beta, SLACK))


@hot
def write_column(net: Network, domain: Domain, master: Master, count: int) -> None:
    """Make the next column of the next `count` members."""
    users, first = net.n_users, master.sizes[0].members
    column = begin_column(master, 0.0)
    add_entry(master, USER_ROWS * users + net.ap[master.members[first].role // 2], 1.0)
    for index in range(first, first + count):
        member = master.members[index]
        member.column = column
        user, paired = net.user[member.role // 2], member.role % 2
        rates, rate = master.user_rates[user], member.flow_mbps * (net.beta if paired else 1.0)
        serves = 1.0 if paired == 0 or net.is_wifi[net.ap[member.role // 2]] else 0.0
        share = rate / rates.max_mbps
        if serves:
            add_served(net, master, user)
        if paired:
            add_entry(master, MATCHED * users + user, 2 * serves - 1)
        if net.log_scale_mbps > 0:
            add_entry(master, HIGHEST * users + user, -share)
            continue
        master.lp.objective[column] += net.worth[user] * rate
        if paired:
            add_entry(
                master, LOWEST * users + user, serves * rates.min_mbps / rates.max_mbps - share
            )
            add_entry(master, HIGHEST * users + user, share - serves)
    add_limits(net, domain, master, count, True)


@jit("exact")
def add_first_columns(
    net: Network, domain: Domain, master: Master, pool: Records, penalty: float
) -> None:
    """Give the LP its first basis, and the columns of the pool that fit this domain."""
    start_basis(master, penalty)
    first = 0
    for end in range(1, len(pool) + 1):
        if end == len(pool) or pool[end].column != pool[first].column:
            if _adopt(net, domain, master, pool, first, end):
                write_column(net, domain, master, end - first)
                keep_column(master, end - first, -np.inf)
            first = end


@hot
def _adopt(
    net: Network, domain: Domain, master: Master, pool: Records, first: int, end: int
) -> bool:
    """Take over a column from another domain, with its flows moved into this one's ranges."""
    at, backhaul_mbps = (master.sizes[0].members, net.backhaul_mbps[net.ap[pool[first].role // 2]])
    lowest = carried = 0.0
    for index in range(first, end):
        role, units = pool[index].role, pool[index].units
        flows, member = master.role_flows[role], master.members[at + index - first]
        highest = min(flows.max_mbps, units * net.per_ru_mbps[role // 2])
        is_allowed = domain.fewest[role] <= units <= domain.most[role]
        if not is_allowed or flows.min_mbps > highest + SLACK:
            return False
        member.role, member.units = role, units
        member.flow_mbps = min(highest, max(flows.min_mbps, pool[index].flow_mbps))
        lowest, carried = lowest + flows.min_mbps, carried + member.flow_mbps
    excess = carried - backhaul_mbps
    for index in range(at, at + end - first):
        member = master.members[index]
        change = max(0.0, min(excess, member.flow_mbps - master.role_flows[member.role].min_mbps))
        member.flow_mbps, excess = member.flow_mbps - change, excess - change
    return bool(lowest <= backhaul_mbps + SLACK)
