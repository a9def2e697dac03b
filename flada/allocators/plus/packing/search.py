"""Annealing at one level and one temperature, with penalties that adapt after each sweep."""

import math

from ...kernels.generator import uniform
from ...kernels.jit import hot, inlined, jit
from ..params import PACKING
from .insertion import insert
from .state import SLACK, Packing, is_overloaded, place, remove

PART = "packing"
ROUNDING_MBPS = 1e-6  # of a value, which is updated move by move


@jit(PART)
def anneal(packing: Packing, sweeps: int) -> None:
    """A sweep has a move for each active user. The best solution seen is left in `best`."""
    for user in packing.active:
        insert(packing, user, -1)
    _note_if_best(packing)
    for _ in range(sweeps):
        if packing.stop[0]:
            return
        _adapt_penalties(packing)
        for _ in range(len(packing.active)):
            _try_move(packing)


@hot
def _adapt_penalties(packing: Packing) -> None:
    """Raise the penalty on each limit that is exceeded. If none is, lower them all."""
    totals = packing.totals[0]
    least = PACKING.least_penalty * totals.worth
    for index in range(len(packing.aps)):
        ap = packing.aps[index]
        if totals.overloaded:
            ap.unit_penalty *= PACKING.growth if ap.spare_units < -SLACK else 1.0
            ap.flow_penalty *= PACKING.growth if ap.spare_mbps < -SLACK else 1.0
        else:
            ap.unit_penalty = max(PACKING.decay * ap.unit_penalty, least * ap.unit_mbps)
            ap.flow_penalty = max(PACKING.decay * ap.flow_penalty, least)


@inlined
def _try_move(packing: Packing) -> None:
    """Remove a chain of users who compete for APs, insert them again, and keep that or undo it."""
    start = _first_user(packing)
    target = _random_link(packing, start)
    count, gain_mbps = _remove_chain(packing, start, target)
    is_forced = uniform(packing) < PACKING.forced
    waiting = count - is_forced
    # The others go back in the chain's order or against it, from a random one on.
    draw = uniform(packing)
    backwards, offset = draw < 0.5, int(2 * draw * waiting)
    if is_forced:
        gain_mbps += insert(packing, start, target)
    for turn in range(waiting):
        position = is_forced + (offset + (waiting - turn if backwards else turn)) % waiting
        gain_mbps += insert(packing, packing.removed[position], -1)
    least_mbps = packing.totals[0].temperature * math.log(1 - uniform(packing))
    if _note_if_best(packing) or gain_mbps >= least_mbps:
        return
    for position in range(count):
        remove(packing, packing.removed[position])
    for position in range(count):
        packing.users[packing.removed[position]] = packing.saved[position]
        place(packing, packing.removed[position])


@inlined
def _first_user(packing: Packing) -> int:
    if not packing.totals[0].overloaded or uniform(packing) >= PACKING.at_overloaded:
        return int(packing.active[int(uniform(packing) * len(packing.active))])
    ap = int(uniform(packing) * len(packing.aps))
    while not is_overloaded(packing.aps[ap]):
        ap = (ap + 1) % len(packing.aps)
    return _random_member(packing, ap, packing.active[0])


@inlined
def _remove_chain(packing: Packing, start: int, target: int) -> tuple[int, float]:
    """Returns how many users it has removed, and what that gains."""
    user, link = start, target
    count, gain_mbps = 0, 0.0
    for _ in range(2 + int(uniform(packing) * (PACKING.most_removed - 1))):
        is_new = True
        for position in range(count):
            is_new &= packing.removed[position] != user
        if is_new:
            packing.removed[count], packing.saved[count] = user, packing.users[user]
            gain_mbps += remove(packing, user)
            count += 1
        user = _random_member(packing, packing.links[link].ap, start)
        link = _random_link(packing, user) if uniform(packing) < PACKING.onward else target
    return count, gain_mbps


@inlined
def _random_member(packing: Packing, index: int, otherwise: int) -> int:
    ap = packing.aps[index]
    if not ap.members:
        return otherwise
    return int(packing.members[ap.first_member + int(uniform(packing) * ap.members)])


@inlined
def _random_link(packing: Packing, user: int) -> int:
    """More often a good one."""
    need, draw = packing.needs[user], uniform(packing)
    return int(need.first_link + draw * (1 + draw) / 2 * (need.end_link - need.first_link))


@inlined
def _note_if_best(packing: Packing) -> bool:
    totals = packing.totals[0]
    if totals.overloaded or totals.value_mbps <= totals.best_value_mbps + ROUNDING_MBPS:
        return False
    totals.best_value_mbps = totals.value_mbps
    for user in packing.active:
        packing.best[user] = packing.users[user]
    return True
