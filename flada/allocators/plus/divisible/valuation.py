"""The value of one AP with divisible airtime, and the capacity that it has for another user."""

from typing import Any

import numpy as np

from ...kernels.jit import hot, inlined
from ...kernels.utility import utility, wanted_mbps
from .filling import SLACK, fill, size_of
from .state import DivisibleState


@inlined
def revalue_links(state: DivisibleState, user: Any) -> None:
    """Bring the APs of the links that a user's record lists, and the total, up to date."""
    for slot in range(user.count):
        ap = state.links[user.links[slot]].ap
        state.totals[0].value_mbps -= state.aps[ap].value_mbps
        state.totals[0].value_mbps += value_of(state, ap, True)


@hot
def value_of(state: DivisibleState, index: int, store: bool) -> float:
    """The members' utility, less the costs of their links and the penalty on any shortfall.

        value = Σ share·U(rate / share) - penalty·(share missed)·Σ scale - costs - charge

    An overloaded AP misses the same share of every lowest rate. With `store`, its record keeps the
    result.
    """
    ap = state.aps[index]
    first, end = ap.first_member, ap.first_member + ap.members
    min_mbps = min_airtime = max_mbps = max_airtime = 0.0
    for at in range(first, end):
        link = state.links[state.members[at]]
        link.flow_mbps = link.max_mbps
        min_mbps += link.min_mbps
        min_airtime += link.min_mbps * link.airtime
        max_mbps += link.max_mbps
        max_airtime += link.max_mbps * link.airtime
    value = -ap.charge_mbps * min_airtime
    blend = 1.0 if max_mbps > max_airtime * ap.backhaul_mbps else 0.0
    multiplier = missed = 0.0
    scale = state.totals[0].log_scale_mbps
    if min_airtime > 1 - SLACK or min_mbps > (1 - SLACK) * ap.backhaul_mbps:
        multiplier = np.inf
        missed = max(0.0, 1 - 1 / max(min_airtime, min_mbps / ap.backhaul_mbps))
        for at in range(first, end):
            link = state.links[state.members[at]]
            link.flow_mbps = (1 - missed) * link.min_mbps
            scale_mbps = link.log_weight * scale if scale > 0 else link.worth * link.min_mbps
            value -= ap.penalty * state.totals[0].penalty_factor * missed * scale_mbps
    elif max_airtime > 1 + SLACK or max_mbps > (1 + SLACK) * ap.backhaul_mbps:
        blend, multiplier = fill(state, index, blend)
    for at in range(first, end):
        link = state.links[state.members[at]]
        rate_mbps = link.efficiency * link.flow_mbps / link.share
        value += link.share * utility(state.users[link.user].worth, scale, rate_mbps)
        value -= link.cost_mbps
    if store:
        ap.min_mbps, ap.min_airtime = min_mbps, min_airtime
        ap.max_mbps, ap.max_airtime = max_mbps, max_airtime
        ap.blend, ap.multiplier = blend, multiplier
        ap.shortfall_mbps = missed * min_mbps
        ap.value_mbps = value
    return float(value)


@inlined
def _capacity_mbps(state: DivisibleState, index: int, airtime: float, carried_mbps: float) -> float:
    link = state.links[index]
    spare_mbps = state.aps[link.ap].backhaul_mbps - carried_mbps
    return float(max(0.0, min((1 - airtime) / link.airtime, spare_mbps)))


@inlined
def residual_mbps(state: DivisibleState, index: int) -> float:
    """What a link could carry if its AP's members had only their lowest rates."""
    ap = state.aps[state.links[index].ap]
    return _capacity_mbps(state, index, ap.min_airtime, ap.min_mbps)


@inlined
def idle_mbps(state: DivisibleState, index: int) -> float:
    """What a link could carry and take nothing from anyone."""
    ap = state.aps[state.links[index].ap]
    return _capacity_mbps(state, index, ap.max_airtime, ap.max_mbps)


@inlined
def marginal_cost(state: DivisibleState, index: int) -> float:
    """What the first Mbit/s on a link takes from its AP's members. Further ones take no less."""
    link = state.links[index]
    ap = state.aps[link.ap]
    return float(ap.multiplier * size_of(link.airtime, ap.backhaul_mbps, ap.blend))


@hot
def supply_mbps(state: DivisibleState, index: int, marginal: float) -> float:
    """What a link could carry, if the members gave up all flow of a lower marginal utility."""
    link = state.links[index]
    ap = state.aps[link.ap]
    multiplier = marginal / size_of(link.airtime, ap.backhaul_mbps, ap.blend)
    airtime = carried_mbps = 0.0
    for at in range(ap.first_member, ap.first_member + ap.members):
        member = state.links[state.members[at]]
        scale = state.totals[0].log_scale_mbps
        worth = member.log_weight if scale > 0 else member.worth
        cost = multiplier * size_of(member.airtime, ap.backhaul_mbps, ap.blend)
        flow_mbps = wanted_mbps(worth, scale, cost, member.min_mbps, member.max_mbps)
        airtime += member.airtime * flow_mbps
        carried_mbps += flow_mbps
    return _capacity_mbps(state, index, airtime, carried_mbps)
