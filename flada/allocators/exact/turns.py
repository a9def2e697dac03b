"""How `exact` shares its time among the bound, the search and the proofs about levels.

Turns are measured in work, not in seconds, so an answer depends on the machine only if the time
limit ends it.
"""

import itertools

import numpy as np

from ..common.network import Network
from ..kernels.rates.fill import GOLDEN
from ..plus.incumbent import Incumbent
from ..plus.steps import FLOOR_USERS, LONGER, REPAIRS_A_MOVE, ROUNDS, work_of
from .descent import Descent
from .levels import FINEST, LevelSearch
from .master import count_rows
from .tree import Tree

# A turn of the tree, in steps of its dense LP and its knapsacks: about half a second.
TREE_TURN_STEPS = 1.5e7
KNAPSACK_STEPS_A_STEP = 10
STEPS_A_DIVISIBLE_LINK = 300.0
# The tree runs alone up to the first of these, and after the descent up to the second.
FEW_ROWS, MOST_ROWS = 300, 700
FEW_DIVISIBLE_ROWS = 500  # there, the descent lacks cuts that matter
MOST_KNAPSACK_STEPS = 3e8  # in one round of pricing; beyond them only the quick bound is used
STRIDES_A_TURN, TURNS_BEFORE_TREE = 8, 6
MANY_USERS = 500  # from here on, a long pass of the search would crowd out the bound
LONGEST_TURN = 3  # the tree's turns grow to this many times the first
CLIMB, CLIMB_MOVES_A_USER, MOST_CLIMB_MOVES = 1.05, 300, 40_000
LEVEL_TURN, FLOOR_LEVEL_TURN = 3e7, 1e9


def take_turns(best: Incumbent) -> None:
    if best.finished:
        return
    net, levels, knapsack_steps = best.net, LevelSearch(best), _knapsack_steps(best.net)
    rows = count_rows(net)
    packable = knapsack_steps <= MOST_KNAPSACK_STEPS
    descent = (
        Descent(best)
        if packable and rows > (FEW_DIVISIBLE_ROWS if net.divisible else FEW_ROWS)
        else None
    )
    rounds = TREE_TURN_STEPS / (rows**2 + knapsack_steps / KNAPSACK_STEPS_A_STEP)
    tree: Tree | None = None
    if net.gamma and len(net.row) > FLOOR_USERS:
        levels.run(FLOOR_LEVEL_TURN)  # it is much cheaper than one LP of this size
    for turn in itertools.count(1):
        if best.finished:
            return
        if packable and rows <= MOST_ROWS and (descent is None or turn > TURNS_BEFORE_TREE):
            tree = tree or Tree(best)
            tree.run(rounds * (4 if descent else 1) * min(turn, LONGEST_TURN))
            if tree.exhausted:
                return
        elif descent:
            descent.run(STRIDES_A_TURN)
        else:
            best.tighten(16, 32)
        if not best.finished and net.gamma:
            levels.run(FLOOR_LEVEL_TURN if descent else LEVEL_TURN)
            _climb(best, seed=turn)
        if not best.finished:
            _search(best, seed=turn)


def _climb(best: Incumbent, seed: int) -> None:
    """Try at length to repair the best allocation at a level somewhat above its own."""
    low, high = best.level, min(best.levels[1], CLIMB * best.level)
    if high > (1 + FINEST) * low and not best.finished:
        level = low + (high - low) * (seed * GOLDEN % 1)  # spread evenly, however many turns
        search = best.search_from(best.flow_mbps, (level, (1 + FINEST) * level), 2, seed)
        best.improve(
            search, range(1, 2), 0, min(CLIMB_MOVES_A_USER * len(best.net.row), MOST_CLIMB_MOVES)
        )
        if best.level > (1 + FINEST) * low or search.progress["plan_level"][0] >= level:
            best.improve(search, range(2, ROUNDS // 2), *work_of(best.net))


def _search(best: Incumbent, seed: int) -> None:
    """One more pass from the best allocation, short and long in turn."""
    moves, _ = work_of(best.net)
    moves *= LONGER if seed % 2 == 0 and len(best.net.row) < MANY_USERS else 1
    search = best.search_from(best.flow_mbps, best.levels, ROUNDS, seed)
    best.improve(
        search,
        range(ROUNDS + 1),
        moves,
        REPAIRS_A_MOVE * moves * (best.net.gamma > 0 and seed % 3 > 0),
    )


def _knapsack_steps(net: Network) -> float:
    if net.divisible:
        return STEPS_A_DIVISIBLE_LINK * len(net.ap)
    units = net.units[net.ap]
    return float(units @ np.clip(net.demand_mbps[net.user] / net.per_ru_mbps, 1, units))
