"""The search over levels T: anneal at one, price the result exactly, choose the next."""

import numpy as np

from ...arrays import Floats, Ints
from ..jit import Records, hot, inner, jit
from ..network import Network
from ..rates import Flows, connect, fill, make_flows
from .moves import MOST_LIFTED, anneal
from .state import USER, State, load, make_state, uniform

SCAN = 0.4  # the share of rounds that climb through the levels; the rest stay near the best
SPREAD = 0.6  # how far those stray, as a share of the range of levels
HEAT = 0.03  # of the mean top rate
# A missed floor costs this many times its size, drawn anew each round: no one value suits all.
PENALTY = (3.0, 9.0)


@jit
def search(
    net: Network, cost_mbps: Floats, start_mbps: Floats, low: float, high: float, rounds: int,
    moves: int, seed: int,
) -> Ints:  # fmt: skip
    """(links,) resource units with a high sum rate less the costs of the links in use.

    It starts from the (links,) flows `start_mbps`, and tries levels from `low` to `high`.
    """
    s, f, users = make_state(net, cost_mbps, seed), make_flows(net), len(net.row)
    best, current = _plan_of(net, start_mbps), _plan_of(net, start_mbps)
    saved, work = np.zeros(MOST_LIFTED, USER), np.zeros(MOST_LIFTED + len(s.aps) + users, np.int64)
    units, best_value, best_level = np.zeros(len(net.ap), np.int64), -np.inf, low
    scan = max(1, int(SCAN * rounds))
    for turn in range(rounds + 1):
        if turn <= scan:
            level = low + (high - low) * turn / scan
        else:
            spread = (high - low) * SPREAD * (1 - 0.5 * (turn - scan) / (rounds - scan))
            level = best_level + spread * (uniform(s) - 0.3) * uniform(s)
            level = min(high, max(level, 0.5 * best_level))
        s.totals[0].penalty = PENALTY[0] + (PENALTY[1] - PENALTY[0]) * uniform(s)
        load(net, s, current if turn <= scan else best, level)
        heat = 0.0
        for i in range(users):
            heat += HEAT * s.users[i].top_mbps / users
        anneal(s, moves if turn else 0, heat, net.aggregation, current, saved, work)
        value, reached = _settle(net, s, f, current, level)
        if value > best_value - 1e-9 and reached > 0:
            best_value, best_level = value, reached
            low = min(high, max(low, lowest_level(net, value)))
            _keep(s, f, best, units)
    return units


@hot
def _keep(s: State, f: Flows, plan: Records, units: Ints) -> None:
    for i in range(len(plan)):
        plan[i] = s.users[i]
    for k in range(len(units)):
        units[k] = 0
    for k in f.link:
        if k >= 0:
            units[k] = s.links[k].units


@hot
def lowest_level(net: Network, sum_rate_mbps: float) -> float:
    """No level T below this one reaches the sum rate."""
    level = 0.0
    for _ in range(8):
        total = slope = 0.0
        for i in range(len(net.row)):
            total += min(net.demand_mbps[i], level * net.weight[i])
            slope += net.weight[i] if level * net.weight[i] < net.demand_mbps[i] else 0.0
        if total >= sum_rate_mbps or slope == 0:
            break
        level += (sum_rate_mbps - total) / slope
    return level


@inner
def _plan_of(net: Network, flow_mbps: Floats) -> Records:
    """Each user's links among those with flow; -1 where it has none."""
    plan = np.zeros(len(net.row), USER)
    for i in range(len(plan)):
        user = plan[i]
        user.main = user.second = -1
        for k in range(net.first[i], net.first[i + 1]):
            if flow_mbps[k] > 0 and user.main < 0:
                user.main = k
            elif flow_mbps[k] > 0 and net.aggregation:
                user.second, user.fixed_mbps = k, flow_mbps[k]
                user.top_mbps = net.beta * (flow_mbps[k] + flow_mbps[user.main])
    return plan


@hot
def _settle(net: Network, s: State, f: Flows, plan: Records, level: float) -> tuple[float, float]:
    """The true value of a plan and its level, at the better of `level` and the most it bears."""
    load(net, s, plan, level)
    value = _price(net, s, f)[0]
    if net.gamma == 0:
        return value, level
    fits = _fits(s)
    low, high = (level, 1.3 * level) if fits else (0.0, level)
    for _ in range(7):
        middle = 0.5 * (low + high) if low > 0 else 0.8 * high
        load(net, s, plan, middle)
        low, high = (middle, high) if _fits(s) else (low, middle)
    load(net, s, plan, low if low > 0 else high)
    other, other_level = _price(net, s, f)
    if other > value:
        return other, other_level
    load(net, s, plan, level)
    return _price(net, s, f)


@hot
def _fits(s: State) -> bool:
    short = 0.0
    for j in range(len(s.aps)):
        short += s.aps[j].short_mbps
    return short < 1e-7


@hot
def _price(net: Network, s: State, f: Flows) -> tuple[float, float]:
    cost = 0.0
    for slot in range(len(f.link)):
        user = s.users[slot // 2]
        k = user.second if slot % 2 else user.main
        f.link[slot] = k if k >= 0 and s.links[k].units > 0 else -1
        if f.link[slot] >= 0:
            f.capacity_mbps[slot] = s.links[k].units * s.links[k].per_ru_mbps
            cost += s.links[k].cost_mbps
    connect(net, f)
    total, level = fill(net, f, np.inf)
    return (total - cost if level > 0 else -np.inf), level
