"""What a planner asks for."""

import math
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

from ..errors import InputError
from ..limits import MAX_ACCESS_POINTS

MOST_COST = 1e12
# Sums of prices such as 0.1 are off by this share.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Brief:
    target: float | None  # a mean satisfaction; None under a budget
    budget: float  # infinite under a target
    prices: dict[str, float]  # by technology, of those that may be bought

    def cost(self, counts: dict[str, int]) -> float:
        return total_cost(self.prices, counts)

    def affordable(self, kind: str, money: float) -> int:
        """How many APs of this kind the money buys; below 0 if it is a debt."""
        return math.floor(min(money / self.prices[kind] + ROUNDING, MAX_ACCESS_POINTS))

    def allows(self, cost: float) -> bool:
        return cost <= self.budget * (1 + ROUNDING)


def total_cost(prices: dict[str, float], counts: dict[str, int]) -> float:
    """Summed as decimals, so that three at 0.1 are within a budget of 0.3."""
    return float(sum(Decimal(str(price)) * counts.get(kind, 0) for kind, price in prices.items()))


def checked_brief(
    satisfaction: float | None, budget: float | None, lamp_cost: float, wifi_cost: float
) -> Brief:
    if (satisfaction is None) == (budget is None):
        raise InputError("give either satisfaction or budget")
    prices = {
        kind: positive(name, cost, MOST_COST)
        for kind, name, cost in (("lifi", "lamp_cost", lamp_cost), ("wifi", "wifi_cost", wifi_cost))
        if cost != math.inf
    }
    if not prices:
        raise InputError("lamp_cost and wifi_cost are both infinite, which leaves nothing to place")
    if budget is None:
        return Brief(positive("satisfaction", satisfaction, 1), math.inf, prices)
    return Brief(None, positive("budget", budget, MOST_COST), prices)


def positive(name: str, value: object, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) <= most:
        raise InputError(f"{name} is {value!r}; allowed: a number above 0, up to {most:g}")
    return float(value)
