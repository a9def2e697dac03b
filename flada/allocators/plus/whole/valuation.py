"""The value of one AP, with its resource units and backhaul shared out among its members."""

import numpy as np

from ...kernels.jit import hot, inlined
from .logarithm import give_units_evenly, log_value
from .state import WholeState

NOTHING_TO_TAKE = 1e30


@inlined
def revalue(state: WholeState, link: int) -> None:
    """Bring a link's AP, if there is a link, and the total up to date."""
    if link >= 0 and state.aps[state.links[link].ap].is_stale:
        ap = state.links[link].ap
        state.totals[0].value_mbps -= state.aps[ap].value_mbps
        state.totals[0].value_mbps += value_of(state, ap, True)


@hot
def value_of(state: WholeState, index: int, store: bool) -> float:
    """The members' utility, less the costs of their links and the penalty on any shortfall.

        value = Σ worth·flow - penalty·Σ worth·(lowest flow - flow, if above 0) - costs - charge

    Each member first gets the units of its lowest flow. The other units go greedily to where they
    add the most. Flow beyond the backhaul is cut from the members of least worth. With `store`, the
    AP's record keeps the result.
    """
    ap, logarithmic = state.aps[index], state.totals[0].log_scale_mbps > 0
    first, end = ap.first_member, ap.first_member + ap.members
    for at in range(first, end):
        link = state.links[state.members[at]]
        link.units = link.max_units if ap.max_units <= ap.units else link.min_units
    if ap.min_units > ap.units:
        _take_units(state, first, end, ap.min_units - ap.units)
    elif ap.max_units > ap.units and logarithmic:
        give_units_evenly(state, first, end, ap.units - ap.min_units, ap.backhaul_mbps)
    elif ap.max_units > ap.units:
        _give_units(state, first, end, ap.units - ap.min_units)
        if state.totals[0].weighted:
            _favour_worth(state, first, end, ap.backhaul_mbps)
    wanted = wanted_value = lowest = min_value = most = value = cost = 0.0
    for at in range(first, end):
        link = state.links[state.members[at]]
        flow = min(link.units * link.per_ru_mbps, link.max_mbps)
        base, worth = min(flow, link.min_mbps), link.worth
        wanted, wanted_value = wanted + link.min_mbps, wanted_value + worth * link.min_mbps
        lowest, min_value = lowest + base, min_value + worth * base
        most, value = most + flow, value + worth * flow
        cost += link.cost_mbps if link.units else 0.0
    uncut = value
    if lowest > ap.backhaul_mbps:
        value = min_value = min_value * ap.backhaul_mbps / lowest
        lowest = ap.backhaul_mbps
    elif most > ap.backhaul_mbps and not logarithmic:
        value -= _cheapest_cut(state, first, end, most - ap.backhaul_mbps)
    if store:
        ap.cut_mbps, ap.is_stale = uncut - value, False
        _note_what_is_displaced(state, index)
    if logarithmic:
        value = log_value(state, first, end, ap.backhaul_mbps)
    penalty = ap.penalty * state.totals[0].penalty_factor
    value -= penalty * (wanted_value - min_value) + cost + ap.charge_mbps * ap.min_units
    if store:
        ap.min_mbps, ap.used_mbps = wanted, min(most, ap.backhaul_mbps)
        ap.shortfall_mbps, ap.value_mbps = wanted - lowest, value
    return float(value)


@inlined
def _note_what_is_displaced(state: WholeState, index: int) -> None:
    ap = state.aps[index]
    cheap_units, unit_loss_mbps, least_worth = ap.units, NOTHING_TO_TAKE, NOTHING_TO_TAKE
    for at in range(ap.first_member, ap.first_member + ap.members):
        link = state.links[state.members[at]]
        is_part_full = link.min_units < link.units == link.max_units
        cheap_units -= link.units - is_part_full
        has_full_units = link.units - is_part_full > link.min_units
        loss_mbps = link.worth * link.per_ru_mbps if has_full_units else NOTHING_TO_TAKE
        unit_loss_mbps = min(unit_loss_mbps, loss_mbps)
        least_worth = min(least_worth, link.worth if link.max_mbps > link.min_mbps else np.inf)
    ap.cheap_units, ap.unit_loss_mbps, ap.least_worth = cheap_units, unit_loss_mbps, least_worth


@inlined
def most_gain_mbps(
    state: WholeState, index: int, min_mbps: float, max_mbps: float, worth: float
) -> float:
    """What a link can add at most with a flow in this range, without valuing its AP.

    The cheap units are free, or the last of their links. Each other unit loses at least
    `unit_loss_mbps`, though what the backhaul has cut may come back. Each Mbit/s beyond the
    spare backhaul loses at least `least_worth`. Logarithms have no such bound.
    """
    if state.totals[0].log_scale_mbps > 0:
        return np.inf
    link = state.links[index]
    ap = state.aps[link.ap]
    cheap_mbps, multiplier = ap.cheap_units * link.per_ru_mbps, ap.unit_loss_mbps / link.per_ru_mbps
    flow_mbps = max_mbps if worth > multiplier else max(min_mbps, min(max_mbps, cheap_mbps))
    by_units = ap.cut_mbps + worth * flow_mbps - multiplier * max(0.0, flow_mbps - cheap_mbps)
    beyond_mbps = max(0.0, max_mbps - (ap.backhaul_mbps - ap.used_mbps))
    return float(min(by_units, worth * max_mbps - min(worth, ap.least_worth) * beyond_mbps))


@inlined
def _cheapest_cut(state: WholeState, first: int, end: int, excess_mbps: float) -> float:
    """What it loses to take this much flow above the lowest rates, from the links worth least."""
    loss, done_worth = 0.0, 0.0
    while excess_mbps > 0:
        worth, surplus = np.inf, 0.0
        for at in range(first, end):
            link = state.links[state.members[at]]
            if done_worth < link.worth <= worth:
                above = min(link.units * link.per_ru_mbps, link.max_mbps) - link.min_mbps
                surplus = max(0.0, above) + (surplus if link.worth == worth else 0.0)
                worth = link.worth
        if worth == np.inf:
            break
        loss += worth * min(surplus, excess_mbps)
        excess_mbps, done_worth = excess_mbps - surplus, worth
    return loss


@inlined
def _give_units(state: WholeState, first: int, end: int, spare: int) -> None:
    """Each to the link where it adds the most."""
    while spare > 0:
        best, best_gain = -1, 0.0
        for at in range(first, end):
            link = state.links[state.members[at]]
            gain = link.worth * min(link.per_ru_mbps, link.max_mbps - link.units * link.per_ru_mbps)
            if gain > best_gain:
                best, best_gain = state.members[at], gain
        if best < 0:
            return
        # All but a link's last unit add the same.
        count = min(spare, max(1, state.links[best].max_units - 1 - state.links[best].units))
        state.links[best].units += count
        spare -= count


@hot
def _favour_worth(state: WholeState, first: int, end: int, backhaul_mbps: float) -> None:
    """Where backhaul runs out too, a unit may do more on a slower link that is worth more."""
    best, giver, taker = -np.inf, -1, -1
    while True:
        carried = value = 0.0
        for at in range(first, end):
            link = state.links[state.members[at]]
            flow = min(link.units * link.per_ru_mbps, link.max_mbps)
            carried, value = carried + flow, value + link.worth * flow
        value -= _cheapest_cut(state, first, end, carried - backhaul_mbps)
        if value < best:
            state.links[giver].units += 1
            state.links[taker].units -= 1
        if value < best or carried <= backhaul_mbps:
            return
        best, least, most = value, np.inf, 0.0
        for at in range(first, end):
            link = state.links[state.members[at]]
            if link.units > link.min_units and link.worth < least:
                giver, least = state.members[at], link.worth
            if link.units < link.max_units and link.worth > most:
                taker, most = state.members[at], link.worth
        if most <= least:
            return
        state.links[giver].units -= 1
        state.links[taker].units += 1


@inlined
def _take_units(state: WholeState, first: int, end: int, excess: int) -> None:
    """Each from the link whose lowest rate suffers least."""
    while excess > 0:
        best, best_loss = -1, np.inf
        for at in range(first, end):
            link = state.links[state.members[at]]
            loss = min(link.per_ru_mbps, link.min_mbps - (link.units - 1) * link.per_ru_mbps)
            if link.units > 0 and loss < best_loss:
                best, best_loss = state.members[at], loss
        link = state.links[best]
        count = 1 if link.units == link.min_units else min(excess, link.units)
        link.units -= count
        excess -= count
