"""The steps of `flada-plus`, in their order."""

import math
from typing import Any

from ...arrays import Floats
from ..common.kinds import DIVISIBLE, WHOLE, Kind, kind_of
from ..common.network import Network
from ..kernels.compiled import compile_part
from .divisible_heuristic import DivisibleHeuristic
from .heuristic import Heuristic
from .packing.rounds import pack_first, pack_minimums
from .params import BOUND, EFFORT, RULE_OUT
from .whole_heuristic import WholeHeuristic

HEURISTICS: dict[Kind, type[Heuristic]] = {WHOLE: WholeHeuristic, DIVISIBLE: DivisibleHeuristic}


def heuristic_for(
    net: Network, cost_mbps: Floats | None = None, deadline_s: float = math.inf
) -> Heuristic:
    """With these (links,) costs of using each link. Its code is compiled or loaded first."""
    heuristic_class = HEURISTICS[kind_of(net)]
    compile_part(heuristic_class.part)
    if net.has_minimums:
        compile_part("packing")
    return heuristic_class(net, cost_mbps, deadline_s)


def solve(heuristic: Heuristic, effort: float, start_mbps: Floats | None = None) -> Heuristic:
    """Narrow the levels down, search them, and tighten the bound on the result."""
    best = heuristic.best
    if not best.proven:
        heuristic.tighten(BOUND.first_splits, BOUND.first_steps)
    if not best.finished:
        _search(heuristic, effort, start_mbps)
    splits = math.ceil(BOUND.last_splits * effort**0.5)
    steps = math.ceil(BOUND.last_steps * effort**0.5)
    if not best.finished:
        heuristic.tighten(splits, steps)
    # With minimums, the gap is mostly in their bonuses and not in the level.
    is_large = best.net.n_users > EFFORT.large_users and not best.net.has_minimums
    proof_steps = int(RULE_OUT.steps * (effort if is_large else effort - 1))
    if proof_steps >= 1 and heuristic.rule_out_levels(proof_steps):
        heuristic.tighten(splits // 2, steps)
    return heuristic


def _search(heuristic: Heuristic, effort: float, start_mbps: Floats | None) -> None:
    """Effort 1 is one pass of rounds. Any more goes to longer rounds."""
    best, rounds = heuristic.best, EFFORT.rounds
    moves, repairs, repair_cost = heuristic.work
    has_packed = pack_first(heuristic)
    if start_mbps is None or has_packed:
        start_mbps = best.flow_mbps
    search = heuristic.search_from(start_mbps, best.levels, rounds)
    search.progress["repair_cost"] = repair_cost
    heuristic.improve(search, range(1 + math.ceil(rounds * min(effort, 1))), moves, repairs)
    if effort >= 1 and heuristic.intensify():
        search = heuristic.search_from(best.flow_mbps, best.levels, rounds)
    later = range(1 + rounds, 1 + rounds + math.ceil(rounds * (effort - 1) / EFFORT.longer))
    if best.net.has_minimums:
        _alternate_with_packing(heuristic, search, later)
    elif later and not best.proven:
        repairs = max(repairs, moves if best.net.gamma else 0)
        heuristic.improve(search, later, EFFORT.longer * moves, EFFORT.longer * repairs)


def _alternate_with_packing(heuristic: Heuristic, search: Any, later: range) -> None:
    best = heuristic.best
    for number in later:
        if best.finished:
            return
        if pack_minimums(heuristic, range(number, number + 1)):
            search = heuristic.search_from(best.flow_mbps, best.levels, EFFORT.rounds)
        heuristic.improve(search, range(number, number + 1), EFFORT.longer * heuristic.work.moves)
