"""The best rates for given resource units: a flow problem, solved by augmenting paths.

Backhaul is what is shared. A user with two links is an edge between two APs, along which
load can be pushed from a full AP to one with room.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .jit import hot, inner, jit
from .network import Network

TINY_MBPS = 1e-10
GOLDEN = (5**0.5 - 1) / 2


class Flows(NamedTuple):
    """Work space. A slot is 2·user + 0 or 1, so slot ^ 1 is the same user's other link."""

    link: Ints  # (slots,) -1 if unused
    ap: Ints  # (slots,)
    capacity_mbps: Floats  # (slots,)
    flow_mbps: Floats  # (slots,)
    next_slot: Ints  # (slots,) chains the slots of one AP
    first_slot: Ints  # (APs,)
    spare_mbps: Floats  # (APs,)
    entered_by: Ints  # (APs,) the slot by which a search reached the AP, else -1
    queue: Ints  # (APs,)


@inner
def make_flows(net: Network) -> Flows:
    slots, aps = np.zeros((3, 2 * len(net.row)), np.int64), np.zeros((3, len(net.units)), np.int64)
    capacity, flow = np.zeros(2 * len(net.row)), np.zeros(2 * len(net.row))
    aps[1] = -1
    spare = np.zeros(len(net.units))
    return Flows(slots[0], slots[1], capacity, flow, slots[2], aps[0], spare, aps[1], aps[2])


@jit
def best_rates(net: Network, units: Ints) -> tuple[Floats, float]:
    """(links,) rates with the highest sum for (links,) units, and that sum."""
    f = make_flows(net)
    for slot in range(len(f.link)):
        f.link[slot] = -1
    for link in range(len(units)):
        if units[link] > 0:
            slot = 2 * net.user[link]
            slot += f.link[slot] >= 0
            f.link[slot], f.capacity_mbps[slot] = link, units[link] * net.per_ru_mbps[link]
    connect(net, f)
    total, level = fill(net, f, np.inf)
    # The sum is concave in the level, and peaks early only if floors force wasteful aggregation.
    if net.gamma > 0 and fill(net, f, level * (1 - 1e-6))[0] > total + TINY_MBPS:
        low, high = 0.0, level
        for _ in range(36):
            left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
            if fill(net, f, left)[0] >= fill(net, f, right)[0]:
                high = right
            else:
                low = left
        level = high
    total = fill(net, f, level)[0]
    rates = np.zeros(len(units))
    for slot in range(len(f.link)):
        mine, other = f.flow_mbps[slot], f.flow_mbps[slot ^ 1]
        if f.link[slot] >= 0:
            rates[f.link[slot]] = mine
            rate = net.beta * (mine + other)
            if f.link[slot ^ 1] >= 0 and max(mine, other) >= rate - TINY_MBPS:
                alone = mine > other or (mine == other and slot % 2 == 0)
                rates[f.link[slot]] = min(rate, mine) if alone else 0.0
    return rates, total


@hot
def connect(net: Network, f: Flows) -> None:
    """Index the slots by AP, once their links and capacities are set."""
    for ap in range(len(f.first_slot)):
        f.first_slot[ap] = -1
    for slot in range(len(f.link)):
        if f.link[slot] < 0:
            f.capacity_mbps[slot] = 0.0
        else:
            f.ap[slot] = ap = net.ap[f.link[slot]]
            f.next_slot[slot], f.first_slot[ap] = f.first_slot[ap], slot


@hot
def fill(net: Network, f: Flows, level: float) -> tuple[float, float]:
    """The best flows at this level T, or at the highest feasible one below: sum rate and T."""
    users, highest = len(net.row), 0.0
    for user in range(users):
        highest = max(highest, net.demand_mbps[user] / net.weight[user])
        if net.gamma > 0:
            most = _kept(net, f, user) * (f.capacity_mbps[2 * user] + f.capacity_mbps[2 * user + 1])
            level = min(level, min(most, net.demand_mbps[user]) / (net.gamma * net.weight[user]))
    level = min(level, highest)
    tried = np.inf
    while level < tried:
        tried, level = level, _serve_floors(net, f, level)
    total = 0.0
    # Single links lose nothing, so they go first; on a polymatroid that greed is optimal.
    for turn in range(2):
        for user in range(users):
            kept = _kept(net, f, user)
            if (kept < 1) == (turn == 1):
                _push(f, user, min(net.demand_mbps[user], level * net.weight[user]) / kept)
                total += kept * (f.flow_mbps[2 * user] + f.flow_mbps[2 * user + 1])
    return total, level


@hot
def _kept(net: Network, f: Flows, user: int) -> float:
    return net.beta if f.link[2 * user] >= 0 and f.link[2 * user + 1] >= 0 else 1.0


@hot
def _serve_floors(net: Network, f: Flows, level: float) -> float:
    """Give everyone gamma·T. Returns T, or the lower level that a full set of APs allows."""
    for slot in range(len(f.link)):
        f.flow_mbps[slot] = 0.0
    for ap in range(len(f.spare_mbps)):
        f.spare_mbps[ap] = net.backhaul_mbps[ap]
    for user in range(len(net.row)):
        floor = net.gamma * level * net.weight[user] / _kept(net, f, user)
        full = _push(f, user, floor)
        carried = f.flow_mbps[2 * user] + f.flow_mbps[2 * user + 1]
        if carried >= floor * (1 - 1e-12) - 10 * TINY_MBPS:
            continue
        # Everyone on the full APs shares what they carry now: a Newton step on the level.
        wanted = floor
        for k in range(full):
            f.entered_by[f.queue[k]] = 0
        for other in range(user):
            a, b = 2 * other, 2 * other + 1
            if (f.flow_mbps[a] > TINY_MBPS and f.entered_by[f.ap[a]] == 0) or (
                f.flow_mbps[b] > TINY_MBPS and f.entered_by[f.ap[b]] == 0
            ):
                wanted += f.flow_mbps[a] + f.flow_mbps[b]
        for k in range(full):
            f.entered_by[f.queue[k]] = -1
        return float(level * min(1 - (floor - carried) / wanted, 1 - 1e-13))
    return level


@hot
def _push(f: Flows, user: int, target_mbps: float) -> int:
    """Raise what a user's links carry towards a target. Returns how many APs stood in the way."""
    while True:
        amount = target_mbps - f.flow_mbps[2 * user] - f.flow_mbps[2 * user + 1]
        if amount <= TINY_MBPS:
            return 0
        size = _enter(f, 2 * user + 1, _enter(f, 2 * user, 0))
        head = 0
        while head < size and f.spare_mbps[f.queue[head]] <= TINY_MBPS:
            slot = f.first_slot[f.queue[head]]
            while slot >= 0:
                if f.flow_mbps[slot] > TINY_MBPS:
                    size = _enter(f, slot ^ 1, size)
                slot = f.next_slot[slot]
            head += 1
        if head < size:
            _augment(f, user, f.queue[head], amount)
        for k in range(size):
            f.entered_by[f.queue[k]] = -1
        if head == size:
            return size


@hot
def _enter(f: Flows, slot: int, size: int) -> int:
    if f.capacity_mbps[slot] - f.flow_mbps[slot] > TINY_MBPS and f.entered_by[f.ap[slot]] < 0:
        f.entered_by[f.ap[slot]], f.queue[size] = slot, f.ap[slot]
        return size + 1
    return size


@hot
def _augment(f: Flows, user: int, end: int, amount_mbps: float) -> None:
    amount, slot = min(amount_mbps, f.spare_mbps[end]), f.entered_by[end]
    while True:
        amount = min(amount, f.capacity_mbps[slot] - f.flow_mbps[slot])
        if slot // 2 == user:
            break
        amount = min(amount, f.flow_mbps[slot ^ 1])
        slot = f.entered_by[f.ap[slot ^ 1]]
    f.spare_mbps[end] -= amount
    slot = f.entered_by[end]
    while slot // 2 != user:
        f.flow_mbps[slot] += amount
        f.flow_mbps[slot ^ 1] -= amount
        slot = f.entered_by[f.ap[slot ^ 1]]
    f.flow_mbps[slot] += amount
