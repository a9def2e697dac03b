"""What a rate adds to the objective, for compiled code."""

import math

from ..common.network import STARVED_MBPS, Network
from .jit import inlined


@inlined
def utility(worth: float, log_scale_mbps: float, rate_mbps: float) -> float:
    """U(r) = worth·r, or with a scale s above 0, worth·s·(1 + ln(r / s))."""
    if log_scale_mbps > 0:
        logarithm = math.log(max(rate_mbps, STARVED_MBPS) / log_scale_mbps)
        return worth * log_scale_mbps * (1 + logarithm)
    return worth * rate_mbps


@inlined
def wanted_mbps(
    worth: float, log_scale_mbps: float, multiplier: float, lowest: float, highest: float
) -> float:
    """The r from `lowest` to `highest` that maximises U(r) - multiplier·r."""
    if multiplier <= 0 or (log_scale_mbps == 0 and multiplier < worth):
        return highest
    return min(highest, max(lowest, worth * log_scale_mbps / multiplier))


@inlined
def copy_bonus_mbps(net: Network, user: int) -> float:
    """What a user earns for being served at all: its bonus if it is a copy, and else nothing."""
    return float(net.bonus_mbps[user] if net.reserved_mbps[user] > 0 else 0.0)
