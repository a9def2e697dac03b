"""The steps of `flada-plus`, around the best allocation found so far."""

import math

import numpy as np

from ...allocation import STOPPING_GAP
from ...arrays import Floats, Ints
from ..flada import flada_rates
from ..network import Network, sum_rate_mbps
from ..rates import best_rates
from .bound import tighten
from .search import search

ROUNDS = 24  # at effort 1
MOVES_A_NEIGHBOUR = 4.2


class Incumbent:
    """The best allocation so far, at first FLADA's, by sum rate less the costs of its links."""

    def __init__(self, net: Network, cost_mbps: Floats | None = None) -> None:
        self.net = net
        self.cost_mbps = np.zeros(len(net.ap)) if cost_mbps is None else cost_mbps
        self.rate_mbps, self.bound_mbps = flada_rates(net)
        self.value_mbps = sum_rate_mbps(net, self.rate_mbps) - float(
            self.cost_mbps @ (self.rate_mbps > 0)
        )
        self.levels = (0.0, 0.0)  # where a better allocation may lie

    def offer(self, units: Ints) -> None:
        """Keep these (links,) resource units, at their best rates, if they fit and are better."""
        if (np.bincount(self.net.ap, units, len(self.net.units)) > self.net.units).any():
            return
        rates, total = best_rates(self.net, units)
        value = total - float(self.cost_mbps @ (rates > 0))
        served = self.net.gamma == 0 or np.bincount(self.net.user, rates).all()
        if served and value > self.value_mbps + 1e-9:
            self.rate_mbps, self.value_mbps = rates, value

    def tighten(self, splits: int, steps: int) -> None:
        bound, low, high = tighten(self.net, self.value_mbps, self.bound_mbps, splits, steps)
        self.bound_mbps, self.levels = bound, (low, high)

    @property
    def cutoff_mbps(self) -> float:
        """A bound this low proves the allocation optimal."""
        return self.value_mbps * (1 + STOPPING_GAP)

    @property
    def proven(self) -> bool:
        return self.bound_mbps <= self.cutoff_mbps


def improve(
    best: Incumbent, start_mbps: Floats, levels: tuple[float, float], effort: float, seed: int = 0
) -> None:
    """Search from these (links,) flows, between these levels."""
    users = len(best.net.row)
    rounds = max(2, round(ROUNDS * effort**0.5))
    # Each user needs more moves as its neighbourhood grows, from one room to three.
    moves = math.ceil(MOVES_A_NEIGHBOUR * effort * users * min(max(users, 10), 30) / rounds)
    best.offer(search(best.net, best.cost_mbps, start_mbps, *levels, rounds, moves, seed))


def solve(best: Incumbent, effort: float, start_mbps: Floats | None = None) -> Incumbent:
    """Narrow the levels down, search them, and tighten the bound on the result."""
    if not best.proven:
        best.tighten(4, 12)
    if not best.proven:
        improve(best, best.rate_mbps if start_mbps is None else start_mbps, best.levels, effort)
    if not best.proven:
        best.tighten(math.ceil(8 * effort**0.5), math.ceil(16 * effort**0.5))
    return best
