"""A planner's questions: what each change to a site does, and what holds its rate back.

The study's first sweep is the site as planned, and each later one is a change to it.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from flada.admission import ADMITTED, IDLE
from flada.estimate import Estimate, mean_interval
from flada.problem import TECHNOLOGIES
from flada.scenario.rules import Rules
from flada.scenario.site import Site

from ..config.points import Label, Point, text_of
from .cells import Section, interval, number
from .intervals import difference_interval
from .links import links_of
from .results import METRICS, Results, mean_of, per_drop, walk_bound_caveat, where

RATE, SHOWN = "sum_rate_mbps", ("satisfaction", "jain_index", "outage_share")
AT_LIMIT = 0.99  # of a demand, a backhaul or the fairness cap


class Case(NamedTuple):
    """The site as planned, under one allocator and one value of each axis."""

    title: str
    planned: int  # its point
    changes: dict[str, int]  # the points to set against it, by their labels


def planning_sections(results: Results) -> Iterator[Section]:
    found = cases(results)
    for case in found:
        suffix = f", under {case.title}" if len(found) > 1 else ""
        yield _changes(results, case, suffix)
        setup = results.setup(case.planned)
        if not setup.crowd.time_grid.moving:
            yield _limits(setup.rules, results.table("users", point=case.planned), suffix)


def cases(results: Results) -> list[Case]:
    """Nothing is averaged over an axis: each value gets a case, or a row among the changes."""
    found = []
    for name in results.allocators:
        sweeps: dict[str, dict[int, Point]] = defaultdict(dict)
        for index, point in enumerate(results.points):
            if point.config.allocator.name == name:
                sweeps[point.sweep][index] = point
        first, *later = sweeps.values()
        varied = [key for key, values in _axes(first).items() if len(values) > 1]
        for index, planned in first.items():
            changes: dict[str, int] = {}
            for sweep in later:
                changes |= _rivals(planned, _axes(first), sweep)
            found.append(Case(_labelled(name, planned, varied), index, changes))
    return found


def _rivals(
    planned: Point, planned_axes: dict[str, set[Label]], sweep: dict[int, Point]
) -> dict[str, int]:
    """A later sweep's points that agree with the planned one on the axes that both have alike."""
    axes = _axes(sweep)
    shared = [key for key in axes if axes[key] == planned_axes.get(key)]
    own = [key for key in axes if key not in shared]
    return {
        _labelled(point.sweep, point, own): index
        for index, point in sweep.items()
        if all(point.axes[key] == planned.axes[key] for key in shared)
    }


def _axes(sweep: dict[int, Point]) -> dict[str, set[Label]]:
    points = list(sweep.values())
    return {key: {point.axes[key] for point in points} for key in points[0].axes}


def _labelled(name: str, point: Point, keys: list[str]) -> str:
    return ", ".join([name, *(f"{key} = {text_of(point.axes[key])}" for key in keys)])


def gains_mbps(results: Results, case: Case) -> dict[str, Estimate]:
    """Each change's sum rate less the planned one's, paired by drop."""
    before = per_drop(results.drops, RATE, point=case.planned)
    return {
        label: difference_interval(per_drop(results.drops, RATE, point=point), before)
        for label, point in case.changes.items()
    }


def _changes(results: Results, case: Case, suffix: str) -> Section:
    planned = results.points[case.planned].sweep
    gains = gains_mbps(results, case)
    points = {planned: case.planned} | case.changes
    rates = {label: mean_of(results.drops, RATE, point=point) for label, point in points.items()}
    rows = []
    for label, point in points.items():
        own = where(results.drops, point=point)
        gain_text = interval(gains[label]) if label in gains else "–"
        means = [number(per_drop(own, column).mean()) for column in SHOWN]
        bound_share = number(100 * own["bound_ratio"].mean())
        rows.append([label, interval(rates[label]), gain_text, *means, bound_share])
    text = f"The site {planned} carries {number(rates[planned].value)} Mbit/s."
    if losses := [(gain.value, name) for name, gain in gains.items() if gain.sign < 0]:
        text += f" With {min(losses)[1]}, it carries {number(-min(losses)[0])} Mbit/s less."
    if wins := [(gain.value, name) for name, gain in gains.items() if gain.sign > 0]:
        text += f" Of the changes tried, {max(wins)[1]} gains most: {number(max(wins)[0])} Mbit/s."
    else:
        text += " No change that was tried shows a clear gain."
    return Section(
        f"What each change does{suffix}",
        f"{text} Means over drops, with 95 % intervals; differences are paired by drop."
        + walk_bound_caveat(results.drops),
        [
            *("Site", METRICS[RATE], f"Difference from {planned}"),
            *(METRICS[column] for column in SHOWN),
            "Share of the proven bound (%)",
        ],
        rows,
    )


def _limits(rules: Rules, users: pd.DataFrame, suffix: str) -> Section:
    shares = user_limits(rules, users) | ap_limits(rules.site, users)
    return Section(
        f"What holds the rate back{suffix}",
        f"For the site as planned. Within {100 * (1 - AT_LIMIT):.0f} % of a limit counts as at it. "
        "Each user is counted once; an AP can be at both of its limits. Lifting one limit gains "
        "only until the next is met, which the table above shows.",
        ["Who", "Share (%)"],
        [[label, _percent(share)] for label, share in shares.items()],
    )


def _percent(shares: pd.Series) -> str:
    return interval(mean_interval(shares).within(0, 1).scaled(100))


def user_limits(rules: Rules, users: pd.DataFrame) -> dict[str, pd.Series]:
    """Each drop's share of users by why they get no more."""
    users = users[users["status"] != IDLE]
    rate, served = users["rate_mbps"], users["status"] == ADMITTED
    level = rate / users["demand_mbps"] if rules.fairness == "satisfaction" else rate
    lowest = level.where(served).groupby(users["drop"]).transform("min")
    reasons = {
        "Users with no link or no resource unit": ~served,
        "Users whose demand is met": rate >= AT_LIMIT * users["demand_mbps"],
        "Users at the fairness cap": (rules.gamma * level >= AT_LIMIT * lowest) & (rules.gamma > 0),
        "Users held back by their APs": pd.Series(True, users.index),
    }
    first = pd.Series(np.argmax(list(reasons.values()), axis=0), users.index)
    return {label: (first == k).groupby(users["drop"]).mean() for k, label in enumerate(reasons)}


def ap_limits(site: Site, users: pd.DataFrame) -> dict[str, pd.Series]:
    """Each drop's share of APs that have no backhaul, or no units, to spare."""
    shares = {}
    drops = users["drop"].unique()
    links = links_of(users).join(users["drop"])
    for kind, label in zip(TECHNOLOGIES, ("WiFi APs", "Lamps"), strict=True):
        if not (count := site.technology.count(kind)):
            continue
        used = links[links["kind"] == kind].groupby(["drop", "ap"])[["mbps", "units"]].sum()
        ap = [site.names.index(name) for _, name in used.index]
        limits = {
            "at their backhaul's limit": used["mbps"] >= AT_LIMIT * site.backhaul_mbps[ap],
            "with every resource unit in use": used["units"] >= AT_LIMIT * site.resource_units[ap],
        }
        for text, flags in limits.items():
            at_limit = flags.groupby(level="drop").sum().reindex(drops, fill_value=0)
            shares[f"{label} {text}"] = at_limit / count
    return shares
