"""Users' results by zone or by class. `key` is "zone" or "class", the column that groups them."""

import pandas as pd

from flada.metrics import DELAY_METRICS, GUARANTEES_MET, group_metrics, is_active

from ..config.points import Point
from .tables import means_of

GROUP_FILES = {"zone": "zones.csv", "class": "classes.csv"}
GROUP_METRICS = (
    "demand_mbps", "mean_rate_mbps", "satisfaction", "outage_share", "lifi_share", GUARANTEES_MET,
    *DELAY_METRICS,
)  # fmt: skip


def grouped_users(users: pd.DataFrame, points: list[Point], key: str) -> pd.DataFrame:
    """The rows of the points that have zones, or classes."""
    if key not in users:
        return users[:0]
    if key == "zone":  # a user may be in none
        return users[users["point"].isin([k for k, p in enumerate(points) if p.config.room.zones])]
    return users[users[key].notna()]


def groups_by_drop(users: pd.DataFrame, key: str) -> pd.DataFrame:
    """A row for each point, group and drop that has users there. Those in no zone have the name "".

    As in a drop's metrics, idle and absent users are left out.
    """
    users = users[is_active(users)]
    groups = users.assign(**{key: users[key].fillna("")}).groupby(["point", key, "drop"])
    table = groups.agg(users=("user", "size"), demand_mbps=("demand_mbps", "mean"))
    metrics = group_metrics(users, groups.ngroup().to_numpy(), len(table))
    return table.assign(**metrics).reset_index()


def group_summary(users: pd.DataFrame, key: str, delays: pd.DataFrame) -> pd.DataFrame:
    """Each point's and group's means over the drops with users there; `users` is over all drops.

    `delays` is the table of these groups' delays by drop, which is empty without traffic.
    """
    by_drop = groups_by_drop(users, key)
    if len(delays):
        by_drop = by_drop.merge(delays[["point", key, "drop", *DELAY_METRICS]], how="left")
    groups = by_drop.groupby(["point", key])
    summary = means_of(groups[[name for name in GROUP_METRICS if name in by_drop]])
    drops = users.groupby("point")["drop"].nunique()
    summary.insert(0, "users", groups["users"].sum().div(drops, level="point"))
    return summary.reset_index()
