"""How `flada-plus` uses the checks of a level: to raise the incumbent's, and to rule others out."""

import math

import numpy as np

from ..common.network import user_rates_mbps
from ..kernels.levels.bracket import LevelBracket
from ..kernels.levels.branching import InfeasibilityTree
from ..kernels.levels.check import LevelCheck, can_check
from .heuristic import Heuristic
from .params import ASCENT, RULE_OUT


def ascend(heuristic: Heuristic) -> bool:
    """Find ever higher feasible levels, and anneal at the last. Returns whether there was any."""
    net, best = heuristic.net, heuristic.best
    is_held = user_rates_mbps(net, best.flow_mbps) >= (1 - 1e-6) * best.level * net.fairness_factor
    if not net.gamma or is_held.mean() < ASCENT.held_share:
        return False
    bracket = LevelBracket(best, heuristic.evaluate)
    start, failed = bracket.level, math.inf
    steps_left, rise = ASCENT.total_steps, ASCENT.first_rise
    while (
        steps_left > 0
        and not best.finished
        and failed > (1 + 2 * ASCENT.first_rise) * bracket.level
    ):
        level = min((1 + rise) * bracket.level, (bracket.level + failed) / 2)
        if level >= best.levels[1] or not can_check(net, level):
            break
        check = bracket.check(level)
        if not _is_feasible(bracket, check):
            failed = level
        elif bracket.level < (1 + ASCENT.first_rise) * level:
            rise *= 2
        steps_left -= check.steps_taken
    if bracket.level > start:
        heuristic.polish(bracket.flow_mbps, bracket.level)
    return bracket.level > start


def bisect(heuristic: Heuristic) -> LevelBracket:
    """The highest feasible level, on a log scale since it may be far above the incumbent's."""
    best = heuristic.best
    bracket, high = LevelBracket(best, heuristic.evaluate), best.levels[1]
    while 0 < ASCENT.bisected_ratio * bracket.level < high and not best.finished:
        level = math.sqrt(bracket.level * high)
        if not (can_check(best.net, level) and _is_feasible(bracket, bracket.check(level))):
            high = level
    return bracket


def _is_feasible(bracket: LevelBracket, check: LevelCheck) -> bool:
    """Subgradient steps and ever longer searches in turn, since multipliers guide the search."""
    for seed in range(ASCENT.attempts):
        if bracket.rules_out(check, ASCENT.steps):
            return False
        if bracket.finds_flows(check, ASCENT.iterations * (1 + seed), seed):
            return True
    return False


def rule_out_high_levels(heuristic: Heuristic, steps: int) -> bool:
    """Narrow the gap by proving ever lower levels infeasible. Returns whether any was."""
    best = heuristic.best
    start_high, bracket, spent = best.levels[1], None, 0
    while not best.finished and spent < steps / 2:
        gap = 1 - best.value_mbps / best.bound_mbps
        aim_mbps = best.value_mbps / (1 - min(RULE_OUT.widest_aim, RULE_OUT.narrowing * gap))
        level = max(best.level_reaching(aim_mbps), RULE_OUT.nearest_level * best.level)
        if gap < RULE_OUT.least_gap or level >= best.levels[1] or not can_check(best.net, level):
            break
        bracket = bracket or LevelBracket(best, heuristic.evaluate)
        is_first = best.levels[1] == start_high
        check = bracket.check(level)
        if bracket.rules_out(check, steps if is_first else steps // 4) or _branch(bracket, check):
            spent += check.steps_taken
            continue
        for retreat in RULE_OUT.retreats if is_first else ():
            further = bracket.check(retreat * level)
            if bracket.rules_out(further, int(RULE_OUT.retreat_steps * steps)):
                break
        break
    return best.levels[1] < start_high


def _branch(bracket: LevelBracket, check: LevelCheck) -> bool:
    """Where users need a unit or two, a level often misses by one, which no multipliers show."""
    if len(check.cover.options) > RULE_OUT.few_options:
        return False
    tree = InfeasibilityTree(check, np.zeros(len(check.cover.users)))
    tree.run(RULE_OUT.branching_steps)
    if tree.is_done:
        bracket.best.rule_out(check.level)
    return tree.is_done
