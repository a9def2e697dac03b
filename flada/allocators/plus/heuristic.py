"""The search and the quick bound on one network, for the steps of `flada-plus` and for `exact`."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..common.draft import equal_shares
from ..common.network import Network
from ..kernels.incumbent import Incumbent
from ..kernels.levels.params import CHECK
from ..kernels.rates.fill import GOLDEN
from ..paper.flada import flada_rates
from .minimums import earns_bonus, start_with_minimums
from .params import ASCENT, EFFORT, MINIMUMS, PAUSE, PRIMAL
from .quick_bound import make_quick_bound


class Work(NamedTuple):
    """In one round of the search."""

    moves: int
    repairs: int  # the most moves that a repair may make
    repair_cost: float = 0.0  # the moves that later rounds give up for each of those


class Heuristic(ABC):
    """It improves `best`, which is FLADA's allocation at first.

    A subclass for each kind of resource unit supplies the search itself.
    """

    part: str  # of the compiled code
    bound_intervals: Callable[..., None]  # the quick bound, compiled into that part
    make_search: Callable[..., Any]

    def __init__(
        self, net: Network, cost_mbps: Floats | None = None, deadline_s: float = math.inf
    ) -> None:
        start = _start(net, deadline_s - time.perf_counter())
        self.net = net
        self.best = Incumbent(net, *start, cost_mbps, deadline_s)
        self.multipliers_mbps = np.zeros((len(net.units), 3))  # where the quick bound starts
        neighbours = min(max(net.n_users, EFFORT.neighbours[0]), EFFORT.neighbours[1])
        moves = EFFORT.moves_a_neighbour * net.n_users * neighbours / EFFORT.rounds
        self.work = self.work_for(moves)
        if net.has_minimums:  # a repair would give up minimums to reach a higher level
            self.work = Work(math.ceil(MINIMUMS.moves * self.work.moves), 0)

    @abstractmethod
    def work_for(self, moves: float) -> Work:
        """A round's usual moves, adjusted to the size of the network and to its objective."""

    def search_from(
        self, start_mbps: Floats, levels: tuple[float, float], rounds_a_pass: int, seed: int = 0
    ) -> Any:
        """A search for `improve`, from these (links,) flows and the minimums that they meet."""
        search = self.make_search(self.best, start_mbps, levels, rounds_a_pass, seed)
        if self.net.has_minimums:
            start_with_minimums(search, earns_bonus(self.net, start_mbps))
        return search

    @abstractmethod
    def improve(self, search: Any, rounds: range, moves: int, repairs: int = 0) -> None:
        """Run these rounds of a search. Round 0 only evaluates its start."""

    @abstractmethod
    def offer(self, units: Floats, preferred: Bools) -> None:
        """Find the best flows for these (links,) resource units, and keep them if they win.

        The minimums of the (users,) who are preferred are served first.
        """

    def usable_links(self, links: Ints) -> Ints:
        """Those of an earlier allocation's links from which a search can start."""
        return links

    def intensify(self) -> bool:
        """Further steps after the first pass, if this kind has any. Returns whether any ran."""
        return False

    def rule_out_levels(self, steps: int) -> bool:
        """Prove high levels infeasible, if this kind can. Returns whether any was."""
        return False

    def tighten(self, splits: int, steps: int) -> Floats:
        """Run the quick bound. Returns the multipliers of the interval with the highest bound."""
        net, best = self.best.with_copies, self.best
        if net.gamma and best.is_sum_rate:
            best.rule_out(best.bound_mbps / (net.gamma * net.fairness_factor.sum()))
        work = make_quick_bound(net, *best.levels, best.bound_mbps, splits)
        work.multipliers[0] = self.multipliers_mbps
        size = max(1, PAUSE.link_steps // (2 * steps * len(net.ap) + 1))
        for first in range(0, splits + 1, size):
            if not best.out_of_time:
                end = min(first + size, splits + 1)
                self.bound_intervals(net, work, best.value_mbps, first, end, steps)
        lows, highs, bounds_mbps = zip(*work.intervals.tolist(), strict=True)
        best.update_bound(max(bounds_mbps))
        if better := [k for k, bound in enumerate(bounds_mbps) if bound > best.value_mbps]:
            best.update_levels(min(lows[k] for k in better), max(highs[k] for k in better))
        return np.asarray(work.multipliers[bounds_mbps.index(max(bounds_mbps))])

    def evaluate(self, start_mbps: Floats, level: float) -> tuple[Floats, float]:
        """The best flows on links that are feasible at this level, and the level of those flows."""
        search = self.search_from(start_mbps, (level, level), 1)
        self.improve(search, range(1), 0)
        return search.flow_mbps, float(search.progress["best_level"][0])

    def polish(
        self, start_mbps: Floats, level: float, rounds: int = ASCENT.polish_rounds, seed: int = 0
    ) -> None:
        """Anneal at one level, with its lowest rates as hard limits."""
        level *= 1 - 1e-11  # so that rates which just fit survive rounding errors
        search = self.search_from(start_mbps, (level, level), rounds, seed)
        search.progress["has_hard_limits"] = True
        self.improve(search, range(1 + rounds), self.work.moves)

    def search_near(
        self, start_mbps: Floats, reserved: Bools, levels: tuple[float, float], seed: int
    ) -> None:
        """A short search from (links,) flows and (users,) minimums that need not be feasible."""
        search = self.search_from(start_mbps, levels, PRIMAL.near_rounds, seed)
        start_with_minimums(search, reserved)
        moves = math.ceil(PRIMAL.near_moves * self.work.moves)
        repairs = math.ceil(PRIMAL.near_moves * self.work.repairs)
        self.improve(search, range(PRIMAL.near_rounds + 1), moves, repairs)

    def run_pass(self, seed: int) -> None:
        """One more pass from the incumbent. The seed also varies its length and its repairs."""
        is_long = seed % 2 == 0 and self.net.n_users < PRIMAL.many_users
        has_repairs = self.net.gamma > 0 and seed % 3 > 0
        moves = self.work.moves * (EFFORT.longer if is_long else 1)
        repairs = EFFORT.repairs_a_move * moves * has_repairs
        search = self.search_from(self.best.flow_mbps, self.best.levels, EFFORT.rounds, seed)
        self.improve(search, range(EFFORT.rounds + 1), moves, repairs)

    def raise_level(self, seed: int) -> None:
        """Try at length to repair the incumbent at a level somewhat above its own."""
        best, rise = self.best, 1 + CHECK.resolution
        low, high = best.level, min(best.levels[1], PRIMAL.most_rise * best.level)
        if high > rise * low and not best.finished:
            level = low + (high - low) * (seed * GOLDEN % 1)  # spread evenly, however many seeds
            search = self.search_from(best.flow_mbps, (level, rise * level), 2, seed)
            repairs = min(PRIMAL.repair_moves_a_user * self.net.n_users, PRIMAL.most_repair_moves)
            self.improve(search, range(1, 2), 0, repairs)
            if best.level > rise * low or search.progress["best_level"][0] >= level:
                rounds = range(2, EFFORT.rounds // 2)
                self.improve(search, rounds, self.work.moves, self.work.repairs)


def _start(net: Network, time_s: float) -> tuple[Floats, float]:
    """(links,) flows and a bound on the sum rate, without FLADA's LP if time is too short."""
    if time_s >= PAUSE.lp_s_a_squared_link * len(net.ap) ** 2:
        return flada_rates(net)
    return equal_shares(net), float(min(net.demand_mbps.sum(), net.backhaul_mbps.sum()))
