"""Greedy insertion with noise: putting one user on the link, or pair, that adds the most."""

import math

import numpy as np

from ...kernels.generator import uniform
from ...kernels.jit import hot, inlined
from ..params import INSERTION
from ..state import SLACK, units_for, utility_within_mbps
from .state import WholeState, attach, detach, place
from .valuation import most_gain_mbps, revalue, value_of


@inlined
def residual_mbps(state: WholeState, index: int) -> float:
    """What a link could carry if its AP's members had only their lowest rates."""
    link = state.links[index]
    ap = state.aps[link.ap]
    return float(min((ap.units - ap.min_units) * link.per_ru_mbps, ap.backhaul_mbps - ap.min_mbps))


@inlined
def _idle_mbps(state: WholeState, index: int) -> float:
    """What a link could carry and take nothing from anyone."""
    link = state.links[index]
    ap = state.aps[link.ap]
    units = max(0, ap.units - ap.max_units)
    return float(min(units * link.per_ru_mbps, ap.backhaul_mbps - ap.used_mbps))


@inlined
def _gain_mbps(
    state: WholeState, link: int, min_mbps: float, max_mbps: float, efficiency: float, beside: float
) -> float:
    attach(state, link, min_mbps, max_mbps, efficiency, beside)
    gain = value_of(state, state.links[link].ap, False) - state.aps[state.links[link].ap].value_mbps
    detach(state, link)
    return float(gain)


@inlined
def _estimate_mbps(
    state: WholeState, index: int, min_mbps: float, max_mbps: float, worth: float
) -> float:
    """About the most that a link adds with a flow in this range, which need not fit."""
    spare_mbps = residual_mbps(state, index)
    if min_mbps <= spare_mbps + SLACK:
        return most_gain_mbps(state, index, min_mbps, min(max_mbps, spare_mbps), worth)
    if state.totals[0].log_scale_mbps > 0:
        return np.inf
    missed_mbps = INSERTION.likely_missed * (min_mbps - max(spare_mbps, 0.0))
    penalty = state.aps[state.links[index].ap].penalty * state.totals[0].penalty_factor
    return float(worth * (min_mbps - penalty * missed_mbps))


@hot
def insert(state: WholeState, index: int, least_gain_mbps: float) -> bool:
    """Returns false, and leaves the user out, if it finds nothing that might gain so much."""
    user = state.users[index]
    lowest, highest = user.min_mbps, user.max_mbps
    if utility_within_mbps(state, index, highest) < least_gain_mbps:
        return False
    best, main, fits = least_gain_mbps, -1, False
    pair_noise = INSERTION.pair_noise[state.totals[0].repairing]
    wifi, lifi, wifi_score, lifi_score = -1, -1, -np.inf, -np.inf  # the links for a pair
    for link in range(user.first_link, user.end_link):
        spare, draw = residual_mbps(state, link), INSERTION.noise * uniform(state)
        cost, noise = state.links[link].cost_mbps, draw * user.scale_mbps
        fits |= spare >= lowest - SLACK
        most = min(spare, highest)
        if (
            spare >= lowest - SLACK
            and utility_within_mbps(state, index, spare) - cost + noise > best
            and most_gain_mbps(state, link, lowest, most, user.worth) - cost + noise > best
        ):
            gain = _gain_mbps(state, link, lowest, highest, 1.0, 0.0) + noise
            if gain > best:
                best, main = gain, link
        score = most + min(_idle_mbps(state, link), highest) + pair_noise * draw * highest - cost
        if state.aps[state.links[link].ap].is_wifi:
            if score > wifi_score:
                wifi, wifi_score = link, score
        elif score > lifi_score:
            lifi, lifi_score = link, score
    second, fixed = -1, 0.0
    can_pair = state.totals[0].aggregation and min(wifi, lifi) >= 0
    if can_pair and best < utility_within_mbps(state, index, highest):
        for fixed_link, other in ((wifi, lifi), (lifi, wifi)):
            gain, flow = _best_pair(state, index, fixed_link, other, best)
            if gain > best:
                best, main, second, fixed = gain, other, fixed_link, flow
    for link in (lifi, wifi):
        may_miss = not fits and link >= 0 and not user.is_reserved
        if may_miss and _estimate_mbps(state, link, lowest, highest, user.worth) > best:
            gain = _gain_mbps(state, link, lowest, highest, 1.0, 0.0)
            if gain > best:
                best, main, second = gain, link, -1
    if main < 0:
        return False
    place(state, index, main, second, fixed)
    revalue(state, main)
    revalue(state, second)
    return True


@hot
def _best_pair(
    state: WholeState, index: int, second: int, main: int, to_beat: float
) -> tuple[float, float]:
    """The gain, and the flow on `second`. It tries the idle capacity, and some whole units."""
    user, beta = state.users[index], state.totals[0].beta
    spare, main_spare = residual_mbps(state, second), residual_mbps(state, main)
    most = utility_within_mbps(state, index, beta * (spare + main_spare))
    if most + INSERTION.noise * user.scale_mbps <= to_beat:
        return to_beat, 0.0
    per_ru, needed = state.links[second].per_ru_mbps, user.min_mbps / beta - main_spare
    is_fewest = uniform(state) < 0.5
    units = units_for(needed, per_ru) if is_fewest else math.ceil(uniform(state) * spare / per_ru)
    best_flow = tried = 0.0
    for guess in (max(_idle_mbps(state, second), needed), units * per_ru):
        flow = min(guess, spare, user.max_mbps)
        if flow > SLACK and flow != tried and (flow >= needed - SLACK or not user.is_reserved):
            tried, rest_mbps = flow, max(0.0, user.min_mbps / beta - flow)
            most_mbps, worth = user.max_mbps / beta - flow, beta * user.worth
            gain = INSERTION.noise * user.scale_mbps * uniform(state)
            estimate = _estimate_mbps(state, main, rest_mbps, most_mbps, worth)
            if gain + estimate + most_gain_mbps(state, second, flow, flow, worth) <= to_beat:
                continue
            gain += _gain_mbps(state, second, flow, flow, beta, 0.0)
            if gain + estimate <= to_beat:
                continue
            gain += _gain_mbps(state, main, rest_mbps, most_mbps, beta, flow)
            if gain > to_beat:
                to_beat, best_flow = gain, flow
    return to_beat, best_flow
