"""The master problem: choose one column for each AP, so that every user is served once.

Its rows come in this order: four blocks with a row for each user, a convexity row for each AP, any
further rows of the formulation, and those of the node's domain. whole/rows.py and divisible/rows.py
state them.

The users include the copies of those with a minimum. A copy counts in its original's row SERVED as
well as in its own, so at most one of the two is served.
"""

from typing import Any, NamedTuple

from ...arrays import Bools, Floats, Ints, Records
from ..common.network import Network
from ..common.rate_limits import highest_rate_mbps, lowest_rate_mbps
from ..kernels.jit import hot, inlined, record
from .domain import Domain
from .simplex import Simplex

SERVED, MATCHED, LOWEST, HIGHEST, USER_ROWS = range(5)
RANGE = record("", "min_mbps max_mbps")
# `pieces_mbps` is the most that several links can deliver, with divisible airtime.
USER_RANGE = record("", "min_mbps max_mbps pieces_mbps")
# A knapsack ends once its bound is within `slack_mbps` of its best column.
SIZES = record("columns members", "slack_mbps")


class Master(NamedTuple):
    lp: Simplex
    limit: Floats  # (rows,) right-hand sides
    is_inequality: Bools  # (rows,)
    role_flows: Records  # (roles,) the range of each one's flow
    user_rates: Records  # (users,) the range of each one's rate
    members: Records  # those of all columns, one column after another
    sizes: Records  # one record: how many columns and members are in use
    by_ap: Ints  # (links,) sorted by AP, with a copy's link after its original's
    ap_first: Ints  # (APs + 1,)
    knapsack: Any  # the knapsack's work space
    stop: Bools  # (1,) set by another thread when the time is up


@inlined
def useful_rate_mbps(net: Network, domain: Domain, user: int) -> float:
    """The most that a link needs to carry to a user; below 0 if the user cannot be served."""
    highest = highest_rate_mbps(net, domain.high, user)
    if net.reserved_mbps[user] > highest:
        return -1.0
    if net.worth[user] > 0:
        return float(highest)
    # Where only bonuses count, nobody needs more than its lowest rate. At γ = 0, that may be none.
    return float(lowest_rate_mbps(net, domain.high, user))


@hot
def start_basis(master: Master, penalty: float) -> None:
    """Give every row two artificial variables of opposite signs, and make one of them basic.

    So the LP is always feasible. They cost `penalty`, except the slack of an inequality.
    """
    lp = master.lp
    for row in range(len(master.limit)):
        for side in range(2):
            column = 2 * row + side
            lp.row[column], lp.value[column], lp.start[column + 1] = row, 1 - 2 * side, column + 1
            lp.objective[column] = 0.0 if side == 0 and master.is_inequality[row] else -penalty
        # Slightly uneven right-hand sides keep the simplex from stalling on ties.
        limit = master.limit[row] + 1e-8 * (1 + (row * 0.6180339887) % 1)
        sign = 1.0 if limit >= 0 else -1.0
        lp.basis[row], lp.primal[row] = 2 * row + (sign < 0), sign * limit
        lp.inverse[row, row] = sign
        lp.duals[row] = sign * lp.objective[lp.basis[row]]
    master.sizes[0].columns = 2 * len(master.limit)
