"""A quick upper bound that knows about whole resource units.

Confine the level T to an interval and put prices on each AP's units, backhaul and seats. Each
user then picks its best option alone, and the sum is a bound whatever the prices (Lagrangian
duality). Subgradient steps improve the prices, and the worst interval is halved.
"""

import math

import numpy as np

from ...arrays import Floats
from ..jit import hot, jit
from ..network import Network
from .search import lowest_level
from .state import units_for

SLACK = 1e-9
UNITS, BACKHAUL, SEATS = range(3)


@jit
def level_range(net: Network, found_mbps: float, bound_mbps: float) -> tuple[float, float]:
    """The levels T at which the sum rate could lie between `found_mbps` and `bound_mbps`."""
    high, weights = 0.0, 0.0
    for i in range(len(net.row)):
        high, weights = max(high, net.demand_mbps[i] / net.weight[i]), weights + net.weight[i]
    if net.gamma == 0:
        return high, high
    high = min(high, bound_mbps / (net.gamma * weights))
    for i in range(len(net.row)):
        wifi = lifi = 0.0
        for k in range(net.first[i], net.first[i + 1]):
            j = net.ap[k]
            most = min(net.units[j] * net.per_ru_mbps[k], net.backhaul_mbps[j])
            wifi, lifi = (max(wifi, most), lifi) if net.is_wifi[j] else (wifi, max(lifi, most))
        most = max(wifi, lifi, net.beta * (wifi + lifi) if net.aggregation else 0.0)
        high = min(high, min(most, net.demand_mbps[i]) / (net.gamma * net.weight[i]))
    return min(high, lowest_level(net, found_mbps)), high


@jit
def tighten(
    net: Network, found_mbps: float, bound_mbps: float, splits: int, steps: int
) -> tuple[float, float, float]:
    """A bound no higher than `bound_mbps`, and the levels at which `found_mbps` may be beaten."""
    aps = len(net.units)
    prices, spans = np.zeros((splits + 1, 3, aps)), np.zeros((splits + 1, 2))
    bounds, work = np.full(splits + 1, bound_mbps), np.zeros((4, 3, aps))
    low, high = level_range(net, found_mbps, bound_mbps)
    spans[0, 0], spans[0, 1] = low, high
    bounds[0] = min(bound_mbps, _descend(net, low, high, prices[0], found_mbps, 2 * steps, work))
    count = 1
    for _ in range(splits):
        worst = 0
        for n in range(count):
            worst = n if bounds[n] > bounds[worst] else worst
        if bounds[worst] <= found_mbps * (1 + 1e-6):
            break
        new = worst
        if spans[worst, 1] > spans[worst, 0] * (1 + 1e-6):
            new, count = count, count + 1
            _copy(prices[worst], prices[new])
            middle = 0.5 * (spans[worst, 0] + spans[worst, 1])
            spans[new, 0], spans[new, 1], spans[worst, 1] = middle, spans[worst, 1], middle
            bounds[new] = bounds[worst]
        for n in (worst, new):
            bound = _descend(net, spans[n, 0], spans[n, 1], prices[n], found_mbps, steps, work)
            bounds[n] = min(bounds[n], bound)
    bound, first, last = found_mbps, high, low
    for n in range(count):
        if bounds[n] > found_mbps:
            bound, first, last = (
                max(bound, bounds[n]),
                min(first, spans[n, 0]),
                max(last, spans[n, 1]),
            )
    return bound, min(first, last), last


@hot
def _copy(source: Floats, target: Floats) -> None:
    for kind in range(3):
        for j in range(source.shape[1]):
            target[kind, j] = source[kind, j]


@hot
def _descend(
    net: Network, low: float, high: float, best: Floats, goal_mbps: float, steps: int, work: Floats
) -> float:
    """Improve the (3, APs) prices `best`, each for an AP's whole supply. Returns their bound."""
    prices, used, direction, per_item = work[0], work[1], work[2], work[3]
    _copy(best, prices)
    best_bound, stride = np.inf, 1.0
    for step in range(steps):
        bound = _dual(net, low, high, prices, used, per_item)
        if bound < best_bound:
            best_bound = bound
            _copy(prices, best)
        else:
            stride *= 0.85
        if best_bound <= goal_mbps:
            break
        norm = 1e-12
        for kind in range(3):
            for j in range(len(net.units)):
                excess = used[kind, j] - 1 + (0.6 * direction[kind, j] if step else 0.0)
                direction[kind, j] = excess if excess > 0 or prices[kind, j] > 0 else 0.0
                norm += direction[kind, j] ** 2
        length = stride * (bound - 0.995 * goal_mbps) / max(norm, 1e-3)
        for kind in range(3):
            for j in range(len(net.units)):
                prices[kind, j] = max(0.0, prices[kind, j] + length * direction[kind, j])
    return best_bound


@hot
def _dual(
    net: Network, low: float, high: float, prices: Floats, used: Floats, share: Floats
) -> float:
    """The bound at these prices; `used` gets the share of each supply that users would take."""
    bound, lightest = 0.0, 1.0
    for i in range(len(net.row)):
        lightest = min(lightest, net.weight[i])
    for j in range(len(net.units)):
        # A seat is a user that has this AP alone, and so takes at least its floor in backhaul.
        seats = min(net.units[j], net.backhaul_mbps[j] / max(net.gamma * low * lightest, SLACK))
        share[UNITS, j] = 1 / max(net.units[j], 1)
        share[BACKHAUL, j] = 1 / max(net.backhaul_mbps[j], SLACK)
        share[SEATS, j] = 1 / max(math.floor(seats + SLACK), 1)
        for kind in range(3):
            bound, used[kind, j] = bound + prices[kind, j], 0.0
    for i in range(len(net.row)):
        top = min(net.demand_mbps[i], high * net.weight[i])
        bound += _choose(
            net, i, min(top, net.gamma * low * net.weight[i]), top, prices, used, share
        )
    return bound


@hot
def _choose(
    net: Network, i: int, floor: float, top: float, prices: Floats, used: Floats, share: Floats
) -> float:
    """A user's best rate less what it pays, with its use added to `used`."""
    best, link, units, rate = (-np.inf if net.gamma > 0 else 0.0), -1, 0, 0.0
    wifi, lifi, wifi_cost, lifi_cost, wifi_most, lifi_most = -1, -1, np.inf, np.inf, 0.0, 0.0
    for k in range(net.first[i], net.first[i + 1]):
        j, per_ru = net.ap[k], net.per_ru_mbps[k]
        unit_cost = prices[UNITS, j] * share[UNITS, j]
        flow_cost = prices[BACKHAUL, j] * share[BACKHAUL, j]
        most, cost = min(top, net.units[j] * per_ru, net.backhaul_mbps[j]), unit_cost / per_ru
        if net.is_wifi[j]:
            wifi_most = max(wifi_most, most)
            wifi, wifi_cost = (
                (k, cost + flow_cost) if cost + flow_cost < wifi_cost else (wifi, wifi_cost)
            )
        else:
            lifi_most = max(lifi_most, most)
            lifi, lifi_cost = (
                (k, cost + flow_cost) if cost + flow_cost < lifi_cost else (lifi, lifi_cost)
            )
        margin, seat = 1 - flow_cost - cost, prices[SEATS, j] * share[SEATS, j]
        if most < floor - SLACK or margin * (most if margin > 0 else floor) - seat <= best:
            continue
        # The value is concave in the units, so it peaks at the fewest, the most, or one less.
        fewest, full = units_for(floor, per_ru), units_for(most, per_ru)
        for count in (fewest, max(fewest, full - 1), full):
            flow = min(count * per_ru * (1 + SLACK), most) if flow_cost < 1 else floor
            value = flow * (1 - flow_cost) - count * unit_cost - seat
            if value > best:
                best, link, units, rate = value, k, count, flow
    most = min(top, net.beta * (wifi_most + lifi_most))
    if net.aggregation and wifi >= 0 and lifi >= 0 and most >= floor - SLACK:
        # Two links are worth having only if each carries at least 1 - beta of their sum.
        part = net.beta if wifi_cost < lifi_cost else 1 - net.beta
        margin = net.beta - part * wifi_cost - (1 - part) * lifi_cost
        flow = (most if margin > 0 else floor) / net.beta
        if flow * margin > best:
            for k, carried in ((wifi, flow * part), (lifi, flow * (1 - part))):
                j = net.ap[k]
                used[UNITS, j] += carried / net.per_ru_mbps[k] * share[UNITS, j]
                used[BACKHAUL, j] += carried * share[BACKHAUL, j]
            return float(flow * margin)
    if link >= 0:
        j = net.ap[link]
        used[UNITS, j] += units * share[UNITS, j]
        used[BACKHAUL, j] += rate * share[BACKHAUL, j]
        used[SEATS, j] += share[SEATS, j]
    return best
