"""Sharing out one AP for a sum of logarithms: water-filling, within whole resource units.

At the water level w, a user's links should carry w times its worth.
"""

import math

import numpy as np

from ...kernels.jit import hot, inlined
from ...kernels.utility import utility
from ..params import VALUATION
from .state import WholeState

# A user who gets nothing counts as having this share of its lowest rate.
LEAST_SHARE = 1e-4


@hot
def give_units_evenly(
    state: WholeState, first: int, end: int, spare: int, backhaul_mbps: float
) -> None:
    """Each to the link where it adds about the most, as far as backhaul allows."""
    for _ in range(spare):
        best, best_added, best_had = -1, 0.0, 1.0
        for at in range(first, end):
            link = state.links[state.members[at]]
            had = link.units * link.per_ru_mbps
            added = link.user_worth * min(link.per_ru_mbps, link.max_mbps - had)
            if added * best_had > best_added * (link.beside_mbps + had):
                best, best_added, best_had = state.members[at], added, link.beside_mbps + had
        if best < 0:
            break
        state.links[best].units += 1
    for _ in range(VALUATION.exchanges):
        water_mbps = _water_level_mbps(state, first, end, backhaul_mbps)
        if not _exchange_unit(state, first, end, water_mbps):
            return


@hot
def _exchange_unit(state: WholeState, first: int, end: int, water_mbps: float) -> bool:
    """Move a unit from a link that the water level holds back to one that its units do.

    At the multiplier that the water level sets on backhaul, flow near that level is worth little.
    The worth of a stretch of flow goes with the square of its distance from it.
    """
    if water_mbps == np.inf:
        return False
    giver, taker, least_loss, most_gain = -1, -1, np.inf, 0.0
    for at in range(first, end):
        link = state.links[state.members[at]]
        aim = link.user_worth * water_mbps
        limit = min(aim, link.beside_mbps + link.max_mbps)
        now = link.beside_mbps + link.units * link.per_ru_mbps
        depth = (aim - min(limit, now)) ** 2
        loss = ((aim - min(limit, now - link.per_ru_mbps)) ** 2 - depth) / link.user_worth
        gain = (depth - (aim - min(limit, now + link.per_ru_mbps)) ** 2) / link.user_worth
        if link.units > link.min_units and now >= limit and loss < least_loss:
            giver, least_loss = state.members[at], loss
        if gain > most_gain:
            taker, most_gain = state.members[at], gain
    if most_gain <= least_loss:
        return False
    state.links[giver].units -= 1
    state.links[taker].units += 1
    return True


@inlined
def _flow_mbps(state: WholeState, at: int, water_mbps: float) -> float:
    link = state.links[state.members[at]]
    most = min(link.units * link.per_ru_mbps, link.max_mbps)
    return float(min(most, max(link.min_mbps, link.user_worth * water_mbps - link.beside_mbps)))


@hot
def _water_level_mbps(state: WholeState, first: int, end: int, backhaul_mbps: float) -> float:
    """The w at which the flows clip(worth·w - beside, min, max) fill the backhaul, or infinity."""
    water, total = 0.0, 0.0
    for at in range(first, end):
        total += _flow_mbps(state, at, np.inf)
    if total <= backhaul_mbps:
        return np.inf
    for at in range(first, end):
        link = state.links[state.members[at]]
        link.high_water = (link.beside_mbps + _flow_mbps(state, at, np.inf)) / link.user_worth
        link.low_water = (link.beside_mbps + _flow_mbps(state, at, 0.0)) / link.user_worth
        water = max(water, link.high_water)
    # The total flow is piecewise linear in w. Lower w from one corner to the next.
    for _ in range(2 * (end - first)):
        corner, falling = -np.inf, 0.0
        for at in range(first, end):
            link = state.links[state.members[at]]
            high, low = link.high_water, link.low_water
            falling += link.user_worth if low < water <= high else 0.0
            corner = max(corner, high if high < water else low if low < water else -np.inf)
        if corner == -np.inf:
            break
        if total - falling * (water - corner) <= backhaul_mbps:
            return water - (total - backhaul_mbps) / falling
        water, total = corner, total - falling * (water - corner)
    return water


@hot
def log_value(state: WholeState, first: int, end: int, backhaul_mbps: float) -> float:
    """A pair's utility is split: its second link has that of its own flow, its main the rest."""
    scale, value = state.totals[0].log_scale_mbps, 0.0
    water = _water_level_mbps(state, first, end, backhaul_mbps)
    for at in range(first, end):
        link, flow = state.links[state.members[at]], _flow_mbps(state, at, water)
        if link.beside_mbps > 0:
            value += link.user_worth * scale * math.log1p(flow / link.beside_mbps)
        else:
            rate_mbps = max(link.efficiency * flow, LEAST_SHARE * link.min_mbps)
            value += utility(link.user_worth, scale, rate_mbps)
    return value
