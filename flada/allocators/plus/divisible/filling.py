"""Sharing one AP's airtime and backhaul among members who want more than there is.

The method is surrogate relaxation. With a *blend* b from 0 to 1, the two limits become one:

    (1 - b)·(share of airtime used) + b·(share of backhaul used) <= 1

That is a continuous knapsack. At the right blend its solution keeps both limits, and regula falsi
looks for that blend.
"""

import numpy as np

from ...kernels.jit import hot, inlined
from ..params import VALUATION
from .state import DivisibleState

MOSTLY_BACKHAUL = 0.999  # the rest still prefers fast links among equals
NEWTON_STEPS = 30  # a guard against an endless loop. Not tuned.
SLACK = 1e-9


@inlined
def size_of(airtime: float, backhaul_mbps: float, blend: float) -> float:
    """The part of the blended limit that one Mbit/s takes."""
    return (1 - blend) * airtime + blend / backhaul_mbps


@hot
def fill(state: DivisibleState, index: int, blend: float) -> tuple[float, float]:
    """Set the members' flows, trying this blend first. Returns the blend, and its multiplier."""
    low, high = 0.0, MOSTLY_BACKHAUL
    # By how much backhaul is fuller than airtime at each end; NaN until it has been tried.
    low_excess = high_excess = np.nan
    blend = min(blend, high)
    for attempt in range(2 + VALUATION.blends):
        multiplier = _fill_blend(state, index, blend)
        airtime, backhaul = _fullness(state, index)
        if max(airtime, backhaul) <= 1 + SLACK:
            return blend, multiplier
        if backhaul > airtime:
            low, low_excess = blend, backhaul - airtime
        else:
            high, high_excess = blend, backhaul - airtime
        nearly_fits = max(airtime, backhaul) < VALUATION.nearly_fits
        if low == high or nearly_fits or attempt == 1 + VALUATION.blends:
            break
        if np.isnan(low_excess + high_excess):
            blend = low if np.isnan(low_excess) else high
        else:
            blend = low + (high - low) * low_excess / (low_excess - high_excess)
    _cut_back(state, index, airtime, backhaul)
    return blend, multiplier


@inlined
def _fullness(state: DivisibleState, index: int) -> tuple[float, float]:
    """The parts of airtime and of backhaul that the flows take."""
    ap = state.aps[index]
    airtime = carried_mbps = 0.0
    for at in range(ap.first_member, ap.first_member + ap.members):
        link = state.links[state.members[at]]
        airtime += link.airtime * link.flow_mbps
        carried_mbps += link.flow_mbps
    return airtime, carried_mbps / ap.backhaul_mbps


@inlined
def _cut_back(state: DivisibleState, index: int, airtime: float, backhaul: float) -> None:
    """Shrink all flows above their lowest rates alike, until the fuller limit holds."""
    ap = state.aps[index]
    lowest = 0.0
    for at in range(ap.first_member, ap.first_member + ap.members):
        link = state.links[state.members[at]]
        lowest += link.min_mbps * (link.airtime if airtime > backhaul else 1 / ap.backhaul_mbps)
    factor = (1 - lowest) / (max(airtime, backhaul) - lowest)
    for at in range(ap.first_member, ap.first_member + ap.members):
        link = state.links[state.members[at]]
        link.flow_mbps = link.min_mbps + factor * (link.flow_mbps - link.min_mbps)


@inlined
def _fill_blend(state: DivisibleState, index: int, blend: float) -> float:
    ap = state.aps[index]
    first, end = ap.first_member, ap.first_member + ap.members
    capacity, wanted = 1.0, 0.0
    for at in range(first, end):
        link = state.links[state.members[at]]
        link.size = size_of(link.airtime, ap.backhaul_mbps, blend)
        link.flow_mbps = link.min_mbps
        capacity -= link.size * link.min_mbps
        wanted += link.size * link.max_mbps
    if state.totals[0].log_scale_mbps > 0 and wanted > 1:
        return float(state.totals[0].log_scale_mbps / _fill_evenly(state, first, end))
    return _fill_greedily(state, first, end, capacity)


@inlined
def _fill_greedily(state: DivisibleState, first: int, end: int, capacity: float) -> float:
    """By worth over size, highest first. Returns that ratio for the member that is cut short."""
    while True:
        best, best_worth, best_size = -1, 0.0, 1.0
        for at in range(first, end):
            link = state.links[state.members[at]]
            if link.flow_mbps < link.max_mbps and link.worth * best_size > best_worth * link.size:
                best, best_worth, best_size = state.members[at], link.worth, link.size
        if best < 0:
            return 0.0
        link = state.links[best]
        needed = link.size * (link.max_mbps - link.min_mbps)
        if needed > capacity:
            link.flow_mbps += capacity / link.size
            return best_worth / best_size
        link.flow_mbps = link.max_mbps
        capacity -= needed


@inlined
def _fill_evenly(state: DivisibleState, first: int, end: int) -> float:
    """Water-filling: a member takes its weight times one part of the limit, within its range.

    That part is the same for all members, and is returned.
    """
    low, high, part = 0.0, np.inf, 1.0 / (end - first)
    for _ in range(NEWTON_STEPS):
        taken = slope = 0.0
        for at in range(first, end):
            link = state.links[state.members[at]]
            flow_mbps = link.log_weight * part / link.size
            link.flow_mbps = min(link.max_mbps, max(link.min_mbps, flow_mbps))
            taken += link.size * link.flow_mbps
            slope += link.log_weight if link.flow_mbps == flow_mbps else 0.0
        if abs(taken - 1) < SLACK:
            break
        low, high = (part, high) if taken < 1 else (low, part)
        # Newton's step, unless it leaves what is known to hold the answer.
        part += (1 - taken) / slope
        if not low < part < high:
            part = 2 * low if high == np.inf else 0.5 * (low + high)
    return part
