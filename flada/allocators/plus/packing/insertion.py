"""Greedy insertion with noise: a user's best link or pair, with its minimum or without."""

import numpy as np

from ...kernels.generator import uniform
from ...kernels.jit import hot, inlined
from ..params import PACKING
from .state import SLACK, Packing, loss_mbps, place, spare_mbps, units_for


@hot
def insert(packing: Packing, index: int, forced: int) -> float:
    """Returns what it gains. Unless `forced` is -1, any links that the user gets include that."""
    user, need = packing.users[index], packing.needs[index]
    user.main = user.second = -1
    user.is_reserved = 0
    best = 0.0 if need.lowest_mbps == 0 else -np.inf  # who needs nothing needs no link
    if need.lowest_mbps > 0 and (need.bonus_mbps == 0 or need.reserved_mbps > need.lowest_mbps):
        best = _choose_links(packing, index, need.lowest_mbps, forced, best)
    if need.bonus_mbps > 0:
        to_beat = best - need.bonus_mbps
        user.is_reserved = (
            _choose_links(packing, index, need.reserved_mbps, forced, to_beat) > to_beat
        )
    return place(packing, index)


@inlined
def _choose_links(
    packing: Packing, index: int, rate_mbps: float, forced: int, best: float
) -> float:
    """Write links for this rate into the user's record, if they gain more than the best so far."""
    user, need, totals = packing.users[index], packing.needs[index], packing.totals[0]
    # For a pair: the lamp with the most to spare, and the best link that may go with it.
    lamp, other, lamp_merit, other_merit = -1, -1, -1.0, -1.0
    fits = False
    for link in range(need.first_link, need.end_link):
        is_wifi = packing.links[link].is_wifi
        is_rival = forced >= 0 and link != forced
        if is_rival and is_wifi == packing.links[forced].is_wifi:
            continue
        spare, draw = spare_mbps(packing, link), uniform(packing)
        if not is_rival:
            units = units_for(packing, link, rate_mbps)
            noise = PACKING.noise * draw * rate_mbps * totals.worth
            gain = noise - loss_mbps(packing, link, units, rate_mbps)
            fits |= spare >= rate_mbps
            if gain > best:
                best = gain
                user.main, user.main_units, user.main_mbps = link, units, rate_mbps
                user.second = -1
        candidate, merit = link, min(spare, rate_mbps) + PACKING.pair_noise * draw * rate_mbps
        if not is_wifi and merit > lamp_merit:
            candidate, lamp = lamp, candidate
            merit, lamp_merit = lamp_merit, merit
        if (is_wifi or totals.lamps_per_user > 1) and merit > other_merit:
            other, other_merit = candidate, merit
    can_pair = totals.aggregation and min(lamp, other) >= 0
    if can_pair and (not fits or uniform(packing) < PACKING.pairs_tried):
        for main, second in ((lamp, other), (other, lamp)):
            best = _try_pair(packing, index, rate_mbps, main, second, best)
    return best


@inlined
def _try_pair(
    packing: Packing, index: int, rate_mbps: float, main: int, second: int, best: float
) -> float:
    """The main link takes what its AP has to spare, and the second the rest."""
    user, totals = packing.users[index], packing.totals[0]
    total_mbps = rate_mbps / totals.beta
    # A link that carried more than the rate could serve the user alone.
    main_mbps = min(max(spare_mbps(packing, main), total_mbps - rate_mbps), rate_mbps)
    second_mbps = total_mbps - main_mbps
    if min(main_mbps, second_mbps) < SLACK:
        return best
    main_units = units_for(packing, main, main_mbps)
    second_units = units_for(packing, second, second_mbps)
    gain = PACKING.noise * uniform(packing) * rate_mbps * totals.worth
    gain -= loss_mbps(packing, main, main_units, main_mbps)
    gain -= loss_mbps(packing, second, second_units, second_mbps)
    if gain <= best:
        return best
    user.main, user.main_units, user.main_mbps = main, main_units, main_mbps
    user.second, user.second_units, user.second_mbps = second, second_units, second_mbps
    return float(gain)
