"""A solution of the packing search, and what it leaves of each AP."""

import math
from typing import Any, NamedTuple

import numpy as np

from ....arrays import Bools, Floats, Ints, Records
from ....objective import ALLOWANCE_MBPS
from ...common.kinds import kind_of
from ...common.network import Network
from ...common.rate_limits import highest_rate_mbps, lowest_rate_mbps
from ...kernels.jit import inlined, record
from ..params import PACKING

SLACK = 1e-9
# A solution is an array of users. `main` and `second` are links or -1.
USER = record("main second is_reserved", "main_units main_mbps second_units second_mbps")
# What a user needs without its minimum, and with it.
NEED = record("first_link end_link", "lowest_mbps reserved_mbps bonus_mbps")
LINK = record("user ap is_wifi", "per_ru_mbps units_a_mbps cost_mbps")
# What is spare falls below 0 on an overloaded AP. Each unit in use is charged for, and each one too
# many is penalised, and so is each Mbit/s. `unit_mbps` is about what one of its units carries.
AP = record(
    "first_member members",
    "spare_units spare_mbps unit_mbps unit_penalty flow_penalty",
)
# `value_mbps` is the bonuses less the links' costs. `worth` is the mean bonus for one Mbit/s.
TOTALS = record(
    "seed has_whole_units aggregation lamps_per_user overloaded",
    "beta worth temperature value_mbps best_value_mbps",
)


class Packing(NamedTuple):
    users: Records
    best: Records  # the best solution that overloads no AP
    needs: Records
    links: Records
    aps: Records
    members: Ints  # the users of an AP start at its `first_member`
    totals: Records  # one record
    active: Ints  # the users who need anything, or could earn a bonus
    removed: Ints  # (PACKING.most_removed,) the users of one move
    saved: Records  # where they were
    stop: Bools  # (1,) set by another thread when the time is up


def bonuses_within_reach_mbps(net: Network, level: float) -> Floats:
    """(users,) 0 for those whose minimum this level does not allow."""
    is_allowed = net.min_rate_mbps - ALLOWANCE_MBPS <= highest_rate_mbps(net, level)
    return np.asarray(net.bonus_mbps * is_allowed)


def make_packing(net: Network, cost_mbps: Floats, level: float, seed: int, stop: Bools) -> Packing:
    """With no user on any link. The level must allow some minimum."""
    needs = np.zeros(net.n_users, NEED)
    needs["first_link"] = net.first[:-1]
    needs["end_link"] = net.first[1:]
    needs["lowest_mbps"] = lowest_rate_mbps(net, level)
    needs["reserved_mbps"] = np.maximum(needs["lowest_mbps"], net.min_rate_mbps - ALLOWANCE_MBPS)
    needs["bonus_mbps"] = bonuses_within_reach_mbps(net, level)
    links = np.zeros(len(net.ap), LINK)
    links["user"] = net.user
    links["ap"] = net.ap
    links["is_wifi"] = net.is_wifi[net.ap]
    links["per_ru_mbps"] = net.per_ru_mbps
    links["units_a_mbps"] = 1 / net.per_ru_mbps
    links["cost_mbps"] = cost_mbps
    users = np.zeros(net.n_users, USER)
    users["main"] = users["second"] = -1
    totals = _make_totals(net, needs[needs["bonus_mbps"] > 0], seed)
    return Packing(
        users=users,
        best=users.copy(),
        needs=needs,
        links=links,
        aps=_make_aps(net, PACKING.first_penalty * totals["worth"][0]),
        members=np.zeros(len(links), np.int64),
        totals=totals,
        active=np.flatnonzero(needs["lowest_mbps"] + needs["bonus_mbps"]),
        removed=np.zeros(PACKING.most_removed, np.int64),
        saved=np.zeros(PACKING.most_removed, USER),
        stop=stop,
    )


def _make_totals(net: Network, with_bonus: Records, seed: int) -> Records:
    totals = np.zeros(1, TOTALS)
    totals["seed"] = 1 + seed
    totals["has_whole_units"] = kind_of(net).least_units
    totals["aggregation"] = net.aggregation
    totals["lamps_per_user"] = net.lamps_per_user
    totals["beta"] = net.beta
    totals["worth"] = with_bonus["bonus_mbps"].sum() / with_bonus["reserved_mbps"].sum()
    totals["temperature"] = PACKING.temperature * with_bonus["bonus_mbps"].mean()
    totals["best_value_mbps"] = -np.inf
    return totals


def _make_aps(net: Network, flow_penalty: float) -> Records:
    aps = np.zeros(len(net.units), AP)
    reached = np.bincount(net.ap, minlength=len(aps))
    aps["first_member"] = np.cumsum(reached) - reached
    aps["spare_units"] = net.units
    aps["spare_mbps"] = net.backhaul_mbps
    # Fast links are used more, so they count more in the mean.
    rates, squares = (np.bincount(net.ap, net.per_ru_mbps**k, len(aps)) for k in (1, 2))
    aps["unit_mbps"] = squares / np.maximum(rates, SLACK)
    aps["unit_penalty"] = flow_penalty * aps["unit_mbps"]
    aps["flow_penalty"] = flow_penalty
    return aps


@inlined
def units_for(packing: Packing, link: int, flow_mbps: float) -> float:
    units = flow_mbps * packing.links[link].units_a_mbps
    return float(math.ceil(units * (1 - 1e-10)) if packing.totals[0].has_whole_units else units)


@inlined
def spare_mbps(packing: Packing, index: int) -> float:
    """What a link could carry without overloading its AP."""
    link = packing.links[index]
    ap = packing.aps[link.ap]
    return float(max(0.0, min(ap.spare_units * link.per_ru_mbps, ap.spare_mbps)))


@inlined
def loss_mbps(packing: Packing, index: int, units: float, flow_mbps: float) -> float:
    """What it would lose to use a link: its cost, the charge, and the penalty on any overload."""
    link = packing.links[index]
    ap = packing.aps[link.ap]
    charge = PACKING.charge * packing.totals[0].worth * (units * ap.unit_mbps + flow_mbps)
    penalty = ap.unit_penalty * max(0.0, min(units, units - ap.spare_units))
    penalty += ap.flow_penalty * max(0.0, min(flow_mbps, flow_mbps - ap.spare_mbps))
    return float(link.cost_mbps + charge + penalty)


@inlined
def is_overloaded(ap: Any) -> bool:
    return bool(ap.spare_units < -SLACK or ap.spare_mbps < -SLACK)


@inlined
def place(packing: Packing, index: int) -> float:
    """Put a user on the links that its record lists. Returns what that gains."""
    user = packing.users[index]
    gain_mbps = packing.needs[index].bonus_mbps * user.is_reserved
    packing.totals[0].value_mbps += gain_mbps
    if user.main >= 0:
        gain_mbps -= _attach(packing, user.main, user.main_units, user.main_mbps)
    if user.second >= 0:
        gain_mbps -= _attach(packing, user.second, user.second_units, user.second_mbps)
    return float(gain_mbps)


@inlined
def remove(packing: Packing, index: int) -> float:
    """Take a user off its links, which its record keeps. Returns what that gains."""
    user = packing.users[index]
    gain_mbps = -packing.needs[index].bonus_mbps * user.is_reserved
    packing.totals[0].value_mbps += gain_mbps
    if user.main >= 0:
        gain_mbps += _detach(packing, user.main, user.main_units, user.main_mbps)
    if user.second >= 0:
        gain_mbps += _detach(packing, user.second, user.second_units, user.second_mbps)
    return float(gain_mbps)


@inlined
def _attach(packing: Packing, index: int, units: float, flow_mbps: float) -> float:
    link = packing.links[index]
    ap = packing.aps[link.ap]
    loss = loss_mbps(packing, index, units, flow_mbps)
    _take(packing, ap, units, flow_mbps)
    packing.totals[0].value_mbps -= link.cost_mbps
    packing.members[ap.first_member + ap.members] = link.user
    ap.members += 1
    return loss


@inlined
def _detach(packing: Packing, index: int, units: float, flow_mbps: float) -> float:
    link = packing.links[index]
    ap = packing.aps[link.ap]
    _take(packing, ap, -units, -flow_mbps)
    packing.totals[0].value_mbps += link.cost_mbps
    ap.members -= 1
    at = ap.first_member
    while packing.members[at] != link.user:
        at += 1
    packing.members[at] = packing.members[ap.first_member + ap.members]
    return loss_mbps(packing, index, units, flow_mbps)


@inlined
def _take(packing: Packing, ap: Any, units: float, flow_mbps: float) -> None:
    packing.totals[0].overloaded -= is_overloaded(ap)
    ap.spare_units -= units
    ap.spare_mbps -= flow_mbps
    packing.totals[0].overloaded += is_overloaded(ap)
