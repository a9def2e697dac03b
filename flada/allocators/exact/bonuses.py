"""The first stage under `guarantees`: bounding the sum of the bonuses, with rates worth nothing.

That sum can take only some values. So a bound may be rounded down to the next of them, which closes
most nodes long before their LP is solved. The second stage then knows the highest sum.
"""

import threading

import numpy as np

from ...arrays import Floats
from ..common.network import Network, total_utility, user_rates_mbps
from ..common.objectives import cutoff_of
from ..common.rate_limits import highest_rate_mbps
from ..kernels.incumbent import Incumbent
from ..plus import heuristic_for, solve
from .minimums import JUST_UNDER, needed_levels

MOST_SUMS = 100_000  # more lie so close together that rounding to them gains nothing
MARGIN = 1e-7  # as a share of all bonuses, for the rounding errors of a bound


class BonusGoal:
    """The incumbent, as the tree and the subgradient method see it in this stage."""

    def __init__(self, best: Incumbent) -> None:
        self.best = best
        self.stop = best.stop
        self.net = _without_worth(best.net)
        self.with_copies = _without_worth(best.with_copies)
        self.sums_mbps = attainable_sums_mbps(best.net.bonus_mbps)
        self.margin_mbps = MARGIN * float(best.net.bonus_mbps.sum())
        self.rates_bound_mbps = _rates_bound_mbps(best)
        self.bound_mbps = float(best.net.bonus_mbps.sum())
        self._lock = threading.Lock()
        self.update_bound(best.bound_mbps)

    @property
    def levels(self) -> tuple[float, float]:
        return self.best.levels

    @property
    def value_mbps(self) -> float:
        return total_utility(self.net, user_rates_mbps(self.net, self.best.flow_mbps))

    @property
    def cutoff_mbps(self) -> float:
        """A bound this low leaves no higher sum than the incumbent's."""
        if self.sums_mbps is None:
            return cutoff_of(self.net, self.value_mbps)
        above = np.searchsorted(self.sums_mbps, self.value_mbps + 2 * self.margin_mbps)
        return float(self.sums_mbps[above] - 2 * self.margin_mbps)

    @property
    def out_of_time(self) -> bool:
        return self.best.out_of_time

    @property
    def finished(self) -> bool:
        return self.bound_mbps <= self.cutoff_mbps or self.best.finished

    def highest_value(self, level: float) -> float:
        return total_utility(self.net, highest_rate_mbps(self.net, level))

    def narrowed_high(self, low: float, high: float) -> float:
        """A level above all those that minimums need only raises the lowest rates."""
        needed = needed_levels(self.with_copies)
        high = min(high, self.levels[1])
        return min(high, max(low, float(needed[needed <= high].max(initial=0.0)) / JUST_UNDER))

    def update_bound(self, bound_mbps: float) -> None:
        """No allocation that beats the incumbent has a higher sum than both this and its own."""
        bound_mbps = max(bound_mbps, self.value_mbps) + self.margin_mbps
        if self.sums_mbps is not None:
            under = np.searchsorted(self.sums_mbps, bound_mbps, "right") - 1
            bound_mbps = self.sums_mbps[under] + self.margin_mbps / 2
        with self._lock:
            self.bound_mbps = min(self.bound_mbps, float(bound_mbps))
        self.best.update_bound(self.bound_mbps + self.rates_bound_mbps)


Goal = Incumbent | BonusGoal


def attainable_sums_mbps(bonus_mbps: Floats) -> Floats | None:
    """The sums of all subsets in rising order, and then infinity; None if there are too many."""
    resolution_mbps = 1e-3 * MARGIN * bonus_mbps.sum()
    sums_mbps = np.zeros(1)
    for bonus in bonus_mbps[bonus_mbps > 0].tolist():
        sums_mbps = np.sort(np.append(sums_mbps, sums_mbps + bonus), kind="stable")
        sums_mbps = sums_mbps[np.diff(sums_mbps, append=np.inf) > resolution_mbps]
        if len(sums_mbps) > MOST_SUMS:
            return None
    return np.append(sums_mbps, np.inf)


def _without_worth(net: Network) -> Network:
    return net._replace(worth=np.zeros(net.n_users))


def _rates_bound_mbps(best: Incumbent) -> float:
    """The most that the rates can add, whichever minimums are met."""
    none = np.zeros(best.net.n_users)
    net = best.net._replace(
        has_minimums=False, min_rate_mbps=none, bonus_mbps=none, constant_mbps=0.0
    )
    return solve(heuristic_for(net, deadline_s=best.deadline_s), 1.0).best.bound_mbps
