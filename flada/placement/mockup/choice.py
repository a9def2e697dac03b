"""Which APs one user takes, given what all others have taken."""

import math
from typing import Any

from ...allocators.kernels.jit import hot, inlined
from .queues import join, leave, value_with
from .state import NONE, State

# A user who adds this much of its worth on one AP has no use for a second.
WELL_SERVED = 0.85
# Among APs that can do nothing for a user, it waits at the one that it would burden least.
TIE_BREAK = 1e-6


@hot
def choose(state: State, user: int) -> None:
    release(state, user)
    whole, whole_gain = _best_whole(state, user)
    if whole == NONE:
        return
    if state.tally[0].beta and whole_gain < WELL_SERVED * state.users[user].worth:
        lamp, other, pair_gain = _best_halves(state, user)
        if pair_gain > whole_gain:
            _take(state, 2 * user, lamp, 0.5)
            _take(state, 2 * user + 1, other, 0.5)
            return
    _take(state, 2 * user, whole, 1.0)


@inlined
def release(state: State, user: int) -> None:
    for index in range(2 * user, 2 * user + 2):
        if state.parts[index].link != NONE:
            unseat(state, index)


@inlined
def seat(state: State, index: int) -> None:
    join(state, index)
    state.tally[0].score += state.tally[0].dark_penalty * state.parts[index].worth


@inlined
def unseat(state: State, index: int) -> None:
    leave(state, index)
    state.tally[0].score -= state.tally[0].dark_penalty * state.parts[index].worth


@inlined
def _take(state: State, index: int, link: int, share: float) -> None:
    _describe(state, state.parts[index], link, share)
    seat(state, index)


@inlined
def _best_whole(state: State, user: int) -> tuple[int, float]:
    best = NONE
    best_gain = -math.inf
    index = state.users[user].first_link
    while index != NONE:
        if state.links[index].ru_mbps > 0:
            by_signal = state.tally[0].by_signal
            gain = state.links[index].ru_mbps if by_signal else _gain(state, index, 1.0)
            if gain > best_gain:
                best = index
                best_gain = gain
        index = state.links[index].next
    return best, best_gain


@inlined
def _best_halves(state: State, user: int) -> tuple[int, int, float]:
    """A link to a lamp, another that may go with it, and their gain; -inf without two."""
    lamp = other = NONE
    lamp_gain = other_gain = -math.inf
    index = state.users[user].first_link
    while index != NONE:
        link = state.links[index]
        if link.ru_mbps > 0:
            rival = index
            gain = _gain(state, index, 0.5)
            is_wifi = state.spots[link.spot].is_wifi
            if not is_wifi and gain > lamp_gain:
                lamp, rival = rival, lamp
                lamp_gain, gain = gain, lamp_gain
            if (is_wifi or state.tally[0].two_lamps) and gain > other_gain:
                other = rival
                other_gain = gain
        index = link.next
    return lamp, other, lamp_gain + other_gain


@inlined
def _gain(state: State, index: int, share: float) -> float:
    link = state.links[index]
    trial = state.parts[-2]
    _describe(state, trial, index, share)
    queue = state.queues[state.users[link.user].drop, link.spot]
    state.tally[0].work += 1
    return float(value_with(state, queue, trial) - queue.value - TIE_BREAK * trial.air)


@inlined
def _describe(state: State, part: Any, index: int, share: float) -> None:
    tally = state.tally[0]
    link = state.links[index]
    user = state.users[link.user]
    spot = state.spots[link.spot]
    flow_mbps = user.wanted_mbps * share
    if share < 1:
        flow_mbps /= tally.beta
    units = flow_mbps / link.ru_mbps
    part.floor = user.floor
    if tally.whole_units:
        units = math.ceil(units)
        if tally.serves_everyone:
            part.floor = max(user.floor, 1 / units)
    part.link = index
    part.spot = link.spot
    part.worth = user.worth * share
    part.air = units / spot.units
    part.wire = flow_mbps / spot.backhaul_mbps
    part.price = max(part.air, part.wire) / part.worth
