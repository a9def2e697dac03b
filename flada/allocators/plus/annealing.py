"""Simulated annealing at a fixed level, with ruin and recreate moves.

A move removes a few users who compete for APs, and inserts each again where it adds the most. An AP
is *overloaded* if its members' lowest rates do not fit. That is allowed, at a penalty on the
*shortfall*.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Ints, Records
from ..kernels.generator import uniform
from ..kernels.jit import hot, inlined
from .kinds import insert, place_alone, remove, residual_mbps, revalue_links, undo, value_of
from .minimums import set_reserved
from .params import MINIMUMS, MOVE, REPAIR
from .state import SLACK, utility_within_mbps
from .whole.state import WholeState

ROUNDING_MBPS = 1e-8  # so that a move to an equal value is not refused for its rounding errors
OVERLOAD_MBPS = 1e-7  # a smaller shortfall is a rounding error


class Scratch(NamedTuple):
    removed: Ints  # (MOVE.most_removed,) the users of one move
    saved: Records  # where they were, and one more record as work space
    overloaded: Ints  # (APs,)
    changed: Ints  # (users,) who has moved since the best solution was last written
    stop: Bools  # (1,) set by another thread when the time is up


def make_scratch(users: Records, aps: int, stop: Bools) -> Scratch:
    sizes = (MOVE.most_removed, aps, len(users))
    removed, overloaded, changed = (np.zeros(size, np.int64) for size in sizes)
    return Scratch(removed, np.zeros(MOVE.most_removed + 1, users.dtype), overloaded, changed, stop)


@hot
def anneal(
    state: WholeState, scratch: Scratch, moves: int, temperature: float, best: Records
) -> None:
    """Cool linearly from `temperature` to 0, and leave the best solution seen in `best`."""
    users = len(state.users)
    for user in range(users):
        if state.users[user].main < 0:
            _reinsert(state, user, -np.inf)
        best[user] = state.users[user]
    best_value, changes, overloads = state.totals[0].value_mbps, 0, 0
    for move in range(moves):
        if scratch.stop[0]:
            return
        if move % (4 + len(state.aps) // 4) == 0:  # rarely enough to cost little a move
            overloads = list_overloaded_aps(state, scratch)
        start = int(uniform(state) * users)
        if overloads and uniform(state) < MOVE.at_overloaded:
            ap = scratch.overloaded[int(uniform(state) * overloads)]
            start = _random_member(state, ap, start)
        for position in range(_try_move(state, scratch, start, temperature * (1 - move / moves))):
            scratch.changed[min(changes, users - 1)] = scratch.removed[position]
            changes += 1
        if state.totals[0].value_mbps > best_value + SLACK:
            # Copying only who changed keeps a move's cost independent of the network's size.
            for position in range(min(changes, users)):
                user = scratch.changed[position] if changes < users else position
                best[user] = state.users[user]
            best_value, changes = state.totals[0].value_mbps, 0


@hot
def repair(state: WholeState, scratch: Scratch, moves: int, temperature: float) -> bool:
    """Move users off overloaded APs until there are none. Returns whether that came about.

    In a large network, one overloaded corner holds everyone's level down. Raising its penalty
    passes the shortfall from AP to AP, until it reaches one with spare capacity.
    """
    usual, raises, overloads = state.aps[0].penalty, 0, list_overloaded_aps(state, scratch)
    state.totals[0].repairing = 1
    while 0 < overloads * REPAIR.moves_a_raise <= moves and not scratch.stop[0]:
        for position in range(overloads):
            index = scratch.overloaded[position]
            ap = state.aps[index]
            for _ in range(REPAIR.moves_a_raise):
                if ap.shortfall_mbps > OVERLOAD_MBPS:
                    start = _random_member(state, index, 0)
                    _try_move(state, scratch, start, REPAIR.hotter * temperature)
                    moves -= 1
            if ap.shortfall_mbps > OVERLOAD_MBPS:
                _set_penalty(state, index, min(REPAIR.growth * ap.penalty, REPAIR.highest_penalty))
                raises += 1
        if raises >= REPAIR.raises_a_decay:
            raises = 0
            for index in range(len(state.aps)):
                _set_penalty(state, index, max(usual, REPAIR.decay * state.aps[index].penalty))
        overloads = list_overloaded_aps(state, scratch)
    state.totals[0].repairing = 0
    return overloads == 0


@hot
def _set_penalty(state: WholeState, index: int, penalty: float) -> None:
    ap = state.aps[index]
    ap.penalty = penalty
    if ap.shortfall_mbps > 0:
        state.totals[0].value_mbps -= ap.value_mbps
        state.totals[0].value_mbps += value_of(state, index, True)


@inlined
def list_overloaded_aps(state: WholeState, scratch: Scratch) -> int:
    count = 0
    for ap in range(len(state.aps)):
        if state.aps[ap].shortfall_mbps > OVERLOAD_MBPS:
            scratch.overloaded[count], count = ap, count + 1
    return count


@inlined
def _random_member(state: WholeState, index: int, otherwise: int) -> int:
    ap = state.aps[index]
    if not ap.members:
        return otherwise
    return int(state.links[state.members[ap.first_member + int(uniform(state) * ap.members)]].user)


@inlined
def _random_link(state: WholeState, index: int) -> int:
    """A random link of a user, more often a good one."""
    user, draw = state.users[index], uniform(state)
    return int(user.first_link + draw * (1 + draw) / 2 * (user.end_link - user.first_link))


@hot
def _try_move(state: WholeState, scratch: Scratch, start: int, temperature: float) -> int:
    """One move, kept by the Metropolis rule. Returns how many users it has moved.

    It is kept if new value >= old value + temperature·ln(u), with u uniform in (0, 1]. Drawing u
    first lets a hopeless move end early.
    """
    totals = state.totals[0]
    totals.move += 1
    least_mbps = totals.value_mbps + temperature * math.log(1 - uniform(state)) - ROUNDING_MBPS
    count, is_placed = _ruin_and_recreate(state, scratch, start, least_mbps)
    if is_placed and totals.value_mbps >= least_mbps:
        return count
    undo(state, scratch.removed, scratch.saved, count)
    return 0


@hot
def _ruin_and_recreate(
    state: WholeState, scratch: Scratch, start: int, least_mbps: float
) -> tuple[int, bool]:
    """Remove a chain of users who compete for APs, and insert them again.

    Returns how many, and whether all are back. It gives up once the value cannot reach
    `least_mbps`.
    """
    removed, saved = scratch.removed, scratch.saved
    target = link = _random_link(state, start)
    user, count = start, 0
    for _ in range(2 + int(uniform(state) * (MOVE.most_removed - 1))):
        if state.users[user].main >= 0:
            removed[count], saved[count] = user, state.users[user]
            remove(state, user)
            count += 1
        user = _random_member(state, state.links[link].ap, start)
        link = _random_link(state, user if uniform(state) < MOVE.onward else start)
    for position in range(count):
        revalue_links(state, saved[position])
    placed = 0
    if state.totals[0].has_minimums:
        set_reserved(state, start, state.limits[start].bonus_mbps > 0)
    fits = residual_mbps(state, target) >= state.users[start].min_mbps - SLACK
    if uniform(state) < MOVE.forced and fits:
        place_alone(state, start, target)
        revalue_links(state, state.users[start])
        placed = 1
    # The others go back in the chain's order or against it, from a random one on.
    waiting, draw = count - placed, uniform(state)
    backwards, offset = draw < 0.5, int(2 * draw * waiting)
    for position in range(placed, count):
        least_mbps -= _most_utility_mbps(state, removed[position])
    for turn in range(waiting):
        user = removed[placed + (offset + (waiting - turn if backwards else turn)) % waiting]
        least_mbps += _most_utility_mbps(state, user)
        if not _reinsert(state, user, least_mbps - state.totals[0].value_mbps):
            return count, False
    return count, True


@inlined
def _most_utility_mbps(state: WholeState, index: int) -> float:
    return float(utility_within_mbps(state, index, np.inf) + state.limits[index].bonus_mbps)


@inlined
def _reinsert(state: WholeState, index: int, least_gain_mbps: float) -> bool:
    """With its minimum reserved if that fits. Now and then it leaves the room to others."""
    if state.totals[0].has_minimums:
        bonus_mbps = state.limits[index].bonus_mbps
        if bonus_mbps > 0 and uniform(state) >= MINIMUMS.left_out:
            set_reserved(state, index, True)
            if insert(state, index, least_gain_mbps - bonus_mbps):
                return True
        set_reserved(state, index, False)
    return insert(state, index, least_gain_mbps)
