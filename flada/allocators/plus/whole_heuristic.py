"""The heuristic with whole resource units."""

import math
import threading
from functools import cache, cached_property
from typing import Any

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..common.network import network_of, sample_problem
from ..kernels.compiled import compiling
from ..kernels.jit import jit
from .heuristic import Heuristic, Work
from .levels import ascend, rule_out_high_levels
from .params import EFFORT, PAUSE, WHOLE_WORK
from .quick_bound import bound_intervals
from .restarts import restart
from .whole_search import WholeSearch, make_search, run_rounds


class WholeHeuristic(Heuristic):
    part = "plus"
    bound_intervals = staticmethod(jit(part)(bound_intervals))
    make_search = staticmethod(make_search)

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self._on_evaluator = threading.Lock()

    def work_for(self, moves: float) -> Work:
        users = self.net.n_users
        if not self.best.is_sum_rate:
            moves *= WHOLE_WORK.logarithmic if self.net.log_scale_mbps else WHOLE_WORK.weighted
        if users <= EFFORT.small_users:
            return Work(math.ceil(moves), 0, WHOLE_WORK.repair_cost)
        is_large = users > EFFORT.large_users
        moves = math.ceil((WHOLE_WORK.large if is_large else WHOLE_WORK.medium) * moves)
        repairs = EFFORT.repairs_a_move * moves if self.net.gamma else 0
        return Work(moves, repairs, 0.0 if is_large else WHOLE_WORK.repair_cost)

    def improve(self, search: WholeSearch, rounds: range, moves: int, repairs: int = 0) -> None:
        size = max(1, PAUSE.moves // (moves + repairs + self.net.n_users))
        search.progress["enough_mbps"] = self.best.bound_mbps * (1 - 1e-9)
        for first in rounds[::size]:
            if first and self.best.out_of_time:
                break
            run_rounds(self.net, search, first, min(first + size, rounds.stop), moves, repairs)
        self.best.keep(search.flow_mbps)

    def offer(self, units: Floats, preferred: Bools) -> None:
        units = np.rint(units)
        if (np.bincount(self.net.ap, units, len(self.net.units)) <= self.net.units).all():
            with self._on_evaluator:
                self._evaluator.trial_mbps[:] = units * self.net.per_ru_mbps
                self._evaluator.flows.users["is_preferred"] = preferred
                self._evaluator.progress["value_mbps"] = -math.inf
                run_rounds(self.net, self._evaluator, -1, 0, 0, 0)
                self.best.keep(self._evaluator.flow_mbps)

    def usable_links(self, links: Ints) -> Ints:
        """A user keeps one link of each technology, or one in all without aggregation."""
        net = self.net
        group = 2 * net.user[links] + (net.is_wifi[net.ap[links]] & net.aggregation)
        return np.asarray(links[np.unique(group, return_index=True)[1]])

    def intensify(self) -> bool:
        return ascend(self) if self.net.n_users > EFFORT.large_users else restart(self)

    def rule_out_levels(self, steps: int) -> bool:
        return bool(self.net.gamma) and rule_out_high_levels(self, steps)

    def tighten(self, splits: int, steps: int) -> Floats:
        """The next call goes on from this one's multipliers."""
        self.multipliers_mbps = super().tighten(splits, steps)
        return self.multipliers_mbps

    @cached_property
    def _evaluator(self) -> Any:
        return self.search_from(self.best.flow_mbps, self.best.levels, 1)


@cache
def warm_up() -> None:
    with compiling(WholeHeuristic.part):
        heuristic = WholeHeuristic(network_of(sample_problem()))
        heuristic.tighten(1, 1)
        heuristic.offer(np.sign(heuristic.best.flow_mbps), np.zeros(heuristic.net.n_users, bool))
