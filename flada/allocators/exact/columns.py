"""Writing the master problem's next column, and keeping it if it improves the LP."""

from ...arrays import Floats
from ..common.network import Network
from ..kernels.jit import hot, inlined
from .domain import Domain
from .master import SERVED, Master
from .simplex import GAIN_TOLERANCE, reduced_cost

LEAST_GAIN = 10 * GAIN_TOLERANCE


@inlined
def count_of(domain: Domain, limit: int, role: int, flow_mbps: float) -> float:
    """What a role with this flow counts in one of the domain's further rows."""
    sign = domain.counted[limit, role]
    is_under = flow_mbps < domain.edge_mbps[limit, int(sign < 0)]
    return float(sign if is_under == (sign > 0) else 0.0)


@inlined
def begin_column(master: Master, objective: float) -> int:
    """Start the next column, with no entries. Returns its place in the LP."""
    lp, column = master.lp, master.sizes[0].columns
    lp.start[column + 1], lp.objective[column] = lp.start[column], objective
    return int(column)


@inlined
def add_entry(master: Master, row: int, value: float) -> None:
    lp, column = master.lp, master.sizes[0].columns
    at = lp.start[column + 1]
    lp.row[at], lp.value[at], lp.start[column + 1] = row, value, at + 1


@inlined
def add_served(net: Network, master: Master, user: int) -> None:
    """Let the column being written serve a user."""
    add_entry(master, SERVED * net.n_users + user, 1.0)
    if net.original[user] != user:
        add_entry(master, SERVED * net.n_users + net.original[user], 1.0)
        master.lp.objective[master.sizes[0].columns] += net.bonus_mbps[user]


@inlined
def serving_profit(net: Network, domain: Domain, duals: Floats, user: int) -> float:
    """What serving a user adds to a column's reduced cost, whatever its rate."""
    profit = -duals[SERVED * net.n_users + user]
    if net.original[user] != user:
        profit += net.bonus_mbps[user] - duals[SERVED * net.n_users + net.original[user]]
        first_limit = len(duals) - len(domain.limit)
        for limit in range(len(domain.limit)):
            profit -= duals[first_limit + limit] * domain.counted_copies[limit, user]
    return float(profit)


@inlined
def ends_group(net: Network, master: Master, at: int, ap: int) -> bool:
    """Whether the next of an AP's links is not of the same user's copy."""
    return bool(
        at + 1 == master.ap_first[ap + 1] or not net.reserved_mbps[net.user[master.by_ap[at + 1]]]
    )


@inlined
def add_limits(net: Network, domain: Domain, master: Master, count: int, by_halves: bool) -> None:
    """Give the column of the next `count` members its entries in the domain's further rows.

    A link alone serves its user. If pairs are served `by_halves`, so does a WiFi half.
    """
    first_limit = len(master.limit) - len(domain.limit)
    first = master.sizes[0].members
    for limit in range(len(domain.limit)):
        total = 0.0
        for index in range(first, first + count):
            member = master.members[index]
            total += count_of(domain, limit, member.role, member.flow_mbps)
            link = member.role // 2
            if member.role % 2 == 0 or (by_halves and net.is_wifi[net.ap[link]]):
                total += domain.counted_copies[limit, net.user[link]]
        if total:
            add_entry(master, first_limit + limit, total)


@hot
def keep_column(master: Master, members: int, least_gain: float) -> bool:
    """Keep the column just written, if its reduced cost is above this and there is space."""
    sizes = master.sizes[0]
    is_full = sizes.columns + 1 >= len(master.lp.objective)
    if is_full or reduced_cost(master.lp, sizes.columns) <= least_gain:
        return False
    sizes.columns, sizes.members = sizes.columns + 1, sizes.members + members
    return True


@hot
def use_column(master: Master, members: int, used: Floats) -> None:
    """Add the column just written to `used` if that has entries, or else offer it to the LP."""
    lp, column = master.lp, master.sizes[0].columns
    if len(used):
        for at in range(lp.start[column], lp.start[column + 1]):
            used[lp.row[at]] += lp.value[at]
    else:
        keep_column(master, members, LEAST_GAIN)
