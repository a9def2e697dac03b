"""The incumbent: the best allocation so far, with what is proven about better ones."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...allocation import Allocation
from ...arrays import Floats
from ...problem import Problem
from ..common.copies import with_copies
from ..common.draft import equal_shares
from ..common.network import Network, highest_level, level_of, total_utility
from ..common.objectives import bounded_allocation, cutoff_of, is_sum_rate, value_of
from ..common.rate_limits import highest_rate_mbps


class Incumbent:
    """Every step of both solvers reads it and reports to it, from any thread.

    An allocation's value is its utility less the (links,) `cost_mbps` of the links that it uses.
    It starts from the (links,) flows `flow_mbps`, and a bound on the sum rate.
    """

    def __init__(
        self, net: Network, flow_mbps: Floats, sum_bound_mbps: float,
        cost_mbps: Floats | None = None, deadline_s: float = math.inf,
    ) -> None:  # fmt: skip
        self.net = net
        self.with_copies = with_copies(net)  # the network that bounds work on
        self.cost_mbps = np.zeros(len(net.ap)) if cost_mbps is None else cost_mbps
        self.deadline_s = deadline_s
        self.stop = np.zeros(1, bool)  # compiled code has no clock, and watches this
        self._lock = threading.Lock()
        self.flow_mbps, self.value_mbps = flow_mbps, self.value_of(flow_mbps)
        self.bound_mbps = self.sum_bound_mbps = sum_bound_mbps
        high = highest_level(net, sum_bound_mbps)
        self.levels = (0.0 if net.gamma else high, high)  # where a better allocation may lie
        self.is_sum_rate = is_sum_rate(net)
        if not self.is_sum_rate:
            self.bound_mbps = self.highest_value(high)
            self.keep(equal_shares(net))

    @property
    def level(self) -> float:
        return level_of(self.net, self.flow_mbps)

    @property
    def cutoff_mbps(self) -> float:
        """A bound this low proves the allocation optimal."""
        return cutoff_of(self.net, self.value_mbps)

    @property
    def proven(self) -> bool:
        return self.bound_mbps <= self.cutoff_mbps

    @property
    def out_of_time(self) -> bool:
        return time.perf_counter() >= self.deadline_s or bool(self.stop[0])

    @property
    def finished(self) -> bool:
        return self.proven or self.out_of_time

    @contextmanager
    def alarm(self) -> Iterator[None]:
        """Set `stop` at the deadline: how long a move takes cannot be told in advance."""
        timer = threading.Timer(self.deadline_s - time.perf_counter(), self.stop.fill, [True])
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

    def value_of(self, flow_mbps: Floats) -> float:
        return value_of(self.net, flow_mbps) - float(self.cost_mbps @ (flow_mbps > 0))

    def highest_value(self, level: float) -> float:
        """The value if every user had its highest rate at this level."""
        return total_utility(self.net, highest_rate_mbps(self.net, level))

    def level_reaching(self, value_mbps: float) -> float:
        """The inverse of `highest_value`, by bisection."""
        low, high = 0.0, float((self.net.demand_mbps / self.net.fairness_factor).max())
        while high - low > 1e-4 * high:
            middle = (low + high) / 2
            low, high = (middle, high) if self.highest_value(middle) < value_mbps else (low, middle)
        return high

    def narrowed_high(self, low: float, high: float) -> float:
        """The highest level that is worth a look in this interval; under `low` if none is."""
        return min(high, self.levels[1])

    def keep(self, flow_mbps: Floats) -> None:
        """Take these feasible (links,) flows if they are better."""
        value_mbps = self.value_of(flow_mbps)
        with self._lock:
            if value_mbps > self.value_mbps + 1e-9:
                self.flow_mbps, self.value_mbps = flow_mbps.copy(), value_mbps

    def update_bound(self, bound_mbps: float) -> None:
        """No allocation is better than both this and the incumbent."""
        with self._lock:
            self.bound_mbps = min(self.bound_mbps, max(self.value_mbps, bound_mbps))

    def update_levels(self, low: float, high: float) -> None:
        """Every better allocation has its level between these."""
        with self._lock:
            high = min(self.levels[1], high)
            self.levels = min(low, high), high

    def rule_out(self, level: float) -> None:
        """No allocation has a level above this one."""
        with self._lock:
            self.levels = min(self.levels[0], level), min(self.levels[1], level)
        self.update_bound(self.highest_value(level))

    def result(self, problem: Problem, note: str = "") -> Allocation:
        bounds_mbps = self.bound_mbps, self.sum_bound_mbps
        return bounded_allocation(problem, self.net, self.flow_mbps, *bounds_mbps, note)
