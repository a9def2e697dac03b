"""The master problem's rows and columns, with divisible airtime.

A user is served by one link in an AP's column, or by a column of its own that stands for several
links and a rate. The APs' columns then hold that user's *pieces*, which have no value by
themselves. Each user has four rows:

    SERVED    it is served once; where it may go unserved, its own column may have no rate
    ON_WIFI   its own column allows it one piece on WiFi
    ON_LAMPS  and as many on lamps as it may have
    RATE      its pieces deliver that column's rate

After the APs' rows come those of fairness, if γ is above 0. One column says how far T lies through
the domain's interval, and has a row that ends it there. Each user has a row that keeps its mean
rate over γT, and one that keeps it under T.
"""

import numpy as np

from ....arrays import Bools, Floats, Records
from ...common.copies import count_originals
from ...common.network import Network
from ...common.rate_limits import highest_rate_mbps, lowest_rate_mbps
from ...kernels.jit import hot, inlined, jit
from ...kernels.utility import utility
from ..columns import add_entry, add_limits, add_served, begin_column, keep_column
from ..domain import Domain
from ..master import SERVED, USER_ROWS, Master, start_basis, useful_rate_mbps
from ..params import GENERATION
from .relaxation import SLACK

PART = "exact-divisible"
ON_WIFI, ON_LAMPS, RATE = range(SERVED + 1, USER_ROWS)


@inlined
def level_row(net: Network) -> int:
    return USER_ROWS * net.n_users + len(net.units)


@inlined
def fairness_rows(net: Network, user: int) -> tuple[int, int]:
    """Those of its lowest rate and of its highest rate. A copy shares its original's."""
    min_row = level_row(net) + 1 + 2 * net.original[user]
    return min_row, min_row + 1


def make_rows(net: Network, domain: Domain) -> tuple[Floats, Bools]:
    """The rows of fairness count in shares of a user's highest rate."""
    limit = np.repeat([1.0, 0.0, 0.0, 0.0, 1.0], [net.n_users] * USER_ROWS + [len(net.units)])
    if net.gamma:
        share = domain.low * net.fairness_factor / highest_rate_mbps(net, domain.high)
        share = share[: count_originals(net)]
        limit = np.concatenate([limit, [1.0], np.column_stack([-net.gamma * share, share]).ravel()])
    return limit, np.arange(len(limit)) >= count_originals(net)


@inlined
def rate_charge(net: Network, master: Master, duals: Floats, user: int) -> float:
    """What the duals of fairness charge for each Mbit/s of a user. It may be negative."""
    if not net.gamma:
        return 0.0
    min_row, max_row = fairness_rows(net, user)
    return float((duals[max_row] - duals[min_row]) / master.user_rates[user].max_mbps)


@inlined
def level_step(net: Network, domain: Domain, master: Master, user: int) -> float:
    """By what share of its highest rate the whole interval of T raises a user's limit."""
    return float(
        (domain.high - domain.low) * net.fairness_factor[user] / master.user_rates[user].max_mbps
    )


@hot
def write_level_column(net: Network, domain: Domain, master: Master) -> None:
    begin_column(master, 0.0)
    add_entry(master, level_row(net), 1.0)
    for user in range(net.n_users):
        if net.original[user] != user:
            break
        min_row, max_row = fairness_rows(net, user)
        add_entry(master, min_row, net.gamma * level_step(net, domain, master, user))
        add_entry(master, max_row, -level_step(net, domain, master, user))


@inlined
def _add_rate(net: Network, master: Master, user: int, rate_mbps: float) -> None:
    """Let the column being written serve a user at this rate."""
    lp, column = master.lp, master.sizes[0].columns
    lp.objective[column] += utility(net.worth[user], net.log_scale_mbps, rate_mbps)
    add_served(net, master, user)
    if net.gamma:
        min_row, max_row = fairness_rows(net, user)
        add_entry(master, min_row, -rate_mbps / master.user_rates[user].max_mbps)
        add_entry(master, max_row, rate_mbps / master.user_rates[user].max_mbps)


@jit(PART)
def set_ranges(net: Network, domain: Domain, user_rates: Records, role_flows: Records) -> None:
    """A user's range is that of its own column, and is empty if it can have none."""
    for user in range(net.n_users):
        highest = highest_rate_mbps(net, domain.high, user)
        lowest = lowest_rate_mbps(net, domain.low, user)
        useful = useful_rate_mbps(net, domain, user)
        wifi = lamp = 0.0  # the most that a piece of each technology carries
        for role in range(2 * net.first[user], 2 * net.first[user + 1]):
            link, is_piece = role // 2, role % 2
            ap = net.ap[link]
            # A piece that carried more than the user's highest rate could serve it alone.
            most = min(useful, domain.most[role] * net.per_ru_mbps[link], net.backhaul_mbps[ap])
            role_flows[role].min_mbps = 0.0 if is_piece else lowest
            role_flows[role].max_mbps = most
            if is_piece and net.is_wifi[ap]:
                wifi = max(wifi, most)
            elif is_piece:
                lamp = max(lamp, most)
        rates = user_rates[user]
        rates.min_mbps, rates.max_mbps = lowest, highest
        rates.pieces_mbps = min(max(0.0, useful), net.beta * (wifi + net.lamps_per_user * lamp))


@inlined
def has_own_column(domain: Domain, master: Master, user: int) -> bool:
    rates = master.user_rates[user]
    reaches_min = rates.pieces_mbps >= rates.min_mbps * (1 - SLACK)
    may_have_no_rate = domain.optional[user] and rates.min_mbps == 0
    return bool(may_have_no_rate or (rates.pieces_mbps > 0 and reaches_min))


@hot
def write_own_column(
    net: Network, domain: Domain, master: Master, user: int, rate_mbps: float
) -> None:
    users = net.n_users
    begin_column(master, 0.0)
    _add_rate(net, master, user, rate_mbps)
    add_entry(master, ON_WIFI * users + user, -1.0)
    add_entry(master, ON_LAMPS * users + user, -float(net.lamps_per_user))
    add_entry(master, RATE * users + user, rate_mbps / master.user_rates[user].max_mbps)
    first_limit = len(master.limit) - len(domain.limit)
    for limit in range(len(domain.limit)):
        count = domain.counted_copies[limit, user]
        if count != 0:
            add_entry(master, first_limit + limit, count)


@hot
def write_column(net: Network, domain: Domain, master: Master, count: int) -> None:
    """Make the next column of the next `count` members."""
    users, first = net.n_users, master.sizes[0].members
    ap = net.ap[master.members[first].role // 2]
    column = begin_column(master, 0.0)
    add_entry(master, USER_ROWS * users + ap, 1.0)
    for index in range(first, first + count):
        member = master.members[index]
        member.column, user = column, net.user[member.role // 2]
        if member.role % 2:
            delivered = net.beta * member.flow_mbps / master.user_rates[user].max_mbps
            add_entry(master, (ON_WIFI if net.is_wifi[ap] else ON_LAMPS) * users + user, 1.0)
            add_entry(master, RATE * users + user, -delivered)
        else:
            _add_rate(net, master, user, member.flow_mbps)
    add_limits(net, domain, master, count, False)


@jit(PART)
def add_first_columns(
    net: Network, domain: Domain, master: Master, pool: Records, penalty: float
) -> None:
    """Give the LP its first basis, some columns for each user, and the columns of the pool."""
    start_basis(master, penalty)
    if net.gamma:
        write_level_column(net, domain, master)
        keep_column(master, 0, -np.inf)
    for user in range(net.n_users):
        if has_own_column(domain, master, user):
            min_mbps = master.user_rates[user].min_mbps
            rate_mbps = master.user_rates[user].pieces_mbps
            for _ in range(GENERATION.first_rates if net.log_scale_mbps > 0 else 2):
                write_own_column(net, domain, master, user, max(rate_mbps, min_mbps))
                keep_column(master, 0, -np.inf)
                if rate_mbps <= min_mbps:
                    break
                rate_mbps *= GENERATION.rate_step if net.log_scale_mbps > 0 else 0.0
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
    at, ap = master.sizes[0].members, net.ap[pool[first].role // 2]
    min_units = min_mbps = units = carried_mbps = 0.0
    for index in range(first, end):
        role = pool[index].role
        flows, member = master.role_flows[role], master.members[at + index - first]
        if not domain.most[role] or flows.min_mbps > flows.max_mbps + SLACK:
            return False
        member.role = role
        member.flow_mbps = min(flows.max_mbps, max(flows.min_mbps, pool[index].flow_mbps))
        min_units += flows.min_mbps / net.per_ru_mbps[role // 2]
        min_mbps += flows.min_mbps
        units += member.flow_mbps / net.per_ru_mbps[role // 2]
        carried_mbps += member.flow_mbps
    factor = min(
        _fitting(min_units, units, float(net.units[ap])),
        _fitting(min_mbps, carried_mbps, net.backhaul_mbps[ap]),
    )
    for index in range(at, at + end - first):
        member = master.members[index]
        least_mbps = master.role_flows[member.role].min_mbps
        member.flow_mbps = least_mbps + factor * (member.flow_mbps - least_mbps)
    return factor >= 0


@inlined
def _fitting(lowest: float, used: float, limit: float) -> float:
    """The share of what is used above the lowest rates that fits; below 0 if not even they do."""
    return 1.0 if used <= limit * (1 + SLACK) else (limit - lowest) / (used - lowest)
