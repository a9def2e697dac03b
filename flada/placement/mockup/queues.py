"""What one AP makes of the parts of demand that are on it."""

from typing import Any

from ...allocators.kernels.jit import inlined
from .state import NONE, State

# A full AP is worth this much less than an empty one. That spreads users out, and leaves room
# for the crowds of drops that the search never sees.
CROWDING = 0.05


@inlined
def value_with(state: State, queue: Any, extra: Any) -> float:
    """The satisfaction that a queue would give with one more part, which may be empty."""
    worth = queue.worth + extra.worth
    load = max(queue.air + extra.air, queue.wire + extra.wire)
    if load <= 1:
        return float(worth * (1 - CROWDING * load))
    floor_worth = queue.floor_worth + extra.floor * extra.worth
    floor_air = queue.floor_air + extra.floor * extra.air
    floor_wire = queue.floor_wire + extra.floor * extra.wire
    floor_load = max(floor_air, floor_wire)
    if floor_load >= 1:
        penalty = state.tally[0].penalty * worth * (1 - 1 / floor_load) ** 2
        return float((1 - CROWDING) * floor_worth / floor_load - penalty)
    above_floors = _filled(state, queue, extra, 1 - floor_air, 1 - floor_wire)
    return float((1 - CROWDING) * (floor_worth + above_floors))


@inlined
def _filled(state: State, queue: Any, extra: Any, air: float, wire: float) -> float:
    """What the rest of the airtime and the backhaul is worth, spent on the cheapest parts first."""
    value = 0.0
    index = queue.first
    is_waiting = extra.worth > 0
    while index != NONE or is_waiting:
        if is_waiting and (index == NONE or extra.price < state.parts[index].price):
            part = extra
            is_waiting = False
        else:
            part = state.parts[index]
            index = part.next
        rest = 1 - part.floor
        if rest * part.air > air or rest * part.wire > wire:
            return float(value + part.worth * min(air / part.air, wire / part.wire))
        value += rest * part.worth
        air -= rest * part.air
        wire -= rest * part.wire
    return value


@inlined
def join(state: State, index: int) -> None:
    part = state.parts[index]
    queue = state.queues[state.users[index // 2].drop, part.spot]
    before = NONE
    after = queue.first
    while after != NONE and state.parts[after].price <= part.price:
        before = after
        after = state.parts[after].next
    part.next = after
    if before == NONE:
        queue.first = index
    else:
        state.parts[before].next = index
    _count(state, queue, part, 1.0)


@inlined
def leave(state: State, index: int) -> None:
    part = state.parts[index]
    queue = state.queues[state.users[index // 2].drop, part.spot]
    if queue.first == index:
        queue.first = part.next
    else:
        before = queue.first
        while state.parts[before].next != index:
            before = state.parts[before].next
        state.parts[before].next = part.next
    _count(state, queue, part, -1.0)
    part.link = NONE


@inlined
def _count(state: State, queue: Any, part: Any, sign: float) -> None:
    queue.worth += sign * part.worth
    queue.air += sign * part.air
    queue.wire += sign * part.wire
    queue.floor_worth += sign * part.floor * part.worth
    queue.floor_air += sign * part.floor * part.air
    queue.floor_wire += sign * part.floor * part.wire
    nothing = state.parts[-1]
    value = value_with(state, queue, nothing)
    state.tally[0].score += value - queue.value
    queue.value = value
