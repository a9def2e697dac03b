"""Proofs that a level T is out of reach, which bound every user's rate at once.

Offer a reward for giving each user its floor. If the APs, each packed at its best, cannot earn
all the rewards together, then no allocation serves everyone. Rewards are raised for the users
who get left out, so they gather on the most crowded part of the floor.
"""

import math
import time
from functools import cache

import numpy as np

from ...arrays import Floats
from ..common.network import Network, network_of, sample_problem
from ..kernels.compiled import compiling
from ..kernels.knapsack import Knapsack, make_knapsack
from .market import UNITS, Market, earned_share
from .ways import Ways, count_ways, list_ways

MOST_WORK = 20_000_000  # ways times units, beyond which one step would take a tenth of a second
MARGIN = 1e-6  # against rounding errors
# A step multiplies a reward by up to exp(STRIDE), and shrinks as the root of the steps taken.
STRIDE, STEPS_TO_SLOW = 1.8, 3
WARM_STEPS = 60  # a level that starts from another's rewards begins with the stride of this step
MOMENTUM = 0.9
# The steps swing around the best rewards, so their recent mean is tried now and then.
STEPS_AVERAGED, STEPS_BETWEEN_MEANS = 15, 10
LOWEST_LOGARITHM = -12.0  # below the highest reward's, so that nothing is too low to come back


@cache
def warm_up() -> None:
    with compiling("levels"):
        LevelProver(network_of(sample_problem())).attempt(1.0, 1, math.inf)


class LevelProver:
    """Tries levels of one network, each from the rewards and prices that the last one left."""

    def __init__(self, net: Network) -> None:
        self.net, self.steps = net, 0
        self.logarithms = np.zeros(0)  # of the users' rewards, then of the priced APs' prices

    def can_try(self, level: float) -> bool:
        return count_ways(self.net, level) * int(self.net.units.max()) <= MOST_WORK

    def rules_out(self, level: float, steps: int, deadline_s: float = math.inf) -> bool:
        """Whether no allocation has this level or a higher one. False proves nothing."""
        warm_up()
        return self.attempt(level, steps, deadline_s)

    def attempt(self, level: float, steps: int, deadline_s: float) -> bool:
        net, users, ways = self.net, len(self.net.row), list_ways(self.net, level)
        if len(np.unique(ways.ways["user"])) < users:
            return True
        market, priced = _make_market(net, ways), np.unique(ways.ways["priced"])
        priced = priced[priced >= 0]
        sack = _make_sack(net, ways)

        def proves(logarithms: Floats) -> bool:
            values = np.exp(logarithms)
            market.reward[:] = values[:users]
            market.price[priced] = values[users:].reshape(len(priced), market.price.shape[1])
            return earned_share(net, ways, market, sack) < 1 - MARGIN

        taken_before = WARM_STEPS
        if len(self.logarithms) != users + market.price[priced].size:
            # At first, a priced AP costs about what the users that it can hold would bring.
            holds = np.minimum(
                net.backhaul_mbps / (net.gamma * level * net.weight.mean()), net.units
            )
            each = np.repeat(holds[priced] / market.price.shape[1], market.price.shape[1])
            self.logarithms, taken_before = np.log(np.concatenate([np.ones(users), each])), 0
        now, mean, direction = (
            self.logarithms,
            self.logarithms.copy(),
            np.zeros_like(self.logarithms),
        )
        for step in range(1, steps + 1):
            self.steps += 1
            if (step % STEPS_BETWEEN_MEANS == 0 and proves(mean)) or proves(now):
                return True
            if time.perf_counter() >= deadline_s:
                break
            wanting = np.concatenate([1 - market.served, market.taken[priced].ravel() - 1])
            direction += (1 - MOMENTUM) * (wanting.clip(-1, 1) - direction)
            now += STRIDE / math.sqrt(1 + (taken_before + step) / STEPS_TO_SLOW) * direction
            np.maximum(now - now[:users].max(), LOWEST_LOGARITHM, out=now)
            mean += (now - mean) / min(step, STEPS_AVERAGED)
        return False


def _make_sack(net: Network, ways: Ways) -> Knapsack:
    """Its first load is that of no AP, for which any user may be an option."""
    unpacked = len(np.unique(ways.ways["user"][: ways.first[1]]))
    groups = max(unpacked, int(np.bincount(net.ap).max()))
    return make_knapsack(groups, int(net.units.max()), int(np.diff(ways.first).max()))


def _make_market(net: Network, ways: Ways) -> Market:
    aps, counts, unit_supplies = ways.unit_shares.shape
    return Market(
        reward=np.zeros(len(net.row)),
        price=np.zeros((aps, UNITS + unit_supplies)),
        unit_cost=np.zeros((aps, counts)),
        served=np.zeros(len(net.row)),
        units_taken=np.zeros((aps, counts)),
        taken=np.zeros((aps, UNITS + unit_supplies)),
    )
