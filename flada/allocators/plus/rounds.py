"""One round of the search: choose a level T, anneal there, and repair the result.

The first rounds of a pass step upwards through the levels, and the rest stay near the best one. The
rounds form one endless sequence, and the search keeps the best that it meets. So running more of
them never gives a worse answer.
"""

from typing import Any

import numpy as np

from ...arrays import Records
from ..common.network import Network
from ..kernels.generator import uniform
from ..kernels.jit import hot, record
from .annealing import anneal, list_overloaded_aps, repair
from .kinds import set_solution
from .minimums import level_needed
from .params import REPAIR, ROUND
from .quick_bound import lowest_level

# Levels lie from `low` to `high`, and in this pass a repair has `failed` at that level.
# `best_value_mbps` and `best_level` are those of the best solution, and `value_mbps` is that of the
# best flows. The search ends once that is `enough_mbps`. Each move of a repair takes `repair_cost`
# moves from later rounds, and so many are still `owed`. Odd rounds are `hotter` times as hot. A
# search that `reanneals` does so after each repair.
PROGRESS = record(
    "rounds_a_pass has_hard_limits reanneals",
    "low high failed best_value_mbps best_level value_mbps enough_mbps repair_cost owed hotter",
)


def make_progress(
    rounds_a_pass: int, levels: tuple[float, float], hotter: float = 1.0, reanneals: bool = False
) -> Records:
    low, high = levels
    real = (low, high, high, -np.inf, low, -np.inf, np.inf, 0.0, 0.0, hotter)
    return np.array([(rounds_a_pass, False, reanneals, *real)], PROGRESS)


@hot
def anneal_round(net: Network, search: Any, number: int, moves: int, repairs: int) -> float:
    """Leave a new solution in `search.solution`, and return its level. Round 0 makes no moves."""
    state, progress = search.state, search.progress[0]
    scan = max(1, int(ROUND.scan * progress.rounds_a_pass))
    turn = (number - 1) % progress.rounds_a_pass + 1 if number else 0
    progress.failed = progress.high if turn == 1 else max(progress.failed, progress.low)
    width = progress.failed - progress.low
    level = progress.low + width * turn / (scan + (repairs > 0))
    if turn > scan:
        spread = width * ROUND.spread * (1 - 0.5 * (turn - scan) / (progress.rounds_a_pass - scan))
        level = progress.best_level + spread * (uniform(state) - ROUND.downward) * uniform(state)
        level = min(progress.high, max(level, 0.5 * progress.best_level))
    if net.has_minimums:
        level = max(level, level_needed(net, search.best_solution))
    penalty = ROUND.penalties[0] + (ROUND.penalties[1] - ROUND.penalties[0]) * uniform(state)
    for ap in range(len(state.aps)):
        state.aps[ap].penalty = REPAIR.highest_penalty if progress.has_hard_limits else penalty
    set_solution(state, net, search.solution if 1 < turn <= scan else search.best_solution, level)
    temperature = 0.0
    for user in range(len(state.users)):
        temperature += ROUND.temperature * state.users[user].scale_mbps / len(state.users)
    factor = progress.hotter if turn % 2 else 1.0
    paid = int(min(progress.owed, ROUND.most_repaid * moves))
    progress.owed -= paid
    count = moves - paid if turn else 0
    anneal(state, search.scratch, count, factor * temperature, search.solution)
    if repairs and turn and level < progress.failed:
        set_solution(state, net, search.solution, level)
        was_overloaded = progress.reanneals > 0 and list_overloaded_aps(state, search.scratch) > 0
        earlier_moves = state.totals[0].move
        is_repaired = repair(state, search.scratch, repairs, temperature)
        progress.owed += progress.repair_cost * (state.totals[0].move - earlier_moves)
        if is_repaired:
            copy_solution(state.users, search.solution)
            if was_overloaded:
                _anneal_feasibly(net, search, level, moves, temperature)
        elif level > progress.best_level:
            progress.failed = level
    return float(level)


@hot
def _anneal_feasibly(
    net: Network, search: Any, level: float, moves: int, temperature: float
) -> None:
    """Win back the value that a repair has given up, without overloading any AP again."""
    for ap in range(len(search.state.aps)):
        search.state.aps[ap].penalty = ROUND.stiff_penalty
    set_solution(search.state, net, search.solution, level)
    anneal(search.state, search.scratch, moves, temperature, search.solution)


@hot
def note_best_solution(net: Network, search: Any, value_mbps: float, level: float) -> None:
    progress = search.progress[0]
    progress.best_value_mbps, progress.best_level = value_mbps, level
    progress.low = min(progress.high, max(progress.low, lowest_level(net, value_mbps)))


@hot
def copy_solution(source: Records, target: Records) -> None:
    for user in range(len(source)):
        target[user] = source[user]
