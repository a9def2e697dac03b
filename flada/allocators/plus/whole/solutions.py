"""Setting the state to a solution, and undoing a move."""

from typing import Any

from ....arrays import Ints, Records
from ...common.network import Network
from ...kernels.jit import hot, inlined
from ..state import set_limits, units_for
from .state import WholeState, place, remove
from .valuation import revalue, value_of


@hot
def set_solution(state: WholeState, net: Network, solution: Records, level: float) -> None:
    """Take over a solution's links at this level. Fixed flows scale with the highest rates."""
    for index in range(len(state.aps)):
        ap = state.aps[index]
        ap.members = ap.min_units = ap.max_units = 0
    state.totals[0].value_mbps = 0.0
    for index in range(len(state.users)):
        user, old, fixed = state.users[index], solution[index], 0.0
        set_limits(state, net, index, level, old.is_reserved)
        if old.second >= 0:
            # Growing past a whole number of units would cost one more for little.
            per_ru = state.links[old.second].per_ru_mbps
            scaled = old.fixed_mbps * user.max_mbps / old.max_mbps
            fixed = min(scaled, per_ru * units_for(old.fixed_mbps, per_ru))
        place(state, index, old.main, old.second, fixed)
    for index in range(len(state.aps)):
        state.totals[0].value_mbps += value_of(state, index, True)


@inlined
def revalue_links(state: WholeState, user: Any) -> None:
    revalue(state, user.main)
    revalue(state, user.second)


@inlined
def undo(state: WholeState, removed: Ints, saved: Records, count: int) -> None:
    """`saved` ends up holding the links that were left."""
    for position in range(count):
        index = removed[position]
        user, old = state.users[index], saved[position]
        main, second = user.main, user.second
        is_on_same_link = main == old.main and second < 0 and old.second < 0
        if not is_on_same_link or user.is_reserved != old.is_reserved:
            remove(state, index)
            user.is_reserved, user.min_mbps = old.is_reserved, old.min_mbps
            place(state, index, old.main, old.second, old.fixed_mbps)
            old.main, old.second = main, second
    for position in range(count):
        left, user = saved[position], state.users[removed[position]]
        for link in (left.main, left.second, user.main, user.second):
            if link >= 0:
                _restore(state, state.links[link].ap)


@inlined
def _restore(state: WholeState, index: int) -> None:
    if state.aps[index].changed_in == state.totals[0].move:
        change_mbps = state.earlier_aps[index].value_mbps - state.aps[index].value_mbps
        state.totals[0].value_mbps += change_mbps
        state.aps[index] = state.earlier_aps[index]
