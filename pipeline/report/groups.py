"""The report's tables of zones and of classes."""

from collections.abc import Iterator

from flada.metrics import GUARANTEES_MET
from flada.scenario.demand import class_names

from ..config.points import short_names
from ..store.groups import grouped_users, groups_by_drop
from .cells import Section, interval, number
from .results import METRICS, Results, has_minimums, mean_of, where, with_caveat

WITH_INTERVALS = ("mean_rate_mbps", "satisfaction")
BY_CLASS = {GUARANTEES_MET: "minimums met", "mean_rate_mbps": "rate (Mbit/s)"}


def zones_section(results: Results) -> Section:
    point = results.points[results.shown_point]
    table = groups_by_drop(results.table("users", point=results.shown_point), "zone")
    columns = [*WITH_INTERVALS, *[GUARANTEES_MET] * has_minimums(table)]
    rows = []
    names = [zone.name for zone in point.config.room.zones]
    for name in [*names, ""]:
        if len(own := where(table, zone=name)):
            users = number(own["users"].sum() / point.config.drops)
            demand = number(own["demand_mbps"].mean())
            means = [interval(mean_of(own, column)) for column in columns]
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
    metrics = [METRICS[column] for column in (*columns, "outage_share")]
    header = ["Zone", "Users", "Mean demand (Mbit/s)", *metrics, "LiFi share of traffic"]
    return Section("By zone", f"{text} zones.csv has every configuration.", header, rows)


def class_sections(results: Results) -> Iterator[Section]:
    """One table, if any configuration has classes."""
    mixes = [point.config.demand for point in results.points if point.config.demand.model == "mix"]
    if not mixes:
        return
    users = grouped_users(results.table("users"), results.points, "class")
    if users.empty:
        return
    table = groups_by_drop(users, "class")
    shown = []
    for name in dict.fromkeys(name for demand in mixes for name in class_names(demand)):
        if len(own := where(table, **{"class": name})):
            shown += [(name, GUARANTEES_MET)] * has_minimums(own) + [(name, "mean_rate_mbps")]
    names = short_names(results.points)
    rows = [
        [with_caveat(names[point], where(results.drops, point=point))]
        + [interval(mean_of(own, column, **{"class": name})) for name, column in shown]
        for point, own in table.groupby("point")
    ]
    text = (
        "Means over the drops in which a class has users, with 95 % intervals. Idle users are left "
        "out. classes.csv has more metrics."
    )
    header = ["Configuration", *(f"{name}: {BY_CLASS[column]}" for name, column in shown)]
    if rows:
        yield Section("By class", text, header, rows)
