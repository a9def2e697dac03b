"""What no plan can beat on the search's drops."""

import math

from ..brief import ROUNDING, Brief
from ..clock import Clock
from ..sample import Sample
from ..venue import Venue
from .offers import Market, fine_market, pooled_market
from .relaxation import Relaxation

# The LP's size. Finer patches than this add under 2 % to the bound, and much to the time.
FEWEST_OFFERS, OFFERS_A_USER = 30_000, 3
# The pooled LP is small, and is solved even when time is up.
POOLED_LIMIT_S = 60.0
# Less time than this is not enough for the fine one.
FINE_SECONDS_A_USER = 1e-3


class Limits:
    """They start loose, and each step tightens them."""

    def __init__(self, venue: Venue, sample: Sample, brief: Brief, clock: Clock) -> None:
        self.least_cost = 0.0
        self.most_satisfaction = 1.0
        self._venue = venue
        self._sample = sample
        self._brief = brief
        self._clock = clock
        self._everything = venue.setup_with_everything()

    def pool(self, satisfaction: float, *, with_ceiling: bool) -> None:
        """Bound the cost of this satisfaction, and `with_ceiling` the satisfaction at any cost."""
        market = pooled_market(self._venue, self._everything, self._sample)
        self._tighten(market, satisfaction, with_ceiling, POOLED_LIMIT_S)

    def refine(self, satisfaction: float, effort: float, *, with_ceiling: bool) -> None:
        users = self._sample.demand_mbps.size
        if self._clock.left_s > FINE_SECONDS_A_USER * users:
            most_offers = round(max(effort * FEWEST_OFFERS, OFFERS_A_USER * users))
            market = fine_market(self._venue, self._everything, self._sample, most_offers)
            self._tighten(
                market, satisfaction, with_ceiling, self._clock.left_s / (1 + with_ceiling)
            )

    def _tighten(
        self, market: Market, satisfaction: float, with_ceiling: bool, limit_s: float
    ) -> None:
        if not len(market.offers.user):
            self.most_satisfaction = 0.0
            return
        if limit_s <= 0:
            return
        relaxation = Relaxation(market, self._everything, self._sample, self._brief)
        if (cost := relaxation.least_cost(satisfaction, limit_s)) is not None:
            self.least_cost = max(self.least_cost, next_whole_cost(self._brief, cost))
        if with_ceiling and (most := relaxation.most_satisfaction(limit_s)) is not None:
            self.most_satisfaction = min(self.most_satisfaction, most)


def next_whole_cost(brief: Brief, cost: float) -> float:
    """The least that whole APs can cost, from this on."""
    if cost in (0, math.inf):
        return cost
    cheap, dear = min(brief.prices.values()), max(brief.prices.values())
    return min(
        count * dear + cheap * max(0, math.ceil((cost - count * dear) / cheap - ROUNDING))
        for count in range(1 + math.ceil(cost / dear))
    )
