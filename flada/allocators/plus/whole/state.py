"""A solution at a fixed level T: each user's link, or pair of links.

A user with a pair has a fixed flow on its second link, and the rest of its range on its main one.
So every link has a range of its own, and each AP can be valued on its own. The links in use on an
AP are its *members*.
"""

from typing import NamedTuple

import numpy as np

from ....arrays import Floats, Ints, Records
from ...common.network import Network
from ...common.rate_limits import highest_rate_mbps
from ...kernels.jit import inlined, record
from ..minimums import earned_mbps, make_limits
from ..params import INSERTION
from ..state import make_totals, units_for

# A solution is an array of users. `main` and `second` are links or -1. `scale_mbps` is about what
# the user adds to the objective, and scales the search's randomness.
USER = record(
    "first_link end_link main second is_reserved", "fixed_mbps min_mbps max_mbps worth scale_mbps"
)
# `efficiency` is the share of the flow that reaches the user, and `beside_mbps` its other link's
# flow. `worth` is that of a Mbit/s of flow, and `user_worth` that of its user. Under logarithms,
# the flow follows the water level from `low_water` to `high_water`.
LINK = record(
    "user ap units min_units max_units",
    "per_ru_mbps min_mbps max_mbps efficiency worth user_worth beside_mbps cost_mbps "
    "low_water high_water",
)
# A shortfall costs `penalty` times its size, which lets the search pass through infeasible
# solutions. The AP's members last changed in the move `changed_in`, and it `is_stale` until it is
# revalued. The last line is what a newcomer would displace; `most_gain_mbps` says more.
AP = record(
    "is_wifi first_member members units min_units max_units changed_in is_stale",
    "backhaul_mbps min_mbps used_mbps shortfall_mbps value_mbps charge_mbps penalty "
    "cheap_units unit_loss_mbps cut_mbps least_worth",
)


class WholeState(NamedTuple):
    users: Records
    links: Records
    aps: Records
    earlier_aps: Records  # as they were before the move that last changed each
    members: Ints  # an AP's links in use start at its `first_member`
    totals: Records  # one record
    limits: Records  # (users,) where there are minimums


def make_state(net: Network, cost_mbps: Floats, seed: int, level: float) -> WholeState:
    """For a search at levels up to this one."""
    users, links = np.zeros(net.n_users, USER), np.zeros(len(net.ap), LINK)
    aps, reached = np.zeros(len(net.units), AP), np.bincount(net.ap, minlength=len(net.units))
    users["first_link"], users["end_link"] = net.first[:-1], net.first[1:]
    users["worth"] = net.worth
    links["user"], links["ap"] = net.user, net.ap
    links["user_worth"] = net.worth[net.user]
    links["per_ru_mbps"], links["cost_mbps"] = net.per_ru_mbps, cost_mbps
    aps["is_wifi"], aps["units"], aps["backhaul_mbps"] = net.is_wifi, net.units, net.backhaul_mbps
    aps["first_member"] = np.add.accumulate(reached) - reached
    unit_mbps = np.minimum(net.per_ru_mbps, highest_rate_mbps(net, level, net.user))
    worth = np.bincount(net.ap, unit_mbps * net.worth[net.user], len(aps))
    aps["charge_mbps"] = INSERTION.unit_charge * worth / np.maximum(reached, 1) * (net.gamma > 0)
    members = np.zeros(len(links), np.int64)
    totals = make_totals(net, seed)
    return WholeState(users, links, aps, np.zeros(len(aps), AP), members, totals, make_limits(net))


@inlined
def attach(
    state: WholeState,
    index: int,
    min_mbps: float,
    max_mbps: float,
    efficiency: float,
    beside_mbps: float,
) -> None:
    link = state.links[index]
    ap = state.aps[link.ap]
    link.min_mbps, link.max_mbps, link.beside_mbps = min_mbps, max_mbps, beside_mbps
    link.efficiency, link.worth = efficiency, efficiency * link.user_worth
    link.min_units = units_for(min_mbps, link.per_ru_mbps)
    link.max_units = units_for(max_mbps, link.per_ru_mbps)
    state.members[ap.first_member + ap.members] = index
    ap.members += 1
    ap.min_units += link.min_units
    ap.max_units += link.max_units


@inlined
def detach(state: WholeState, index: int) -> None:
    link = state.links[index]
    ap = state.aps[link.ap]
    ap.members -= 1
    ap.min_units -= link.min_units
    ap.max_units -= link.max_units
    place = last = ap.first_member + ap.members
    while state.members[place] != index:
        place -= 1
    state.members[place] = state.members[last]


@inlined
def _note_change(state: WholeState, link: int) -> None:
    if link >= 0:
        index = state.links[link].ap
        if state.aps[index].changed_in != state.totals[0].move:
            state.earlier_aps[index] = state.aps[index]
            state.aps[index].changed_in = state.totals[0].move
        state.aps[index].is_stale = True


@inlined
def place(state: WholeState, index: int, main: int, second: int, fixed_mbps: float) -> None:
    """Put a user on its links; `second` is -1 for one link. The APs are not revalued."""
    user, beta = state.users[index], state.totals[0].beta
    user.main, user.second = main, second
    _note_change(state, main)
    _note_change(state, second)
    if main >= 0:
        state.totals[0].value_mbps += earned_mbps(state, index)
    if second >= 0:
        user.fixed_mbps = fixed = min(fixed_mbps, user.max_mbps / beta)
        attach(state, second, fixed, fixed, beta, 0.0)
        lowest = max(0.0, user.min_mbps / beta - fixed)
        attach(state, main, lowest, user.max_mbps / beta - fixed, beta, fixed)
    elif main >= 0:
        attach(state, main, user.min_mbps, user.max_mbps, 1.0, 0.0)


@inlined
def place_alone(state: WholeState, index: int, link: int) -> None:
    place(state, index, link, -1, 0.0)


@inlined
def remove(state: WholeState, index: int) -> None:
    """Take a user off its links. The APs are not revalued."""
    user = state.users[index]
    _note_change(state, user.main)
    _note_change(state, user.second)
    if user.main >= 0:
        detach(state, user.main)
        state.totals[0].value_mbps -= earned_mbps(state, index)
    if user.second >= 0:
        detach(state, user.second)
    user.main = user.second = -1
