"""An assignment of users to links at a fixed level T, and what it is worth.

With T fixed, every user needs a rate between a floor and a top, and each AP can be valued on
its own. A user with two links has a fixed flow on its second, so that holds for it too.
Floors may be missed at a penalty, which lets the search cross infeasible ground.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..jit import Records, hot, inner
from ..network import Network

SLACK = 1e-10
# A small charge on the resource units that floors take breaks ties towards good links.
UNIT_CHARGE = 0.02


def _record(whole: str, real: str) -> np.dtype:
    return np.dtype([(n, "i8") for n in whole.split()] + [(n, "f8") for n in real.split()])


USER = _record("first last main second", "fixed_mbps floor_mbps top_mbps")
LINK = _record(
    "user ap units floor_units top_units", "per_ru_mbps floor_mbps top_mbps kept cost_mbps"
)
AP = _record(
    "wifi first count units floor_units used_units",
    "backhaul_mbps floor_mbps used_mbps short_mbps value_mbps unit_charge_mbps",
)
TOTALS = _record("seed", "beta penalty value_mbps")


class State(NamedTuple):
    users: Records
    links: Records
    aps: Records
    members: Ints  # an AP's links in use start at its `first`
    totals: Records  # one record


@inner
def make_state(net: Network, cost_mbps: Floats, seed: int) -> State:
    users, links = np.zeros(len(net.row), USER), np.zeros(len(net.ap), LINK)
    aps, totals = np.zeros(len(net.units), AP), np.zeros(1, TOTALS)
    for i in range(len(users)):
        users[i].first, users[i].last = net.first[i], net.first[i + 1]
        users[i].main = users[i].second = -1
    for k in range(len(links)):
        links[k].user, links[k].ap = net.user[k], net.ap[k]
        links[k].per_ru_mbps, links[k].cost_mbps = net.per_ru_mbps[k], cost_mbps[k]
        aps[net.ap[k]].count += 1
        aps[net.ap[k]].unit_charge_mbps += UNIT_CHARGE * net.per_ru_mbps[k]
    first = 0
    for j in range(len(aps)):
        ap = aps[j]
        ap.wifi, ap.units, ap.backhaul_mbps = net.is_wifi[j], net.units[j], net.backhaul_mbps[j]
        ap.unit_charge_mbps /= max(ap.count, 1)
        ap.first, ap.count, first = first, 0, first + ap.count
    totals[0].seed, totals[0].beta = 1 + seed, net.beta
    return State(users, links, aps, np.zeros(len(links), np.int64), totals)


@hot
def uniform(s: State) -> float:
    """The next number in [0, 1) of the search's own generator, which makes it deterministic."""
    seed = np.uint64(s.totals[0].seed) * np.uint64(6364136223846793005) + np.uint64(1442695041)
    s.totals[0].seed = np.int64(seed)
    return float(np.int64(seed >> np.uint64(11))) * 2.0**-53


@hot
def units_for(flow_mbps: float, per_ru_mbps: float) -> int:
    """The fewest resource units that carry a flow, forgiving rounding errors."""
    return math.ceil(flow_mbps / per_ru_mbps * (1 - SLACK))


@hot
def attach(s: State, k: int, floor_mbps: float, top_mbps: float, kept: float) -> None:
    link = s.links[k]
    ap = s.aps[link.ap]
    link.floor_mbps, link.top_mbps, link.kept = floor_mbps, top_mbps, kept
    link.floor_units = units_for(floor_mbps, link.per_ru_mbps)
    link.top_units = units_for(top_mbps, link.per_ru_mbps)
    s.members[ap.first + ap.count] = k
    ap.count += 1


@hot
def detach(s: State, k: int) -> None:
    ap = s.aps[s.links[k].ap]
    ap.count -= 1
    at = ap.first + ap.count
    while s.members[at] != k:
        at -= 1
    s.members[at] = s.members[ap.first + ap.count]


@hot
def place(s: State, i: int, main: int, second: int, fixed_mbps: float) -> None:
    """Put a user on its links; `second` is -1 for one link. The APs are not revalued."""
    user, beta = s.users[i], s.totals[0].beta
    user.main, user.second = main, second
    if second >= 0:
        user.fixed_mbps = fixed = min(fixed_mbps, user.top_mbps / beta)
        attach(s, second, fixed, fixed, beta)
        floor = max(0.0, user.floor_mbps / beta - fixed)
        attach(s, main, floor, user.top_mbps / beta - fixed, beta)
    elif main >= 0:
        attach(s, main, user.floor_mbps, user.top_mbps, 1.0)


@hot
def lift(s: State, i: int) -> None:
    """Take a user off its links. The APs are not revalued."""
    user = s.users[i]
    if user.main >= 0:
        detach(s, user.main)
    if user.second >= 0:
        detach(s, user.second)
    user.main = user.second = -1


@hot
def revalue(s: State, k: int) -> None:
    """Bring the AP of link k, if there is one, and the total up to date."""
    if k >= 0:
        j = s.links[k].ap
        s.totals[0].value_mbps -= s.aps[j].value_mbps
        s.totals[0].value_mbps += value_of(s, j, 1)


@hot
def value_of(s: State, j: int, store: int) -> float:
    """Share out an AP's units and backhaul at their best; its rates less penalties and costs."""
    ap = s.aps[j]
    first, last = ap.first, ap.first + ap.count
    floor_units = top_units = 0
    for at in range(first, last):
        floor_units += s.links[s.members[at]].floor_units
        top_units += s.links[s.members[at]].top_units
    for at in range(first, last):
        link = s.links[s.members[at]]
        link.units = link.top_units if top_units <= ap.units else link.floor_units
    if floor_units > ap.units:
        _take_units(s, first, last, floor_units - ap.units)
    elif top_units > ap.units:
        _give_units(s, first, last, ap.units - floor_units)
    wanted = floor = value = whole = lossy = cost = 0.0
    for at in range(first, last):
        link = s.links[s.members[at]]
        most = min(link.units * link.per_ru_mbps, link.top_mbps)
        base = min(most, link.floor_mbps)
        wanted, floor, value = wanted + link.floor_mbps, floor + base, value + link.kept * base
        cost += link.cost_mbps if link.units else 0.0
        if link.kept == 1:
            whole += most - base
        else:
            lossy += most - base
    if floor > ap.backhaul_mbps:
        value, floor = value * ap.backhaul_mbps / floor, ap.backhaul_mbps
    whole = min(whole, ap.backhaul_mbps - floor)
    lossy = min(lossy, ap.backhaul_mbps - floor - whole)
    value += whole + s.totals[0].beta * lossy - s.totals[0].penalty * (wanted - floor)
    value -= cost + ap.unit_charge_mbps * floor_units
    if store:
        ap.floor_units, ap.used_units = floor_units, min(top_units, ap.units)
        ap.floor_mbps, ap.used_mbps = wanted, floor + whole + lossy
        ap.short_mbps, ap.value_mbps = wanted - floor, value
    return float(value)


@hot
def _give_units(s: State, first: int, last: int, spare: int) -> None:
    while spare > 0:
        best, best_gain = -1, 0.0
        for at in range(first, last):
            link = s.links[s.members[at]]
            gain = link.kept * min(link.per_ru_mbps, link.top_mbps - link.units * link.per_ru_mbps)
            if gain > best_gain:
                best, best_gain = s.members[at], gain
        if best < 0:
            return
        count = min(spare, max(1, s.links[best].top_units - 1 - s.links[best].units))
        s.links[best].units += count
        spare -= count


@hot
def _take_units(s: State, first: int, last: int, excess: int) -> None:
    while excess > 0:
        best, best_loss = -1, np.inf
        for at in range(first, last):
            link = s.links[s.members[at]]
            loss = min(link.per_ru_mbps, link.floor_mbps - (link.units - 1) * link.per_ru_mbps)
            if link.units > 0 and loss < best_loss:
                best, best_loss = s.members[at], loss
        link = s.links[best]
        count = 1 if link.units == link.floor_units else min(excess, link.units)
        link.units -= count
        excess -= count


@hot
def load(net: Network, s: State, plan: Records, level: float) -> None:
    """Take over a plan's links at this level; fixed flows scale with their users' tops."""
    for j in range(len(s.aps)):
        s.aps[j].count = 0
    for i in range(len(s.users)):
        user, top = s.users[i], min(net.demand_mbps[i], level * net.weight[i])
        fixed = plan[i].fixed_mbps * top / plan[i].top_mbps if plan[i].second >= 0 else 0.0
        if plan[i].second >= 0 and top > plan[i].top_mbps:
            # Growing past a whole number of units would cost one more for little.
            per_ru = s.links[plan[i].second].per_ru_mbps
            fixed = min(fixed, per_ru * units_for(plan[i].fixed_mbps, per_ru))
        user.top_mbps, user.floor_mbps = top, min(top, net.gamma * level * net.weight[i])
        place(s, i, plan[i].main, plan[i].second, fixed)
    s.totals[0].value_mbps = 0.0
    for j in range(len(s.aps)):
        s.totals[0].value_mbps += value_of(s, j, 1)
