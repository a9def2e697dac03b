"""The flow network of the links in use.

A user with two links is an edge between two APs. Along it, flow can be moved from an AP whose
backhaul is full to one that has some to spare.
"""

from typing import NamedTuple

import numpy as np

from ....arrays import Ints, Records
from ...common.network import Network
from ..jit import hot, inlined, record

TINY_MBPS = 1e-10
# `link` is -1 if the slot is unused. `next` chains the slots of one AP.
SLOT = record("link ap next", "capacity_mbps flow_mbps")
# `entered_by` is the slot by which a search reached the AP, else -1.
AP = record("first_slot entered_by", "spare_mbps")
# What a user's links carry at least and at most, and the share of it that the user receives.
# It receives at least `reserved_mbps`, which is 0 or its minimum. If fairness asks for more, its
# lowest rate `follows_level`.
USER = record(
    "listed is_preferred follows_level",
    "min_mbps max_mbps efficiency worth reserved_mbps before_mbps",
)


class Flows(NamedTuple):
    """Work space. A slot is 2·user + 0 or 1, so slot ^ 1 is the same user's other link."""

    slots: Records
    aps: Records
    users: Records
    queue: Ints  # (APs,) those that a search has reached
    group: Ints  # (users,) those who share some full APs
    by_worth: Ints  # (users,) the highest first
    by_bonus: Ints  # (users,) the most for a Mbit/s of its minimum first


def make_flows(net: Network) -> Flows:
    users = np.zeros(net.n_users, USER)
    users["worth"] = net.worth
    aps = np.zeros(len(net.units), AP)
    aps["entered_by"] = -1
    return Flows(
        slots=np.zeros(2 * net.n_users, SLOT),
        aps=aps,
        users=users,
        queue=np.zeros(len(aps), np.int64),
        group=np.zeros(net.n_users, np.int64),
        by_worth=np.argsort(-net.worth, kind="stable"),
        by_bonus=np.argsort(-net.bonus_mbps / (net.min_rate_mbps + TINY_MBPS), kind="stable"),
    )


@inlined
def connect(net: Network, flows: Flows) -> None:
    """Index the slots by AP, once their links and capacities are set."""
    for ap in range(len(flows.aps)):
        flows.aps[ap].first_slot = -1
    for index in range(len(flows.slots)):
        slot = flows.slots[index]
        if slot.link < 0:
            slot.capacity_mbps = 0.0
        else:
            slot.ap = net.ap[slot.link]
            slot.next, flows.aps[slot.ap].first_slot = flows.aps[slot.ap].first_slot, index
        paired = slot.link >= 0 and flows.slots[index ^ 1].link >= 0
        flows.users[index // 2].efficiency = net.beta if paired else 1.0


@inlined
def carried_mbps(flows: Flows, user: int) -> float:
    return float(flows.slots[2 * user].flow_mbps + flows.slots[2 * user + 1].flow_mbps)


@hot
def push(flows: Flows, user: int, target_mbps: float) -> int:
    """Raise what a user's links carry towards a target, along shortest augmenting paths.

    Returns how many full APs stood in the way. They form a minimum cut, at the head of `queue`.
    """
    while True:
        amount = target_mbps - carried_mbps(flows, user)
        if amount <= TINY_MBPS:
            return 0
        reached = _enter(flows, 2 * user + 1, _enter(flows, 2 * user, 0))
        head = 0
        while head < reached and flows.aps[flows.queue[head]].spare_mbps <= TINY_MBPS:
            slot = flows.aps[flows.queue[head]].first_slot
            while slot >= 0:
                if flows.slots[slot].flow_mbps > TINY_MBPS:
                    reached = _enter(flows, slot ^ 1, reached)
                slot = flows.slots[slot].next
            head += 1
        if head < reached:
            _augment(flows, user, flows.queue[head], amount)
        for place in range(reached):
            flows.aps[flows.queue[place]].entered_by = -1
        if head == reached:
            return reached


@hot
def lower(flows: Flows, user: int, target_mbps: float) -> None:
    """Bring what a user's links carry down to a target."""
    carried = carried_mbps(flows, user)
    if carried > target_mbps:
        for index in range(2 * user, 2 * user + 2):
            slot = flows.slots[index]
            released = slot.flow_mbps * (1 - target_mbps / carried)
            slot.flow_mbps -= released
            flows.aps[slot.ap].spare_mbps += released


@hot
def list_competitors(flows: Flows, user: int, full_aps: int) -> int:
    """Put into `group` a blocked user and all with flow on the APs in its way. Returns how many."""
    flows.group[0], flows.users[user].listed, count = user, 1, 1
    for place in range(full_aps):
        slot = flows.aps[flows.queue[place]].first_slot
        while slot >= 0:
            if flows.slots[slot].flow_mbps > TINY_MBPS and not flows.users[slot // 2].listed:
                flows.group[count], flows.users[slot // 2].listed = slot // 2, 1
                count += 1
            slot = flows.slots[slot].next
    for place in range(count):
        flows.users[flows.group[place]].listed = 0
    return count


@inlined
def _enter(flows: Flows, index: int, reached: int) -> int:
    slot = flows.slots[index]
    if slot.capacity_mbps - slot.flow_mbps > TINY_MBPS and flows.aps[slot.ap].entered_by < 0:
        flows.aps[slot.ap].entered_by, flows.queue[reached] = index, slot.ap
        return reached + 1
    return reached


@inlined
def _augment(flows: Flows, user: int, end: int, amount_mbps: float) -> None:
    """Send more along the path that the search found, to an AP with spare backhaul."""
    slots, aps = flows.slots, flows.aps
    amount, slot = min(amount_mbps, aps[end].spare_mbps), aps[end].entered_by
    while True:
        amount = min(amount, slots[slot].capacity_mbps - slots[slot].flow_mbps)
        if slot // 2 == user:
            break
        amount = min(amount, slots[slot ^ 1].flow_mbps)
        slot = aps[slots[slot ^ 1].ap].entered_by
    aps[end].spare_mbps -= amount
    slot = aps[end].entered_by
    while slot // 2 != user:
        slots[slot].flow_mbps += amount
        slots[slot ^ 1].flow_mbps -= amount
        slot = aps[slots[slot ^ 1].ap].entered_by
    slots[slot].flow_mbps += amount
