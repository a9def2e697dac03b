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
    possible get in. Among equally large groups, that with the highest weights is chosen, and then
    that with the fastest links. With divisible airtime, resource units never run out.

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
    first_choices = np.bincount(per_ru.argmax(axis=1)[admitted], minlength=working.shape[1])
    if (first_choices <= problem.resource_units).all():
        return admitted
    users, aps = np.nonzero(working)
    first, listed = np.searchsorted(users, np.arange(len(admitted) + 1)).tolist(), aps.tolist()
    choices = [listed[start:end] for start, end in pairwise(first)]
    ap_of = np.array(match_users(choices, problem.resource_units.tolist()))
    if (ap_of[admitted] < 0).any():
        return _best_matched(per_ru, _ranks(problem), problem.resource_units, ap_of)
    return admitted


def _ranks(problem: Problem) -> Ints:
    """(users,) rising with the weight. Under `guarantees`, a minimum decides among equals."""
    rank = np.unique(problem.weight, return_inverse=True)[1]
    if problem.objective == "guarantees":
        return np.asarray(2 * rank + (problem.min_rate_mbps > 0))
    return rank


def _best_matched(per_ru_mbps: Floats, rank: Ints, units: Ints, ap_of: Ints) -> Bools:
    """Of all largest matchings, the users of the one with the highest ranks, and then rate."""
    from scipy.optimize import linear_sum_assignment

    # Only those who could give up their unit to someone left out can be affected.
    contested, count = (ap_of < 0) & per_ru_mbps.any(axis=1), 0
    while count < contested.sum():
        count, aps = contested.sum(), np.flatnonzero(per_ru_mbps[contested].any(axis=0))
        contested |= np.isin(ap_of, aps)
    users = np.flatnonzero(contested)
    # Among equals, the earlier user gets in.
    worth = per_ru_mbps[np.ix_(users, aps)] * (1 - 1e-9 * users[:, None] / len(ap_of))
    # One step up in rank counts for more than all rates together.
    priority = rank[users, None] * 2 * worth.max(axis=1).sum()
    cost = np.repeat(np.where(worth > 0, -worth - priority, np.inf), units[aps], axis=1)
    matched = (ap_of >= 0) & ~contested
    matched[users[linear_sum_assignment(cost)[0]]] = True
    return np.asarray(matched)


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


def match_users(choices: Sequence[Sequence[int]], units: Sequence[int]) -> list[int]:
    """One resource unit each for as many users as possible: each user's AP, or -1.

    This is a maximum bipartite matching. Users are matched in order, each to the first of its
    `choices` with room. If all are full, others move along a shortest augmenting path, so nobody
    loses its unit to a later user.
    """
    ap_of = [-1] * len(choices)
    users_of: list[list[int]] = [[] for _ in units]
    dead_ends: set[int] = set()
    for user in range(len(choices)):
        free = next((ap for ap in choices[user] if len(users_of[ap]) < units[ap]), -1)
        if free >= 0:
            users_of[free].append(user)
            ap_of[user] = free
            continue
        reached_by = {ap: user for ap in choices[user] if ap not in dead_ends}
        queue = deque(reached_by)
        while queue and len(users_of[queue[0]]) >= units[queue[0]]:
            for other in users_of[queue.popleft()]:
                for ap in choices[other]:
                    if ap not in reached_by and ap not in dead_ends:
                        reached_by[ap] = other
                        queue.append(ap)
        if not queue:
            dead_ends.update(reached_by)
            continue
        ap = queue[0]
        while ap >= 0:
            mover = reached_by[ap]
            users_of[ap].append(mover)
            ap_of[mover], ap = ap, ap_of[mover]
            if ap >= 0:
                users_of[ap].remove(mover)
    return ap_of
