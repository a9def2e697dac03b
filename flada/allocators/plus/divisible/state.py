"""A solution at a fixed level T, with divisible airtime.

A user with several links is split among them. Each link acts as a smaller user, with its *share* of
the lowest rate, the highest rate and the utility. So each AP can be valued on its own. Utilities
are concave, so the pieces never add up to more than the user really has. They add up to just that
if their rates are in proportion to their shares.
"""

from typing import NamedTuple

import numpy as np

from ....arrays import Floats, Ints, Records
from ....limits import MAX_LAMPS_PER_USER
from ...common.network import Network
from ...kernels.jit import inlined, record
from ..minimums import earned_mbps, make_limits
from ..state import make_totals

MOST_LINKS = 1 + MAX_LAMPS_PER_USER

# The first `count` of `links` are in use. `main` is the first of them, or -1 if there is none.
USER = np.dtype(
    [
        *record(
            "first_link end_link main count is_reserved", "min_mbps max_mbps worth scale_mbps"
        ).descr,
        ("links", "i8", MOST_LINKS),
        ("shares", "f8", MOST_LINKS),
    ]
)
# `airtime` is the part of its AP's time that one Mbit/s takes, and `size` that of its blend.
# `efficiency` is the share of the flow that reaches the user. Under logarithms, the link's utility
# has the factor `log_weight`.
LINK = record(
    "user ap",
    "airtime size share efficiency worth log_weight min_mbps max_mbps flow_mbps cost_mbps",
)
# An AP's two limits are added up into one: `blend` of its backhaul, and the rest of its airtime.
# All of that would be worth `multiplier` to its members, at the margin.
AP = record(
    "is_wifi first_member members",
    "backhaul_mbps min_mbps min_airtime max_mbps max_airtime blend multiplier "
    "shortfall_mbps value_mbps charge_mbps penalty",
)
# A link of the user being inserted, with its flows at too low and too high a marginal utility.
SPLIT = record("link", "merit low_mbps high_mbps flow_mbps share")


class DivisibleState(NamedTuple):
    users: Records
    links: Records
    aps: Records
    members: Ints  # an AP's links in use start at its `first_member`
    totals: Records  # one record
    splits: Records  # (MOST_LINKS,) work space
    limits: Records  # (users,) where there are minimums


def make_state(net: Network, cost_mbps: Floats, seed: int) -> DivisibleState:
    users = np.zeros(net.n_users, USER)
    users["first_link"] = net.first[:-1]
    users["end_link"] = net.first[1:]
    users["worth"] = net.worth
    links = np.zeros(len(net.ap), LINK)
    links["user"] = net.user
    links["ap"] = net.ap
    links["airtime"] = 1 / (net.per_ru_mbps * net.units[net.ap])
    links["cost_mbps"] = cost_mbps
    aps = np.zeros(len(net.units), AP)
    reached = np.bincount(net.ap, minlength=len(aps))
    aps["is_wifi"] = net.is_wifi
    # An AP without backhaul has no links, and must not be divided by.
    aps["backhaul_mbps"] = np.where(reached, net.backhaul_mbps, 1.0)
    aps["first_member"] = np.cumsum(reached) - reached
    members = np.zeros(len(links), np.int64)
    splits = np.zeros(MOST_LINKS, SPLIT)
    return DivisibleState(
        users, links, aps, members, make_totals(net, seed), splits, make_limits(net)
    )


@inlined
def attach(state: DivisibleState, index: int, share: float, efficiency: float) -> None:
    link = state.links[index]
    user = state.users[link.user]
    ap = state.aps[link.ap]
    link.share = share
    link.efficiency = efficiency
    link.worth = efficiency * user.worth
    link.log_weight = share * user.worth
    link.min_mbps = share * user.min_mbps / efficiency
    link.max_mbps = share * user.max_mbps / efficiency
    state.members[ap.first_member + ap.members] = index
    ap.members += 1


@inlined
def detach(state: DivisibleState, index: int) -> None:
    ap = state.aps[state.links[index].ap]
    ap.members -= 1
    place = last = ap.first_member + ap.members
    while state.members[place] != index:
        place -= 1
    state.members[place] = state.members[last]


@inlined
def place(state: DivisibleState, index: int) -> None:
    """Put a user on the links that its record lists. The APs are not revalued."""
    user = state.users[index]
    user.main = user.links[0] if user.count else -1
    efficiency = state.totals[0].beta if user.count > 1 else 1.0
    if user.count:
        state.totals[0].value_mbps += earned_mbps(state, index)
    for slot in range(user.count):
        attach(state, user.links[slot], user.shares[slot], efficiency)


@inlined
def place_alone(state: DivisibleState, index: int, link: int) -> None:
    user = state.users[index]
    user.count = 1
    user.links[0] = link
    user.shares[0] = 1.0
    place(state, index)


@inlined
def remove(state: DivisibleState, index: int) -> None:
    """Take a user off its links. The APs are not revalued."""
    user = state.users[index]
    if user.count:
        state.totals[0].value_mbps -= earned_mbps(state, index)
    for slot in range(user.count):
        detach(state, user.links[slot])
    user.count = 0
    user.main = -1
