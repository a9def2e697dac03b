"""The master problem's Lagrangian bound without its LP, for networks too large for a dense basis.

The subgradient method lowers the bound of pricing, with momentum m and a falling step size:

    d = m·d + (1 - m)·(A·x - b)
    y = y + step size·d

A step costs one knapsack for each AP, so its time grows only as the network does.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ..common.copies import count_originals
from .bonuses import Goal
from .column_generation import count_rows, make_master
from .domain import root_domain
from .formulations import formulation_of
from .minimums import level_to_split_at
from .open_nodes import OpenNodes
from .params import STEP


@dataclass(frozen=True)
class Interval:
    bound_mbps: float
    low: float
    high: float
    duals: Floats
    step_size: float

    def __lt__(self, other: "Interval") -> bool:
        """The highest bound is first in a heap."""
        return self.bound_mbps > other.bound_mbps


class Subgradient:
    def __init__(self, best: Goal) -> None:
        self.best, self.exhausted = best, False
        duals = np.zeros(count_rows(best.with_copies))
        self.intervals = OpenNodes(Interval(best.bound_mbps, *best.levels, duals, STEP.first_size))

    @property
    def has_work(self) -> bool:
        """Whether there is an interval for one more thread."""
        return not self.exhausted and self.intervals.peek(0, 1) is not None

    def run(self, batches: int) -> None:
        """Take so many batches of steps, each on the interval of T with the highest bound."""
        best = self.best
        for _ in range(batches):
            if best.finished or not (worst := self.intervals.take(best.value_mbps)):
                break
            self.exhausted = worst.step_size < STEP.last_size
            self.intervals.replace(worst, [worst] if self.exhausted else self._improved(worst))
        best.update_bound(self.intervals.bound_mbps)

    def _improved(self, interval: Interval) -> list[Interval]:
        low = max(interval.low, self.best.levels[0])
        high = self.best.narrowed_high(low, interval.high)
        if low > high:
            return []
        interval = replace(interval, low=low, high=high)
        if level := level_to_split_at(self.best.with_copies, low, high, among=True):
            return [replace(interval, high=level), replace(interval, low=level)]
        if interval.step_size >= STEP.split_at * (high - low) / high:
            return [self._take_steps(interval)]
        interval = replace(interval, step_size=STEP.growth * interval.step_size)
        return [replace(interval, high=(low + high) / 2), replace(interval, low=(low + high) / 2)]

    def _take_steps(self, interval: Interval) -> Interval:
        net, duals, bound_mbps = (self.best.with_copies, interval.duals.copy(), interval.bound_mbps)
        domain = root_domain(net, interval.low, interval.high)
        master = make_master(net, domain, net.n_users + 1, self.best.stop, solving=False)
        price = formulation_of(net).price
        direction, used = np.zeros(len(duals)), np.zeros(len(duals))
        value_mbps = interval.bound_mbps if net.has_minimums else self.best.value_mbps  # may be 0
        step_mbps = interval.step_size * value_mbps / count_originals(net)
        for _ in range(STEP.batch):
            used[:] = 0
            bound_mbps = min(bound_mbps, price(net, domain, master, duals, STEP.visits, used))
            if self.best.out_of_time:
                break
            direction += (1 - STEP.momentum) * (used - master.limit - direction)
            duals += step_mbps * direction
        step_size = STEP.shrink * interval.step_size
        return replace(interval, bound_mbps=bound_mbps, duals=duals, step_size=step_size)
