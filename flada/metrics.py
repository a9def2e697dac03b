"""Every metric of what users receive, for a drop or for any group of its users.

Idle and absent users are left out, and unserved users count as zeros. A metric that is undefined,
such as the satisfaction of nobody, is NaN.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Bools, Floats, Ints
from .objective import is_met

HEADLINE = ("sum_rate_mbps", "jain_index", "satisfaction", "energy_efficiency_mbit_per_j")
LOW_SHARE = 0.05  # of the users, who get at most the 5th percentile
GUARANTEES_MET = "guarantees_met_share"
ON_TIME, LOST = "on_time_share", "lost_share"
DELAY_PERCENTILES = {"delay_p50_ms": 50, "delay_p95_ms": 95, "delay_p99_ms": 99}
DELAY_METRICS = (ON_TIME, LOST, *DELAY_PERCENTILES)
# Columns as in users.parquet: demand_mbps and rate_mbps, and optionally wifi_mbps, lifi_mbps and
# min_rate_mbps. Users who move also have present_s, outage_s and, with minimums, minimum_met_s.
# Their rates are means over their stay.
Users = Mapping[str, ArrayLike]


def drop_metrics(users: Users, power_w: float, duration_s: float = 1.0) -> dict[str, float]:
    """Of all users of a drop, whose APs together draw `power_w`. Only a walk has a duration."""
    rate_mbps = np.asarray(users["rate_mbps"], float)
    sum_rate_mbps = float((rate_mbps * _present_s(users)).sum() / duration_s)
    everyone = np.zeros(len(rate_mbps), np.int64)
    return {
        "sum_rate_mbps": sum_rate_mbps,
        **{name: float(values[0]) for name, values in group_metrics(users, everyone, 1).items()},
        "p5_rate_mbps": low_percentile(rate_mbps[is_active(users)]),
        "power_w": power_w,
        "energy_efficiency_mbit_per_j": ratio(sum_rate_mbps, power_w),
    }


def group_metrics(users: Users, group: Ints, groups: int) -> dict[str, Floats]:
    """(groups,) values of each metric. `group` is the number of each user's group."""
    active = is_active(users)

    def column(name: str) -> Floats:
        return np.asarray(users[name], float)[active]

    def total(values: Floats | None = None) -> Floats:
        return np.asarray(np.bincount(group[active], values, groups), float)

    count = total()
    rate_mbps = column("rate_mbps")
    present_s = _present_s(users)[active]
    squares = count * total(rate_mbps**2)
    with np.errstate(invalid="ignore"):  # 0 / 0 is undefined
        metrics = {
            "mean_rate_mbps": total(rate_mbps) / count,
            # Where users get nothing at all it is 0, since leaving that out would flatter.
            "jain_index": total(rate_mbps) ** 2 / np.where(squares > 0, squares, count),
            "satisfaction": total(rate_mbps / column("demand_mbps")) / count,
            "outage_share": total(_outage_s(users)[active]) / total(present_s),
        }
        if "min_rate_mbps" in users:
            has_minimum = column("min_rate_mbps") > 0
            met_s = np.where(has_minimum, _minimum_met_s(users)[active], 0.0)
            metrics[GUARANTEES_MET] = total(met_s) / total(present_s * has_minimum)
        if "wifi_mbps" in users:
            wifi_mbit = total(column("wifi_mbps") * present_s)
            lifi_mbit = total(column("lifi_mbps") * present_s)
            carried_mbit = wifi_mbit + lifi_mbit
            lost_mbit = carried_mbit - total(rate_mbps * present_s)
            metrics["wifi_share"] = wifi_mbit / carried_mbit
            metrics["lifi_share"] = lifi_mbit / carried_mbit
            metrics["aggregation_loss_share"] = (lost_mbit / carried_mbit).round(12) + 0.0
    return metrics


def delay_metrics(
    delay_ms: Floats, deadline_ms: Floats, group: Ints, groups: int
) -> dict[str, Floats | Ints]:
    """(groups,) values from (frames,) arrays. A frame that never arrives has a delay of NaN.

    It counts as infinitely late. A percentile is the least delay that so many frames keep to.
    """
    count = np.bincount(group, minlength=groups)
    is_lost = np.isnan(delay_ms)
    with np.errstate(invalid="ignore"):  # 0 / 0 is undefined
        metrics: dict[str, Floats | Ints] = {
            "frame_count": count,
            ON_TIME: np.bincount(group, delay_ms <= deadline_ms, groups) / count,
            LOST: np.bincount(group, is_lost, groups) / count,
        }
    delay_ms = np.where(is_lost, np.inf, delay_ms)
    ordered_ms = np.append(delay_ms[np.lexsort((delay_ms, group))], np.nan)
    for name, percent in DELAY_PERCENTILES.items():
        above = count * (100 - percent) // 100
        metrics[name] = ordered_ms[np.where(count > 0, count.cumsum() - 1 - above, -1)]
    return metrics


def low_percentile(rates_mbps: Floats) -> float:
    """The 5th, as `numpy.quantile` gives it, which would take as long as all other metrics."""
    if not (count := len(rates_mbps)):
        return math.nan
    return float(np.interp(LOW_SHARE * (count - 1), np.arange(count), np.sort(rates_mbps)))


def is_active(users: Users) -> Bools:
    """(users,) who wants something, and is there at some time."""
    return (np.asarray(users["demand_mbps"], float) > 0) & (_present_s(users) > 0)


def _present_s(users: Users) -> Floats:
    return _or_standing(users, "present_s", np.ones(np.shape(users["demand_mbps"])))


def _outage_s(users: Users) -> Floats:
    return _or_standing(users, "outage_s", np.asarray(users["rate_mbps"], float) <= 0)


def _minimum_met_s(users: Users) -> Floats:
    minimum_mbps = np.minimum(np.asarray(users["min_rate_mbps"], float), users["demand_mbps"])
    return _or_standing(
        users, "minimum_met_s", is_met(np.asarray(users["rate_mbps"]), minimum_mbps)
    )


def _or_standing(users: Users, name: str, standing: ArrayLike) -> Floats:
    """Users who stand lack the columns of a walk, and count as staying for one second."""
    if name not in users:
        return np.asarray(standing, float)
    moving = np.asarray(users[name], float)
    return np.asarray(np.where(np.isnan(moving), standing, moving), float)


def ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan
