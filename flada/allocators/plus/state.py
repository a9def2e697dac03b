"""What the search's states have in common, with whole resource units and divisible airtime."""

import math
from typing import Any

import numpy as np

from ...arrays import Records
from ..common.network import Network
from ..common.rate_limits import highest_rate_mbps, lowest_rate_mbps
from ..kernels.jit import inlined, record
from ..kernels.utility import utility
from .minimums import set_minimum
from .params import MINIMUMS

SLACK = 1e-10


# Under logarithms, a lowest rate of this share of the highest rate gets everyone a resource unit.
LEAST_RATE = 1e-6


TOTALS = record(
    "seed aggregation lamps_per_user weighted has_minimums repairing move",
    "beta log_scale_mbps penalty_factor value_mbps",
)


def make_totals(net: Network, seed: int) -> Records:
    weighted = (net.worth != 1).any()
    whole = (1 + seed, net.aggregation, net.lamps_per_user, weighted, net.has_minimums, 0, 0)
    penalty_factor = MINIMUMS.penalty_factor if net.has_minimums else 1.0
    return np.array([(*whole, net.beta, net.log_scale_mbps, penalty_factor, 0.0)], TOTALS)


@inlined
def utility_within_mbps(state: Any, index: int, capacity_mbps: float) -> float:
    """The utility of a user's highest rate, or of this capacity if that is less."""
    user = state.users[index]
    return utility(user.worth, state.totals[0].log_scale_mbps, min(capacity_mbps, user.max_mbps))


@inlined
def units_for(flow_mbps: float, per_ru_mbps: float) -> int:
    """The fewest resource units that carry a flow, forgiving rounding errors."""
    return math.ceil(flow_mbps / per_ru_mbps * (1 - SLACK))


@inlined
def set_limits(state: Any, net: Network, index: int, level: float, is_reserved: int) -> None:
    """Set a user's lowest and highest rate for this level, and the scale of its utility."""
    user = state.users[index]
    highest = highest_rate_mbps(net, level, index)
    user.max_mbps = highest
    user.min_mbps = lowest_rate_mbps(net, level, index)
    user.scale_mbps = user.worth * highest
    if net.log_scale_mbps > 0:
        user.min_mbps = max(user.min_mbps, LEAST_RATE * highest)
        user.scale_mbps = user.worth * net.log_scale_mbps
    if net.has_minimums:
        set_minimum(state, net, index, is_reserved)
