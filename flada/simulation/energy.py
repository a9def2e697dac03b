"""Putting access points to sleep."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ..admission import admit
from ..allocation import Allocation, amended
from ..allocators import allocate
from ..arrays import Bools, Floats
from ..errors import InputError
from ..objective import minimums_met, weighted_sum_mbps
from ..power import PowerModel, per_ap_w
from ..problem import Problem, lone_rates_mbps

# Up to this many APs, every set that could win is tried.
MOST_APS_FOR_ALL_SETS = 10
# Beyond them: sets kept at each size, times the number of APs.
BEAM_BUDGET = 50
ROUNDING = 1e-9  # a share that is missed by less is kept


def save_energy(
    problem: Problem,
    power: PowerModel,
    keep_share: float = 0.9,
    allocator: Callable[[Problem], Allocation] = allocate,
) -> Allocation:
    """Find the most bits per joule, when APs that serve nobody sleep.

    Everyone who is served with all APs awake stays served, and keeps its minimum if that is met.
    It judges one instant, and knows nothing of handovers.

    Args:
        problem: the `Problem` to solve.
        power: the `PowerModel` of its APs.
        keep_share: from 0 to 1, how much of the sum rate with all APs awake must be kept. With
            weights, as much of the weighted sum must be kept too.
        allocator: a function from a `Problem` to an `Allocation`; by default flada-plus.

    Returns:
        An `Allocation` that gives the sleeping APs no user.
    """
    if not 0 <= keep_share <= 1:
        raise InputError(f"keep_share is {keep_share!r}; allowed: a number from 0 to 1")
    search = _SleepSearch(problem, power, keep_share, allocator)
    if len(problem.ap_names) <= MOST_APS_FOR_ALL_SETS:
        search.try_all_sets()
    else:
        beam_search(len(problem.ap_names), lambda awake: search.attempt(awake).efficiency)
    return search.best


def capacities_mbps(problem: Problem, rate_per_ru_mbps: Floats) -> Floats:
    """(APs,) the most that each can carry at any of these (..., APs) rates."""
    best_mbps = rate_per_ru_mbps.max(axis=tuple(range(rate_per_ru_mbps.ndim - 1)), initial=0.0)
    return lone_rates_mbps(best_mbps, problem.resource_units, problem.backhaul_mbps)


def beam_search(aps: int, efficiency_with: Callable[[Bools], float | None]) -> None:
    """Try sets of awake APs, one fewer at each step. None says that a set will not do."""
    beam = [tuple(range(aps))]
    while beam:
        smaller = sorted({(*s[:k], *s[k + 1 :]) for s in beam for k in range(len(s))})
        tried = {s: efficiency_with(np.isin(np.arange(aps), s)) for s in smaller}
        scores = {s: efficiency for s, efficiency in tried.items() if efficiency is not None}
        beam = sorted(scores, key=lambda s: -scores[s])[: max(1, BEAM_BUDGET // aps)]


class _Attempt(NamedTuple):
    efficiency: float | None  # None if these APs will not do
    bound_mbps: float  # on their sum rate


class _SleepSearch:
    def __init__(
        self,
        problem: Problem,
        power: PowerModel,
        keep_share: float,
        allocator: Callable[[Problem], Allocation],
    ) -> None:
        self.problem, self.power, self.allocator = problem, power, allocator
        self.best = self.full = allocator(problem)
        self.served, self.aps = self.full.rate_mbps > 0, len(problem.ap_names)
        self.least_mbps = keep_share * self.full.sum_rate_mbps * (1 - ROUNDING)
        self.keep_share = keep_share * (1 - ROUNDING)
        self.capacity_mbps = capacities_mbps(problem, problem.rate_per_ru_mbps)

    def efficiency(self, allocation: Allocation) -> float:
        return allocation.sum_rate_mbps / max(self.power.draw_w(allocation, sleep=True), 1e-12)

    def try_all_sets(self) -> None:
        """In the order of what each could reach. A set's bound holds for its subsets too."""
        sets = np.array(list(product((True, False), repeat=self.aps)), bool)[1:]
        idle_w = per_ap_w(self.power, "idle_w", self.problem.ap_names)
        asleep_w = per_ap_w(self.power, "asleep_w", self.problem.ap_names)
        least_w = np.maximum(np.where(sets, idle_w, asleep_w).sum(axis=1), 1e-12)
        most_mbps = np.minimum(sets @ self.capacity_mbps, self.problem.demand_mbps.sum())
        untried = np.ones(len(sets), bool)
        while (hopeful := untried & (most_mbps >= self.least_mbps)).any():
            promise = np.where(hopeful, most_mbps / least_w, -1.0)
            index = int(promise.argmax())
            if promise[index] <= self.efficiency(self.best):
                return
            untried[index], subsets = False, ~(sets & ~sets[index]).any(axis=1)
            most_mbps[subsets] = np.minimum(
                most_mbps[subsets], self.attempt(sets[index]).bound_mbps
            )

    def keeps_service(self, rate_mbps: Floats) -> bool:
        """Whether these (users,) rates leave the users enough of what they had."""
        problem, full_mbps = self.problem, self.full.rate_mbps
        least_mbps = self.keep_share * weighted_sum_mbps(problem, full_mbps)
        return bool(
            (rate_mbps[self.served] > 0).all()
            and (minimums_met(problem, rate_mbps) >= minimums_met(problem, full_mbps)).all()
            and weighted_sum_mbps(problem, rate_mbps) >= least_mbps
        )

    def attempt(self, awake: Bools) -> _Attempt:
        problem = self.problem
        reduced = replace(problem, resource_units=problem.resource_units * awake)
        if self.capacity_mbps @ awake < self.least_mbps or not admit(reduced)[self.served].all():
            return _Attempt(None, np.inf)
        found = self.allocator(reduced)
        bound_mbps = np.inf if found.upper_bound_mbps is None else found.upper_bound_mbps
        if found.sum_rate_mbps < self.least_mbps or not self.keeps_service(found.rate_mbps):
            return _Attempt(None, bound_mbps)
        if (efficiency := self.efficiency(found)) > self.efficiency(self.best):
            self.best = amended(
                found,
                problem=problem,
                upper_bound_mbps=self.full.upper_bound_mbps,
                objective_bound=self.full.objective_bound,
            )
        return _Attempt(efficiency, bound_mbps)


def most_attempts(aps: int) -> int:
    """How often `save_energy` may call its allocator."""
    if aps <= MOST_APS_FOR_ALL_SETS:
        return int(2**aps)
    return 1 + max(1, BEAM_BUDGET // aps) * aps * (aps + 1) // 2
