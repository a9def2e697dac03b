"""`flada` and `base-flada`: the paper's Algorithms 1 to 3."""

import heapq
import math

from ..allocation import Allocation
from ..arrays import Floats
from ..problem import Problem
from .draft import Draft
from .network import NEGLIGIBLE_MBPS, Network, network_of, to_allocation
from .relaxation import DEFAULT_SOLVER, solve_relaxation
from .rounding import round_relaxation


def flada(problem: Problem, *, solver: str = DEFAULT_SOLVER) -> Allocation:
    """Round the LP relaxation, hand out what that frees, then restore fairness."""
    net = network_of(problem)
    return to_allocation(problem, net, *flada_rates(net, solver))


def base_flada(problem: Problem, *, solver: str = DEFAULT_SOLVER) -> Allocation:
    """Round the LP relaxation and restore fairness, with no reallocation."""
    net = network_of(problem)
    relaxed = solve_relaxation(net, solver)
    draft = round_relaxation(net, relaxed)
    draft.release_to_fairness()
    return to_allocation(problem, net, draft.link_rates_mbps(), relaxed.bound_mbps)


def flada_rates(net: Network, solver: str = DEFAULT_SOLVER) -> tuple[Floats, float]:
    """FLADA's (links,) rates, and the relaxation's bound on the sum rate."""
    relaxed = solve_relaxation(net, solver)
    draft = round_relaxation(net, relaxed)  # Algorithm 1
    reallocate(draft)  # Algorithm 2
    draft.release_to_fairness()  # Algorithm 3
    return draft.link_rates_mbps(), relaxed.bound_mbps


def reallocate(draft: Draft) -> None:
    """Algorithm 2: the lowest user grows on its own links, a unit at a time, up to a/gamma."""
    gamma = draft.net.gamma
    queue = [(draft.level(user), user) for user in draft.users]
    heapq.heapify(queue)
    lowest_finished = math.inf
    while queue:
        level, user = heapq.heappop(queue)
        top = lowest_finished / gamma if gamma else math.inf
        wanted = min(draft.demand_mbps[user], top * draft.weight[user]) - draft.rate_mbps(user)
        if _grow(draft, user, wanted):
            heapq.heappush(queue, (draft.level(user), user))
        else:
            lowest_finished = min(lowest_finished, level)


def _grow(draft: Draft, user: int, wanted_mbps: float) -> bool:
    links = sorted(draft.links[user], key=draft.on_wifi.__getitem__, reverse=True)
    for link in links:
        per_ru, flow = draft.per_ru_mbps[link], draft.flow_mbps[link]
        unused = draft.units[link] * per_ru - flow
        step = min(
            wanted_mbps / (draft.net.beta if len(links) == 2 else 1),
            unused if unused > NEGLIGIBLE_MBPS else per_ru + unused,
            draft.headroom_mbps(link),
        )
        if step > NEGLIGIBLE_MBPS:
            draft.carry(link, flow + step)
            return True
    return False
