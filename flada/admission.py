"""Admission: the one step before every allocator that decides who takes part."""

from collections import deque
from collections.abc import Sequence
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from .arrays import Bools, Floats, Ints
from .problem import Problem, serves_everyone

ADMITTED, IDLE, OUTAGE, NO_UNIT = "admitted", "idle", "outage", "no-resource-unit"
# The allocator, the check and the metrics all ask, and a problem never changes.
_admitted: WeakKeyDictionary[Problem, Bools] = WeakKeyDictionary()


def admit(problem: Problem) -> Bools:
    """Who takes part in the allocation and in the fairness rule.

    Idle users and users without a working link stay out. If everyone must be served (gamma > 0, or
    the proportional objective) and there are too few resource units for one each, as many as
    possible get in, by the matching with the best links. A divisible problem has room for all.

    Args:
        problem: the `Problem` whose users are to be admitted.

    Returns:
        (users,) true for those who are admitted.
    """
    if (admitted := _admitted.get(problem)) is None:
        admitted = _admitted[problem] = _admit(problem)
    return admitted.copy()


def _admit(problem: Problem) -> Bools:
    working = working_links(problem)
    admitted: Bools = np.asarray(working.any(axis=1))
    if problem.divisible or not serves_everyone(problem) or not admitted.any():
        return admitted
    per_ru = np.where(working, problem.rate_per_ru_mbps, 0.0)
    favourites = np.bincount(per_ru.argmax(axis=1)[admitted], minlength=working.shape[1])
    if (favourites <= problem.resource_units).all():
        return admitted
    users, aps = np.nonzero(working)
    first, listed = np.searchsorted(users, np.arange(len(admitted) + 1)).tolist(), aps.tolist()
    choices = [listed[start:end] for start, end in pairwise(first)]
    seat = np.array(seat_users(choices, problem.resource_units.tolist()))
    if (seat[admitted] < 0).any():
        return _best_seated(per_ru, problem.resource_units, seat)
    return admitted


def _best_seated(per_ru_mbps: Floats, units: Ints, seat: Ints) -> Bools:
    """Of all largest matchings, the users of the one whose links carry the most."""
    from scipy.optimize import linear_sum_assignment

    # Only those who could hand their seat to someone left out have anything at stake.
    contested, count = (seat < 0) & per_ru_mbps.any(axis=1), 0
    while count < contested.sum():
        count, aps = contested.sum(), np.flatnonzero(per_ru_mbps[contested].any(axis=0))
        contested |= np.isin(seat, aps)
    users = np.flatnonzero(contested)
    # Among equals, the earlier user gets in.
    worth = per_ru_mbps[np.ix_(users, aps)] * (1 - 1e-9 * users[:, None] / len(seat))
    cost = np.repeat(np.where(worth > 0, -worth, np.inf), units[aps], axis=1)
    seated = (seat >= 0) & ~contested
    seated[users[linear_sum_assignment(cost)[0]]] = True
    return np.asarray(seated)


def statuses(problem: Problem) -> list[str]:
    """For each user, `ADMITTED` or the reason for staying out."""
    admitted = admit(problem)
    if admitted.all():
        return [ADMITTED] * len(admitted)
    reasons = [problem.demand_mbps == 0, ~working_links(problem).any(axis=1), ~admitted]
    return [str(status) for status in np.select(reasons, [IDLE, OUTAGE, NO_UNIT], ADMITTED)]


def working_links(problem: Problem) -> Bools:
    """(users, APs) links that can carry something to a user who wants it."""
    alive = (problem.resource_units > 0) & (problem.backhaul_mbps > 0)
    return (problem.rate_per_ru_mbps > 0) & alive & (problem.demand_mbps > 0)[:, None]


def seat_users(choices: Sequence[Sequence[int]], units: Sequence[int]) -> list[int]:
    """One resource unit each for as many users as possible: each user's AP, or -1.

    Users are seated in order, on the first of their `choices` with room. If all are full,
    others move along a shortest augmenting path, so nobody loses a seat to a later user.
    """
    seat = [-1] * len(choices)
    seated: list[list[int]] = [[] for _ in units]
    hopeless: set[int] = set()
    for user in range(len(choices)):
        free = next((ap for ap in choices[user] if len(seated[ap]) < units[ap]), -1)
        if free >= 0:
            seated[free].append(user)
            seat[user] = free
            continue
        newcomer = {ap: user for ap in choices[user] if ap not in hopeless}
        queue = deque(newcomer)
        while queue and len(seated[queue[0]]) >= units[queue[0]]:
            for other in seated[queue.popleft()]:
                for ap in choices[other]:
                    if ap not in newcomer and ap not in hopeless:
                        newcomer[ap] = other
                        queue.append(ap)
        if not queue:
            hopeless.update(newcomer)
            continue
        ap = queue[0]
        while ap >= 0:
            mover = newcomer[ap]
            seated[ap].append(mover)
            seat[mover], ap = ap, seat[mover]
            if ap >= 0:
                seated[ap].remove(mover)
    return seat
