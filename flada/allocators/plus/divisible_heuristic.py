"""The heuristic with divisible airtime, where an LP gives each round's links their best flows."""

import math
from functools import cache
from typing import Any

import numpy as np

from ...arrays import Bools, Floats
from ..common.network import level_of, network_of, sample_problem
from ..kernels.compiled import compiling
from ..kernels.jit import jit
from ..paper.release import made_feasible
from .divisible.fixed_links import best_flows, links_by_merit
from .divisible_search import PART, DivisibleSearch, make_search, run_round, take_over
from .heuristic import Heuristic, Work
from .minimums import earns_bonus
from .params import DIVISIBLE_WORK, EFFORT, EVALUATION
from .quick_bound import BACKHAUL, UNITS, bound_intervals


class DivisibleHeuristic(Heuristic):
    part = PART
    bound_intervals = staticmethod(jit(part)(bound_intervals))
    make_search = staticmethod(make_search)

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self._evaluated: dict[bytes, Floats] = {}
        if self.net.n_users:
            self.best.rule_out(self.best.levels[1])
            met = earns_bonus(self.net, self.best.flow_mbps)
            self.offer(self.best.flow_mbps, met)
            if self.net.beta == 1 and not self.best.proven:
                self.offer(self.net.per_ru_mbps, met)  # more links cost nothing: try the strongest

    def work_for(self, moves: float) -> Work:
        factors, has_fairness = DIVISIBLE_WORK, self.net.gamma > 0
        moves *= factors.with_fairness if has_fairness else factors.without_fairness
        moves *= factors.large if self.net.n_users > EFFORT.large_users else 1
        moves = max(factors.fewest_moves, math.ceil(moves))
        return Work(moves, math.ceil(factors.repairs_a_move * moves) if has_fairness else 0)

    def improve(self, search: DivisibleSearch, rounds: range, moves: int, repairs: int = 0) -> None:
        net, best = self.net, self.best
        links = np.zeros(len(net.ap), bool)
        for number in rounds:
            if best.finished:
                break
            estimate_mbps = run_round(net, search, number, moves, repairs, links)
            if estimate_mbps < search.progress["best_value_mbps"][0]:
                continue
            flow_mbps = self._best_flows(links, search.state.users["is_reserved"] > 0)
            take_over(net, search, flow_mbps, best.value_of(flow_mbps), level_of(net, flow_mbps))

    def tighten(self, splits: int, steps: int) -> Floats:
        multipliers_mbps = super().tighten(splits, steps)
        if self.net.has_minimums:
            self.multipliers_mbps = multipliers_mbps
        return multipliers_mbps

    def offer(self, units: Floats, preferred: Bools) -> None:
        """Only the choice of links counts: each user gets those that have the most."""
        self._best_flows(links_by_merit(self.net, units), preferred)

    def _best_flows(self, links: Bools, preferred: Bools) -> Floats:
        """If they beat the incumbent, they are kept, and their duals start the quick bound."""
        key = np.flatnonzero(np.append(links, preferred)).tobytes()
        if (known_mbps := self._evaluated.get(key)) is not None:
            flow_mbps = np.zeros(len(links))
            flow_mbps[links] = known_mbps
            return flow_mbps
        found = best_flows(self.net, links, preferred)
        if len(self._evaluated) >= EVALUATION.cached:
            self._evaluated.clear()
        self._evaluated[key] = found.flow_mbps[links]
        if self.best.value_of(found.flow_mbps) > self.best.value_mbps + 1e-9:
            self.best.keep(made_feasible(self.net, found.flow_mbps))
            if not self.net.has_minimums:  # whose bonuses those duals know nothing of
                self.multipliers_mbps[:, (UNITS, BACKHAUL)] = found.multipliers_mbps
        return found.flow_mbps


@cache
def warm_up() -> None:
    with compiling(PART):
        net = network_of(sample_problem(divisible=True))
        heuristic = DivisibleHeuristic(net)
        search = heuristic.search_from(heuristic.best.flow_mbps, heuristic.best.levels, 1)
        run_round(net, search, 0, 0, 0, np.zeros(len(net.ap), bool))
        heuristic.tighten(1, 1)
