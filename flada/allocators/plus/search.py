"""The search over levels T: anneal at one, price the result exactly, choose the next.

Its rounds form one endless sequence, and it keeps the best that it meets. So running more of
them never gives a worse answer.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Records
from ..common.network import Network
from ..kernels.jit import hot, jit, record
from ..kernels.rates.fill import best_flows, fill
from ..kernels.rates.flows import Flows, connect, make_flows
from .bound import lowest_level
from .moves import Scratch, anneal, list_short_aps, make_scratch, repair
from .state import State, make_state, place, uniform, units_for
from .valuation import value_of

SCAN = (
    0.4  # the share of a pass's rounds that climb through the levels; the rest stay near the best
)
SPREAD = 0.6  # how far those stray at first, as a share of the range of levels; half that at last
DOWNWARD = 0.3  # the share of them that stray down
HEAT = 0.03  # of the mean stake
# A missed floor costs this many times its size, drawn anew each round: no one value suits all.
PENALTY = (3.0, 9.0)
# A plan is also priced at the highest level that it bears, up to this factor above its own.
REACH, FIRST_FALL, BISECTIONS = 1.3, 0.8, 5
# Under logarithms, a floor of this share of the top gets everyone a resource unit.
LEAST_FLOOR = 1e-6

# Levels lie from `low` to `high`; in this pass, a repair has `failed` at that one.
# `plan_*` describe the best plan, and `value_mbps` the best flows.
# The search ends once that is `enough_mbps`.
PROGRESS = record(
    "rounds_a_pass", "low high failed plan_value_mbps plan_level value_mbps enough_mbps"
)


class Search(NamedTuple):
    state: State
    scratch: Scratch
    flows: Flows
    best_plan: Records
    plan: Records
    progress: Records  # one record
    flow_mbps: Floats  # (links,) the best so far
    trial_mbps: Floats  # (links,)


def make_search(
    net: Network, cost_mbps: Floats, start_mbps: Floats, levels: tuple[float, float],
    rounds_a_pass: int, seed: int, stop: Bools,
) -> Search:  # fmt: skip
    """A search from the (links,) flows `start_mbps`, for the value less the (links,) costs."""
    state = make_state(net, cost_mbps, seed)
    plan, used = state.users.copy(), np.flatnonzero(start_mbps > 0)
    plan["main"] = plan["second"] = -1
    again = np.diff(net.user[used], prepend=-1) == 0
    plan["main"][net.user[used[~again]]] = used[~again]
    if net.aggregation and again.any():
        second = used[again]
        users = net.user[second]
        plan["second"][users], plan["fixed_mbps"][users] = second, start_mbps[second]
        plan["top_mbps"][users] = net.beta * (start_mbps[second] + start_mbps[plan["main"][users]])
    return Search(
        state=state,
        scratch=make_scratch(len(plan), len(net.units), stop),
        flows=make_flows(net),
        best_plan=plan,
        plan=plan.copy(),
        progress=np.array(
            [(rounds_a_pass, *levels, levels[1], -np.inf, levels[0], -np.inf, np.inf)], PROGRESS
        ),
        flow_mbps=np.zeros(len(net.ap)),
        trial_mbps=np.zeros(len(net.ap)),
    )


@jit("plus")
def run_rounds(
    net: Network, search: Search, first: int, end: int, moves: int, repairs: int
) -> None:
    """Round 0 prices the start. Round -1 prices `trial_mbps` as the capacities of links."""
    state, progress = search.state, search.progress[0]
    if first < 0:
        _use_capacities(net, search)
        _keep_flows(net, search)
        return
    scan = max(1, int(SCAN * progress.rounds_a_pass))
    for number in range(first, end):
        if progress.value_mbps >= progress.enough_mbps or search.scratch.stop[0]:
            return
        turn = (number - 1) % progress.rounds_a_pass + 1 if number else 0
        progress.failed = progress.high if turn == 1 else max(progress.failed, progress.low)
        width = progress.failed - progress.low
        level = progress.low + width * turn / (scan + (repairs > 0))
        if turn > scan:
            spread = width * SPREAD * (1 - 0.5 * (turn - scan) / (progress.rounds_a_pass - scan))
            level = progress.plan_level + spread * (uniform(state) - DOWNWARD) * uniform(state)
            level = min(progress.high, max(level, 0.5 * progress.plan_level))
        penalty = PENALTY[0] + (PENALTY[1] - PENALTY[0]) * uniform(state)
        for ap in range(len(state.aps)):
            state.aps[ap].penalty = penalty
        _load(net, state, search.plan if 1 < turn <= scan else search.best_plan, level)
        heat = 0.0
        for user in range(len(state.users)):
            heat += HEAT * state.users[user].stake_mbps / len(state.users)
        anneal(state, search.scratch, moves if turn else 0, heat, search.plan)
        if repairs and turn and level < progress.failed:
            _load(net, state, search.plan, level)
            if repair(state, search.scratch, repairs, heat):
                _copy_plan(state.users, search.plan)
            elif level > progress.plan_level:
                progress.failed = level
        value, reached = _settle(net, search, level)
        if value > progress.plan_value_mbps - 1e-9 and reached > 0:
            if value > progress.plan_value_mbps + 1e-9:
                _keep_flows(net, search)
            progress.plan_value_mbps, progress.plan_level = value, reached
            progress.low = min(progress.high, max(progress.low, lowest_level(net, value)))
            _copy_plan(state.users, search.best_plan)


@hot
def _copy_plan(source: Records, target: Records) -> None:
    for user in range(len(source)):
        target[user] = source[user]


@hot
def _use_capacities(net: Network, search: Search) -> None:
    slots = search.flows.slots
    for slot in range(len(slots)):
        slots[slot].link = -1
    for link in range(len(net.ap)):
        if search.trial_mbps[link] > 0:
            slot = 2 * net.user[link] + (slots[2 * net.user[link]].link >= 0)
            slots[slot].link, slots[slot].capacity_mbps = link, search.trial_mbps[link]
    connect(net, search.flows)


@hot
def _keep_flows(net: Network, search: Search) -> None:
    """Find the best flows on the links in `flows`, and keep them if none were better."""
    value = best_flows(net, search.flows, search.trial_mbps)
    for link in range(len(net.ap)):
        value -= search.state.links[link].cost_mbps if search.trial_mbps[link] > 0 else 0.0
    if value > search.progress[0].value_mbps:
        search.progress[0].value_mbps = value
        for link in range(len(net.ap)):
            search.flow_mbps[link] = search.trial_mbps[link]


@hot
def _load(net: Network, state: State, plan: Records, level: float) -> None:
    """Take over a plan's links at this level; fixed flows scale with their users' tops."""
    for index in range(len(state.aps)):
        ap = state.aps[index]
        ap.members = ap.floor_units = ap.top_units = 0
    for index in range(len(state.users)):
        user, old = state.users[index], plan[index]
        top, fixed = min(net.demand_mbps[index], level * net.weight[index]), 0.0
        if old.second >= 0:
            # Growing past a whole number of units would cost one more for little.
            per_ru = state.links[old.second].per_ru_mbps
            fixed = min(
                old.fixed_mbps * top / old.top_mbps, per_ru * units_for(old.fixed_mbps, per_ru)
            )
        user.top_mbps, user.floor_mbps = top, min(top, net.gamma * level * net.weight[index])
        user.stake_mbps = user.worth * top
        if net.log_scale_mbps > 0:
            user.floor_mbps, user.stake_mbps = (
                max(user.floor_mbps, LEAST_FLOOR * top),
                net.log_scale_mbps,
            )
        place(state, index, old.main, old.second, fixed)
    state.totals[0].value_mbps = 0.0
    for index in range(len(state.aps)):
        state.totals[0].value_mbps += value_of(state, index, True)


@hot
def _settle(net: Network, search: Search, level: float) -> tuple[float, float]:
    """The true value of `plan` and its level, at the better of `level` and the most it bears."""
    state = search.state
    _load(net, state, search.plan, level)
    value, reached = _price(net, search)
    if net.gamma == 0:
        return value, reached
    low, high = (0.0, level) if list_short_aps(state, search.scratch) else (level, REACH * level)
    for _ in range(BISECTIONS):
        middle = 0.5 * (low + high) if low > 0 else FIRST_FALL * high
        _load(net, state, search.plan, middle)
        low, high = (low, middle) if list_short_aps(state, search.scratch) else (middle, high)
    _load(net, state, search.plan, low if low > 0 else high)
    other, other_level = _price(net, search)
    if other > value:
        return other, other_level
    if value <= search.progress[0].plan_value_mbps - 1e-9:
        return value, reached  # it will not be kept, so the state need not show it
    _load(net, state, search.plan, level)
    return _price(net, search)


@hot
def _price(net: Network, search: Search) -> tuple[float, float]:
    """The value and level of the best flows on the state's links and units."""
    state, cost = search.state, 0.0
    for index in range(len(search.flows.slots)):
        slot, user = search.flows.slots[index], state.users[index // 2]
        link = user.second if index % 2 else user.main
        slot.link = link if link >= 0 and state.links[link].units > 0 else -1
        if slot.link >= 0:
            slot.capacity_mbps = state.links[link].units * state.links[link].per_ru_mbps
            cost += state.links[link].cost_mbps
    connect(net, search.flows)
    value, level = fill(net, search.flows, np.inf)
    return (value - cost if level > 0 else -np.inf), level
