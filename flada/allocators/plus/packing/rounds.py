"""Rounds of the packing search, each from scratch and at one level."""

from functools import cache

import numpy as np

from ....arrays import Floats
from ...common.network import Network, sample_problem
from ...common.objectives import aimed_network
from ...kernels.compiled import compiling
from ...kernels.incumbent import Incumbent
from ...kernels.rates.fill import GOLDEN
from ..heuristic import Heuristic
from ..minimums import earns_bonus
from ..params import PACKING
from .search import PART, anneal
from .state import Packing, bonuses_within_reach_mbps, make_packing

SAME_LEVEL = 1e-7  # levels that differ by a smaller share count as one


def pack_first(heuristic: Heuristic) -> bool:
    """The rounds before the main search. Returns whether the incumbent has improved."""
    net, best = heuristic.net, heuristic.best
    if not net.has_minimums:
        return False
    if net.n_users <= PACKING.small_users:
        return pack_minimums(heuristic, range(PACKING.small_rounds))
    has_improved = pack_minimums(heuristic, range(PACKING.rounds))
    missed_mbps = net.bonus_mbps[~earns_bonus(net, best.flow_mbps)]
    if missed_mbps.max(initial=0.0) > PACKING.large_bonus * best.value_mbps:
        has_improved |= pack_minimums(heuristic, range(PACKING.rounds, PACKING.most_rounds))
    return has_improved


def pack_minimums(heuristic: Heuristic, rounds: range) -> bool:
    """Returns whether the incumbent has improved. The numbers of the rounds are their seeds."""
    net, best = heuristic.net, heuristic.best
    first_value_mbps = best.value_mbps
    for number in rounds:
        if best.finished or not (levels := _open_levels(best)):
            break
        level = _level_of_round(best, levels, number)
        packing = make_packing(net, best.cost_mbps, level, number, best.stop)
        anneal(packing, PACKING.sweeps)
        if packing.totals["best_value_mbps"][0] > -np.inf:
            heuristic.offer(_units(packing), packing.best["is_reserved"] > 0)
    return best.value_mbps > first_value_mbps


def _needed_levels(net: Network) -> Floats:
    """(users,) the lowest that allows each its minimum."""
    return net.min_rate_mbps / net.fairness_factor


def _open_levels(best: Incumbent) -> list[float]:
    """Those that could bring more bonuses, highest first.

    Minimums fit best at a level that just allows one of them, so no others are listed.
    """
    net, (low, high) = best.net, best.levels
    earned_mbps = net.bonus_mbps @ earns_bonus(net, best.flow_mbps)
    allowed = bonuses_within_reach_mbps(net, high * (1 + SAME_LEVEL)) > 0
    levels: list[float] = []
    for level in np.sort(np.maximum(_needed_levels(net)[allowed], low))[::-1].tolist():
        if levels and level > levels[-1] * (1 - SAME_LEVEL):
            continue
        if bonuses_within_reach_mbps(net, level).sum() <= earned_mbps * (1 + 1e-9):
            break
        levels.append(level)
    return levels


def _level_of_round(best: Incumbent, levels: list[float], number: int) -> float:
    """The first rounds and every fourth are spread over the levels. The rest stay near the best."""
    scan = min(len(levels), PACKING.scan_rounds)
    if number < scan:
        return levels[number * len(levels) // scan]
    if number % 4 == 3:
        return levels[int(number * GOLDEN % 1 * len(levels))]
    needed = _needed_levels(best.net)[earns_bonus(best.net, best.flow_mbps)].max(initial=0.0)
    return min(levels, key=lambda level: abs(level - needed))


def _units(packing: Packing) -> Floats:
    """(links,) of the best solution."""
    units = np.zeros(len(packing.links))
    for role in ("main", "second"):
        users = packing.best[packing.best[role] >= 0]
        units[users[role]] = users[f"{role}_units"]
    return units


@cache
def warm_up() -> None:
    with compiling(PART):
        net = aimed_network(sample_problem(objective="guarantees"))
        level = float(net.demand_mbps.max())
        anneal(make_packing(net, np.zeros(len(net.ap)), level, 0, np.zeros(1, bool)), 1)
