"""Greedy insertion with noise: putting one user on the link, or links, that add the most."""

import numpy as np

from ...kernels.generator import uniform
from ...kernels.jit import hot, inlined
from ...kernels.utility import utility, wanted_mbps
from ..params import SPLITTING
from ..state import SLACK
from .splitting import split_user
from .state import DivisibleState, attach, detach, place, place_alone
from .valuation import marginal_cost, residual_mbps, revalue_links, value_of


@hot
def insert(state: DivisibleState, index: int, _least_gain_mbps: float) -> bool:
    """It fails only if a reserved minimum does not fit. Marginal costs skip hopeless links."""
    user, totals = state.users[index], state.totals[0]
    best, main, rate_mbps = -np.inf, -1, user.min_mbps
    widest, most_mbps = user.first_link, 0.0
    least_cost = np.inf
    must_fit = totals.repairing or totals.has_minimums
    needed_mbps = user.min_mbps * (1 - SLACK if must_fit else SPLITTING.near_fit)
    for link in range(user.first_link, user.end_link):
        capacity_mbps, cost = residual_mbps(state, link), marginal_cost(state, link)
        least_cost = min(least_cost, cost)
        if capacity_mbps > most_mbps:
            widest, most_mbps = link, capacity_mbps
        if capacity_mbps <= 0 or capacity_mbps < needed_mbps:
            continue
        noise = SPLITTING.noise * uniform(state) * user.scale_mbps
        estimate = _most_gain_mbps(state, index, cost, capacity_mbps) - state.links[link].cost_mbps
        if estimate + noise > best:
            gain = _gain_mbps(state, link, 1.0, 1.0) + noise
            if gain > best:
                best, main, rate_mbps = gain, link, state.links[link].flow_mbps
    if main < 0 and not user.is_reserved:  # the lowest rate fits on no link
        main = widest if most_mbps > 0 else _any_link(state, index)
        best = _gain_mbps(state, main, 1.0, 1.0)
    if not (totals.aggregation and _aggregate(state, index, best, rate_mbps, least_cost)):
        if main < 0:
            return False
        place_alone(state, index, main)
    revalue_links(state, user)
    return True


@inlined
def _any_link(state: DivisibleState, index: int) -> int:
    user = state.users[index]
    return int(user.first_link + uniform(state) ** 3 * (user.end_link - user.first_link))


@inlined
def _aggregate(
    state: DivisibleState, index: int, to_beat: float, alone_mbps: float, least_cost: float
) -> bool:
    """Put a user on several links, if some are found that gain more than its best one alone."""
    user, totals = state.users[index], state.totals[0]
    gain = SPLITTING.noise * uniform(state) * user.scale_mbps
    if _most_gain_mbps(state, index, least_cost / totals.beta, np.inf) + gain <= to_beat:
        return False
    marginal = user.worth * (totals.log_scale_mbps / alone_mbps if totals.log_scale_mbps > 0 else 1)
    count = split_user(state, index, marginal)
    if count < 2:
        return False
    for slot in range(count):
        split = state.splits[slot]
        needed_mbps = (1 - SLACK) * split.share * user.min_mbps / totals.beta
        if user.is_reserved and needed_mbps > residual_mbps(state, split.link):
            return False
        gain += _gain_mbps(state, split.link, split.share, totals.beta)
    if gain <= to_beat:
        return False
    user.count = count
    for slot in range(count):
        user.links[slot] = state.splits[slot].link
        user.shares[slot] = state.splits[slot].share
    place(state, index)
    return True


@inlined
def _most_gain_mbps(state: DivisibleState, index: int, cost: float, capacity_mbps: float) -> float:
    """A bound on the gain, as if the cost of a Mbit/s did not rise as the user takes more."""
    user, scale = state.users[index], state.totals[0].log_scale_mbps
    if cost == np.inf:
        return -np.inf
    max_mbps = min(user.max_mbps, capacity_mbps)
    rate_mbps = wanted_mbps(user.worth, scale, cost, user.min_mbps, max_mbps)
    return utility(user.worth, scale, rate_mbps) - cost * rate_mbps


@inlined
def _gain_mbps(state: DivisibleState, link: int, share: float, efficiency: float) -> float:
    ap = state.links[link].ap
    attach(state, link, share, efficiency)
    gain = value_of(state, ap, False) - state.aps[ap].value_mbps
    detach(state, link)
    return float(gain)
