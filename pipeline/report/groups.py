"""The report's table of zones."""

from ..store.groups import zones_by_drop
from .cells import Section, interval, number
from .results import METRICS, Results, mean_of, where

WITH_INTERVALS = ("mean_rate_mbps", "satisfaction")


def zones_section(results: Results) -> Section:
    point = results.points[results.shown_point]
    table = zones_by_drop(results.table("users", point=results.shown_point))
    rows = []
    names = [zone.name for zone in point.config.room.zones]
    for name in [*names, ""]:
        if len(own := where(table, zone=name)):
            users = number(own["users"].sum() / point.config.drops)
            demand = number(own["demand_mbps"].mean())
            means = [interval(mean_of(own, column)) for column in WITH_INTERVALS]
            shares = [number(own[column].mean()) for column in ("outage_share", "lifi_share")]
            rows.append([name or "(in no zone)", users, demand, *means, *shares])
    text = (
        f"Under {point.name}. Idle users are left out. The number of users is a mean over all "
        "drops, and the rest are means over the drops in which a zone has users."
    )
    if empty := len(set(names) - set(table["zone"])):
        text += f" Zones that never had any are left out ({empty})."
    if point.config.movement.moves:
        text += " Users who move count for the zone in which they start."
    metrics = [METRICS[column] for column in (*WITH_INTERVALS, "outage_share")]
    header = ["Zone", "Users", "Mean demand (Mbit/s)", *metrics, "LiFi share of traffic"]
    return Section("By zone", f"{text} zones.csv has every configuration.", header, rows)
