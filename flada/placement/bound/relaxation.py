"""An LP that every plan, with any allocation of the search's drops, is a solution of.

It buys fractions of APs in patches of the ceiling, and shares them out freely among the users.
It knows no interference, no fairness rule and no loss from aggregation.
"""

import math
import warnings

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from ...arrays import Floats, Ints
from ...scenario.setup import Setup
from ..brief import Brief
from ..sample import Sample
from .offers import Market

# Far more than the solver's tolerances.
SAFETY = 1e-4


class Relaxation:
    def __init__(self, market: Market, everything: Setup, sample: Sample, brief: Brief) -> None:
        patches, offers = market
        demand_mbps = sample.demand_mbps.ravel()[offers.user]
        drop = offers.user // sample.demand_mbps.shape[1]
        backhaul_mbps = np.array([everything.site.backhaul_mbps[p.aps].max() for p in patches])
        is_wifi = np.array([p.technology == "wifi" for p in patches])
        # The share of its demand that a user could get from one AP that it has to itself.
        alone = np.minimum(
            np.minimum(offers.rate_mbps, backhaul_mbps[offers.patch]) / demand_mbps, 1
        )
        most_links = np.where(is_wifi, 1, everything.rules.lamps_per_user)[offers.patch]

        aps = cp.Variable(len(patches), bounds=[0, np.array([p.most_aps for p in patches], float)])
        links = cp.Variable(len(offers.user), nonneg=True)  # in units of `alone`
        served = cp.multiply(alone, links)

        by_user = _sums(offers.user)[0]
        by_technology, of_technology = _sums(2 * offers.user + is_wifi[offers.patch])
        by_patch, of_patch = _sums(drop * len(patches) + offers.patch)
        patch = offers.patch[of_patch]
        flow_mbps = cp.multiply(demand_mbps, served)
        self.rules = [
            by_user @ served <= 1,
            by_technology @ links <= most_links[of_technology],
            links <= aps[offers.patch],
            by_patch @ cp.multiply(1 / offers.rate_mbps, flow_mbps) <= aps[patch],
            by_patch @ cp.multiply(1 / np.maximum(backhaul_mbps, 1e-9)[offers.patch], flow_mbps)
            <= aps[patch],
        ]
        users_with_demand = np.count_nonzero(sample.demand_mbps, axis=1)
        # Summed over the drops, which keeps the solver's numbers near 1.
        self.satisfaction = (1 / users_with_demand[drop]) @ served
        self.drops = len(sample.drops)
        prices = np.array([0 if p.is_installed else brief.prices[p.technology] for p in patches])
        self.unit_price = min(brief.prices.values())
        self.cost = (prices / self.unit_price) @ aps

    def least_cost(self, satisfaction: float, time_limit_s: float) -> float | None:
        """Infinite if no plan reaches this; None if the solver gives no sure answer in time."""
        reached = self.satisfaction >= (satisfaction - SAFETY) * self.drops
        cost = _solved(cp.Problem(cp.Minimize(self.cost), [*self.rules, reached]), time_limit_s)
        return None if cost is None else max(0.0, cost - SAFETY) * (1 - SAFETY) * self.unit_price

    def most_satisfaction(self, time_limit_s: float) -> float | None:
        """At any cost."""
        most = _solved(cp.Problem(cp.Maximize(self.satisfaction), self.rules), time_limit_s)
        return None if most is None else min(1.0, most / self.drops + SAFETY)


def _sums(group: Ints) -> tuple[csr_array, Ints]:
    """The matrix that adds up each group's entries, and one entry of each group."""
    _, first, row = np.unique(group, return_index=True, return_inverse=True)
    ones: Floats = np.ones(len(group))
    return csr_array((ones, (row, np.arange(len(group))))), first


def _solved(problem: cp.Problem, time_limit_s: float) -> float | None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")  # the status says so
        try:
            problem.solve(cp.CLARABEL, time_limit=time_limit_s, tol_gap_rel=1e-6, tol_feas=1e-7)
        except cp.SolverError:
            return None
    if problem.status == cp.INFEASIBLE:
        return math.inf
    return float(problem.value) if problem.status == cp.OPTIMAL else None
