"""A user's lowest and highest rate at a fairness level T.

The fairness rule and the demand R confine the rate r of a user with the factor φ:

    γ·T·φ <= r <= min(R, T·φ)

A level at which γ·T·φ exceeds some demand is infeasible. `lowest_rate_mbps` stops at the demand, so
that the range is never empty. Where T may lie anywhere in an interval, the lowest rate is that at
its low end, and the highest that at its high end. Compiled code calls these functions too.

The copy of a user also has a reserved rate. Its range is empty at a level that allows less.

Three kinds of code use the inverse or the slope of these limits, and so rely on their being linear
in T. They have to follow if a limit gets another form:

    the highest feasible level    `highest_level`, kernels/rates/fill.py, `Heuristic.tighten`
    T as a variable of an LP      plus/divisible/fixed_links.py, exact/divisible/, paper/
    where to branch on T          `Brancher._level`
"""

from typing import Any

import numpy as np

from .network import Network

EVERYONE = slice(None)


def lowest_rate_mbps(net: Network, level: float, user: Any = EVERYONE) -> Any:
    fair_mbps = np.minimum(net.demand_mbps[user], net.gamma * level * net.fairness_factor[user])
    return np.maximum(fair_mbps, net.reserved_mbps[user])


def highest_rate_mbps(net: Network, level: float, user: Any = EVERYONE) -> Any:
    return np.minimum(net.demand_mbps[user], level * net.fairness_factor[user])


def required_rate_mbps(net: Network, level: float, user: int) -> float:
    """The lowest rate, at a level that is known to ask no user for more than its demand.

    It rounds differently from `lowest_rate_mbps`, so swapping the two changes answers.
    """
    return float(net.gamma * (level * net.fairness_factor[user]))
