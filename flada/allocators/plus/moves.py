"""Local search at a fixed level: lift a few neighbouring users, and put each back at its best."""

import math

import numpy as np

from ...arrays import Ints
from ..jit import Records, hot
from .state import SLACK, State, attach, detach, lift, place, revalue, uniform, units_for, value_of

MOST_LIFTED = 5
NOISE = 0.06  # of a user's top rate, added when comparing its links


@hot
def anneal(
    s: State, moves: int, heat_mbps: float, aggregate: bool, best: Records, saved: Records,
    work: Ints,
) -> None:  # fmt: skip
    """Anneal from `heat_mbps` to zero, and leave the best assignment seen in `best`.

    `saved` holds MOST_LIFTED users. `work` has room for MOST_LIFTED + APs + users numbers.
    """
    users, aps = len(s.users), len(s.aps)
    lifted, short = work[:MOST_LIFTED], work[MOST_LIFTED : MOST_LIFTED + aps]
    changed = work[MOST_LIFTED + aps :]
    for i in range(users):
        if s.users[i].main < 0:
            insert(s, i, aggregate)
        best[i] = s.users[i]
    best_value, changes, short_count = s.totals[0].value_mbps, 0, 0
    for move in range(moves):
        if move % (4 + aps // 4) == 0:
            short_count = 0
            for j in range(aps):
                if s.aps[j].short_mbps > 1e-7 and s.aps[j].count:
                    short[short_count], short_count = j, short_count + 1
        seed = int(uniform(s) * users)
        if short_count and uniform(s) < 0.5:
            seed = _someone_on(s, short[int(uniform(s) * short_count)], seed)
        before = s.totals[0].value_mbps
        count = _shake(s, seed, aggregate, lifted, saved)
        threshold = heat_mbps * (1 - move / moves) * math.log(1 - uniform(s))
        if s.totals[0].value_mbps - before < threshold - SLACK:
            _undo(s, lifted, saved, count)
            continue
        for n in range(count):
            changed[min(changes, users - 1)], changes = lifted[n], changes + 1
        if s.totals[0].value_mbps > best_value + SLACK:
            # Copying only who changed keeps a move's cost independent of the network's size.
            for n in range(min(changes, users)):
                i = changed[n] if changes < users else n
                best[i] = s.users[i]
            best_value, changes = s.totals[0].value_mbps, 0


@hot
def _someone_on(s: State, j: int, otherwise: int) -> int:
    ap = s.aps[j]
    if not ap.count:
        return otherwise
    return int(s.links[s.members[ap.first + int(uniform(s) * ap.count)]].user)


@hot
def _some_link(s: State, i: int) -> int:
    """A random link of a user, more often a good one."""
    user, draw = s.users[i], uniform(s)
    return int(user.first + draw * (0.5 + 0.5 * draw) * (user.last - user.first))


@hot
def _shake(s: State, seed: int, aggregate: bool, lifted: Ints, saved: Records) -> int:
    """Lift a chain of users that compete for APs, and insert them again. Returns how many."""
    target = link = _some_link(s, seed)
    i, count = seed, 0
    for _ in range(2 + int(uniform(s) * (MOST_LIFTED - 1))):
        if s.users[i].main >= 0:
            lifted[count], saved[count] = i, s.users[i]
            lift(s, i)
            count += 1
        i = _someone_on(s, s.links[link].ap, seed)
        link = _some_link(s, i if uniform(s) < 0.7 else seed)
    for n in range(count):
        revalue(s, saved[n].main)
        revalue(s, saved[n].second)
    start = 0
    if uniform(s) < 0.5 and _room_mbps(s, target, 1) >= s.users[seed].floor_mbps - SLACK:
        place(s, seed, target, -1, 0.0)
        revalue(s, target)
        start = 1
    turn = int(uniform(s) * MOST_LIFTED * 12)
    for n in range(count - start):
        step = n if turn % 2 else count - start - 1 - n
        insert(s, lifted[start + (step + turn // 2) % (count - start)], aggregate)
    return count


@hot
def _undo(s: State, lifted: Ints, saved: Records, count: int) -> None:
    for n in range(count):
        user, old = s.users[lifted[n]], saved[n]
        main, second = user.main, user.second
        if main != old.main or second >= 0 or old.second >= 0:
            lift(s, lifted[n])
            place(s, lifted[n], old.main, old.second, old.fixed_mbps)
            old.main, old.second = main, second
        else:
            old.main = -1
    for n in range(count):
        if saved[n].main >= 0:
            revalue(s, saved[n].main)
            revalue(s, saved[n].second)
            revalue(s, s.users[lifted[n]].main)
            revalue(s, s.users[lifted[n]].second)


@hot
def _room_mbps(s: State, k: int, squeeze: int) -> float:
    """What a link could carry beside the others' rates, or with them squeezed to their floors."""
    ap = s.aps[s.links[k].ap]
    units = ap.units - (ap.floor_units if squeeze else ap.used_units)
    backhaul = ap.backhaul_mbps - (ap.floor_mbps if squeeze else ap.used_mbps)
    return float(min(units * s.links[k].per_ru_mbps, backhaul))


@hot
def _gain_mbps(s: State, k: int, floor_mbps: float, top_mbps: float, kept: float) -> float:
    attach(s, k, floor_mbps, top_mbps, kept)
    gain = value_of(s, s.links[k].ap, 0) - s.aps[s.links[k].ap].value_mbps
    detach(s, k)
    return float(gain)


@hot
def insert(s: State, i: int, aggregate: bool) -> None:
    """Put a user on the link, or pair of links, that adds the most."""
    user, beta = s.users[i], s.totals[0].beta
    floor, top = user.floor_mbps, user.top_mbps
    best, main, second, fixed = -np.inf, -1, -1, 0.0
    wifi, lifi, wifi_room, lifi_room = -1, -1, -np.inf, -np.inf
    for k in range(user.first, user.last):
        room, noise = _room_mbps(s, k, 1), NOISE * top * uniform(s)
        cost = s.links[k].cost_mbps
        if room >= floor - SLACK and min(room, top) - cost + noise > best:
            gain = _gain_mbps(s, k, floor, top, 1.0) + noise
            if gain > best:
                best, main = gain, k
        room = min(room, top) + min(_room_mbps(s, k, 0), top) + 4 * noise - cost
        if s.aps[s.links[k].ap].wifi:
            if room > wifi_room:
                wifi, wifi_room = k, room
        elif room > lifi_room:
            lifi, lifi_room = k, room
    if main < 0:
        for turn in range(2):
            k = wifi if turn else lifi
            gain = _gain_mbps(s, k, floor, top, 1.0) if k >= 0 else -np.inf
            if gain > best:
                best, main = gain, k
    if aggregate and wifi >= 0 and lifi >= 0 and best < top:
        for turn in range(2):
            a, b = (lifi, wifi) if turn else (wifi, lifi)
            room_a, room_b, last = _room_mbps(s, a, 1), _room_mbps(s, b, 1), 0.0
            reach = min(top, beta * (room_a + room_b))
            if reach - s.totals[0].penalty * max(0.0, floor - reach) + NOISE * top <= best:
                break
            per_ru = s.links[a].per_ru_mbps
            least = per_ru * units_for(floor / beta - room_b, per_ru)
            free = _room_mbps(s, a, 0)
            other = least if uniform(s) < 0.5 else per_ru * math.ceil(uniform(s) * room_a / per_ru)
            for wish in (max(free, floor / beta - room_b), other):
                flow = min(wish, room_a, top)
                if flow <= SLACK or flow == last:
                    continue
                last = flow
                gain = _gain_mbps(s, a, flow, flow, beta) + NOISE * top * uniform(s)
                gain += _gain_mbps(s, b, max(0.0, floor / beta - flow), top / beta - flow, beta)
                if gain > best:
                    best, main, second, fixed = gain, b, a, flow
    place(s, i, main, second, fixed)
    revalue(s, main)
    revalue(s, second)
