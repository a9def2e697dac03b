"""Users' results by zone."""

import pandas as pd

from flada.metrics import group_metrics, is_active

from .tables import means_of

ZONE_METRICS = ("demand_mbps", "mean_rate_mbps", "satisfaction", "outage_share", "lifi_share")


def zones_by_drop(users: pd.DataFrame) -> pd.DataFrame:
    """A row for each point, zone and drop that has users there. Those in no zone have the name "".

    As in a drop's metrics, idle and absent users are left out.
    """
    users = users[is_active(users)]
    groups = users.assign(zone=users["zone"].fillna("")).groupby(["point", "zone", "drop"])
    table = groups.agg(users=("user", "size"), demand_mbps=("demand_mbps", "mean"))
    metrics = group_metrics(users, groups.ngroup().to_numpy(), len(table))
    return table.assign(**metrics).reset_index()


def zone_summary(users: pd.DataFrame) -> pd.DataFrame:
    """Each point's and zone's means over the drops with users there; `users` is over all drops."""
    groups = zones_by_drop(users).groupby(["point", "zone"])
    summary = means_of(groups[list(ZONE_METRICS)])
    drops = users.groupby("point")["drop"].nunique()
    summary.insert(0, "users", groups["users"].sum().div(drops, level="point"))
    return summary.reset_index()
