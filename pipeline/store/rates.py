"""The rates of all users of all drops, taken together."""

import pandas as pd

from flada.metrics import is_active, low_percentile

POOLED_P5 = "pooled_p5_rate_mbps"
RATE_COLUMNS = ("point", "drop", "demand_mbps", "rate_mbps", "present_s")


def active_rates(users: pd.DataFrame) -> pd.DataFrame:
    """As in a drop's metrics, idle and absent users are left out."""
    return users.loc[is_active(users), ["point", "drop", "rate_mbps"]]


def with_pooled_p5(summary: pd.DataFrame, users: pd.DataFrame) -> pd.DataFrame:
    by_point = active_rates(users).groupby("point")["rate_mbps"]
    percentiles_mbps = {point: low_percentile(rates.to_numpy()) for point, rates in by_point}
    return summary.assign(**{POOLED_P5: summary["point"].map(percentiles_mbps).astype(float)})
