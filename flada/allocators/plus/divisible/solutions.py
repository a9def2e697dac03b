"""Setting the state to a solution with divisible airtime, and undoing a move."""

from ....arrays import Floats, Ints, Records
from ....objective import is_met
from ...common.network import Network
from ...kernels.jit import hot, inlined
from ..params import SPLITTING
from ..state import set_limits
from .state import DivisibleState, place, remove
from .valuation import revalue_links, value_of


@hot
def set_solution(state: DivisibleState, net: Network, solution: Records, level: float) -> None:
    """Take over a solution's links and shares at this level."""
    for index in range(len(state.aps)):
        state.aps[index].members = 0
    state.totals[0].value_mbps = scales_mbps = 0.0
    for index in range(len(state.users)):
        state.users[index] = solution[index]
        set_limits(state, net, index, level, solution[index].is_reserved)
        place(state, index)
        scales_mbps += state.users[index].scale_mbps
    for index in range(len(state.aps)):
        state.aps[index].charge_mbps = SPLITTING.airtime_charge * scales_mbps / len(state.aps)
        state.totals[0].value_mbps += value_of(state, index, True)


@inlined
def undo(state: DivisibleState, removed: Ints, saved: Records, count: int) -> None:
    for position in range(count):
        index = removed[position]
        user, old = state.users[index], saved[position]
        is_on_same_link = user.count == 1 and old.count == 1 and user.main == old.main
        if is_on_same_link and user.is_reserved == old.is_reserved:
            continue
        left = len(saved) - 1
        saved[left] = user
        remove(state, index)
        revalue_links(state, saved[left])
        state.users[index] = old
        place(state, index)
        revalue_links(state, old)


@hot
def write_solution(net: Network, flow_mbps: Floats, solution: Records) -> None:
    """The links that have these (links,) flows, with shares in proportion, and the minimums met."""
    for index in range(len(solution)):
        user = solution[index]
        user.count, total_mbps = 0, 0.0
        for link in range(user.first_link, user.end_link):
            if flow_mbps[link] > 0 and user.count <= net.lamps_per_user:
                user.links[user.count] = link
                user.count += 1
                total_mbps += flow_mbps[link]
        for slot in range(user.count):
            user.shares[slot] = flow_mbps[user.links[slot]] / total_mbps
        rate_mbps = total_mbps * (net.beta if user.count > 1 else 1.0)
        user.is_reserved = net.bonus_mbps[index] > 0 and is_met(rate_mbps, net.min_rate_mbps[index])
