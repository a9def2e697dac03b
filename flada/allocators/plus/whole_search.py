"""The search with whole resource units, whose solutions are evaluated in compiled code."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Records
from ..common.network import Network
from ..kernels.incumbent import Incumbent
from ..kernels.jit import hot, jit
from ..kernels.rates.fill import best_flows, fill
from ..kernels.rates.flows import Flows, connect, make_flows
from ..kernels.rates.reserve import reserve_minimums
from .annealing import Scratch, list_overloaded_aps, make_scratch
from .kinds import set_solution
from .params import EVALUATION
from .rounds import anneal_round, copy_solution, make_progress, note_best_solution
from .whole.state import WholeState, make_state


class WholeSearch(NamedTuple):
    state: WholeState
    scratch: Scratch
    flows: Flows
    best_solution: Records
    solution: Records
    progress: Records  # one record
    flow_mbps: Floats  # (links,) the best so far
    trial_mbps: Floats  # (links,)


def make_search(
    best: Incumbent, start_mbps: Floats, levels: tuple[float, float], rounds_a_pass: int, seed: int
) -> WholeSearch:
    """A search from the (links,) flows `start_mbps`."""
    net = best.net
    state = make_state(net, best.cost_mbps, seed, levels[1])
    solution = state.users.copy()
    _write_solution(net, start_mbps, solution)
    return WholeSearch(
        state=state,
        scratch=make_scratch(solution, len(net.units), best.stop),
        flows=make_flows(net),
        best_solution=solution,
        solution=solution.copy(),
        progress=make_progress(rounds_a_pass, levels),
        flow_mbps=np.zeros(len(net.ap)),
        trial_mbps=np.zeros(len(net.ap)),
    )


@jit("plus")
def _write_solution(net: Network, flow_mbps: Floats, solution: Records) -> None:
    """A user's first link with a flow is its main one."""
    for index in range(len(solution)):
        user = solution[index]
        user.main = user.second = -1
        for link in range(net.first[index], net.first[index + 1]):
            if flow_mbps[link] > 0 and user.main < 0:
                user.main = link
            elif flow_mbps[link] > 0 and net.aggregation:
                user.second, user.fixed_mbps = link, flow_mbps[link]
                user.max_mbps = net.beta * (flow_mbps[link] + flow_mbps[user.main])


@jit("plus")
def run_rounds(
    net: Network, search: WholeSearch, first: int, end: int, moves: int, repairs: int
) -> None:
    """Round 0 evaluates the start. Round -1 evaluates `trial_mbps` as the capacities of links."""
    state, progress = search.state, search.progress[0]
    if first < 0:
        _use_capacities(net, search)
        _keep_flows(net, search)
        return
    for number in range(first, end):
        if progress.value_mbps >= progress.enough_mbps or search.scratch.stop[0]:
            return
        level = anneal_round(net, search, number, moves, repairs)
        value, reached = _evaluate_near(net, search, level)
        if value > progress.best_value_mbps - 1e-9 and reached > 0:
            if value > progress.best_value_mbps + 1e-9:
                _keep_flows(net, search)
            note_best_solution(net, search, value, reached)
            copy_solution(state.users, search.best_solution)
            for index in range(net.n_users):
                is_reserved = search.flows.users[index].reserved_mbps > 0
                search.best_solution[index].is_reserved = is_reserved


@hot
def _use_capacities(net: Network, search: WholeSearch) -> None:
    slots = search.flows.slots
    for slot in range(len(slots)):
        slots[slot].link = -1
    for link in range(len(net.ap)):
        if search.trial_mbps[link] > 0:
            slot = 2 * net.user[link] + (slots[2 * net.user[link]].link >= 0)
            slots[slot].link, slots[slot].capacity_mbps = link, search.trial_mbps[link]
    connect(net, search.flows)
    if net.has_minimums:
        reserve_minimums(net, search.flows)


@hot
def _keep_flows(net: Network, search: WholeSearch) -> None:
    """Find the best flows on the links in `flows`, and keep them if none were better."""
    value = best_flows(net, search.flows, search.trial_mbps)
    for link in range(len(net.ap)):
        value -= search.state.links[link].cost_mbps if search.trial_mbps[link] > 0 else 0.0
    if value > search.progress[0].value_mbps:
        search.progress[0].value_mbps = value
        for link in range(len(net.ap)):
            search.flow_mbps[link] = search.trial_mbps[link]


@hot
def _evaluate_near(net: Network, search: WholeSearch, level: float) -> tuple[float, float]:
    """The true value of `solution` and its level, at `level` or the highest that fits."""
    state = search.state
    set_solution(state, net, search.solution, level)
    value, reached = _evaluate(net, search)
    if net.gamma == 0:
        return value, reached
    fits = not list_overloaded_aps(state, search.scratch)
    low, high = (level, EVALUATION.most_rise * level) if fits else (0.0, level)
    for _ in range(EVALUATION.bisections):
        middle = 0.5 * (low + high) if low > 0 else EVALUATION.fall * high
        set_solution(state, net, search.solution, middle)
        low, high = (low, middle) if list_overloaded_aps(state, search.scratch) else (middle, high)
    set_solution(state, net, search.solution, low if low > 0 else high)
    other, other_level = _evaluate(net, search)
    if other > value:
        return other, other_level
    if value <= search.progress[0].best_value_mbps - 1e-9:
        return value, reached  # it will not be kept, so the state need not show it
    set_solution(state, net, search.solution, level)
    return _evaluate(net, search)


@hot
def _evaluate(net: Network, search: WholeSearch) -> tuple[float, float]:
    """The best flows' value at the highest level that the state's units allow, and that level."""
    state, cost = search.state, 0.0
    for index in range(len(search.flows.slots)):
        slot, user = search.flows.slots[index], state.users[index // 2]
        link = user.second if index % 2 else user.main
        slot.link = link if link >= 0 and state.links[link].units > 0 else -1
        if slot.link >= 0:
            slot.capacity_mbps = state.links[link].units * state.links[link].per_ru_mbps
            cost += state.links[link].cost_mbps
    connect(net, search.flows)
    if net.has_minimums:
        for index in range(net.n_users):
            search.flows.users[index].is_preferred = state.users[index].is_reserved
        reserve_minimums(net, search.flows)
    value, level = fill(net, search.flows, np.inf)
    return (value - cost if level > 0 else -np.inf), level
