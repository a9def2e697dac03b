"""The report on a planned site: the answer, its rivals, and its parts."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from flada.estimate import Estimate
from flada.metrics import GUARANTEES_MET
from flada.placement.answer import (
    Facts,
    Service,
    details,
    headline,
    money,
    priority_lines,
    worst_served,
)
from flada.placement.layout import GRID, PLAN, WIFI_ALONE, counted
from flada.placement.parts import parts_list
from flada.problem import NOUNS

from ..config.placed import Placed, family_of
from ..store.groups import groups_by_drop
from ..store.planned import plan_checksum
from .cells import Section, interval
from .groups import zones_section
from .results import METRICS, Results, mean_of

RIVALS_AFTER_AN_EDIT = (
    "The other points were chosen before the scenario changed, so they are no fair rivals. "
    "The study's file lists their APs, the installed ones too, and an edit to the site's own "
    "list does not reach them."
)


class Option(NamedTuple):
    """One set of APs, as the study measured it."""

    counts: dict[str, int]  # of the new ones
    cost: float
    satisfaction: Estimate


def placed_of(results: Results) -> Placed:
    assert results.manifest.placement is not None
    return results.manifest.placement


def options(results: Results) -> dict[str, Option]:
    """By sweep, the plan first. Of a sweep with axes, its first configuration."""
    placed = placed_of(results)
    found: dict[str, Option] = {}
    for index, point in enumerate(results.points):
        if point.sweep not in found:
            counts = placed.new_aps(results.setup(index).site)
            satisfaction = mean_of(results.drops, "satisfaction", point=index)
            found[point.sweep] = Option(counts, placed.cost(counts), satisfaction)
    return found


def is_as_planned(results: Results) -> bool:
    return plan_checksum(results.points[0].config, results.setup(0)) == placed_of(results).checksum


def sentences(results: Results) -> list[str]:
    """The answer first."""
    placed = placed_of(results)
    plan = next(iter(options(results).values()))
    allocator = f"Rates are allocated by {results.points[0].config.allocator.name}."
    worst = _worst_served(results)
    if is_as_planned(results):
        answer = headline(placed, plan.counts, plan.satisfaction)
        return [answer, *worst, *details(placed, plan.counts), allocator]
    return [
        f"With {counted(plan.counts)}, at a cost of {money(plan.cost)}, the mean satisfaction is "
        f"{interval(plan.satisfaction)} under {results.points[0].name}.",
        *worst,
        "That is not quite the scenario that was planned, so the search's bound and verdict are "
        "left out. To get them, make the same change to the scenario that was given to flada "
        "place, and plan again under another name.",
    ]


def _worst_served(results: Results) -> list[str]:
    zones = {}
    if listed := results.points[0].config.room.zones:
        by_drop = groups_by_drop(results.table("users", point=0), "zone")
        means = by_drop.groupby("zone")[list(Service._fields)].mean()
        names = [zone.name for zone in listed if zone.name and zone.name in means.index]
        zones = {name: Service(*means.loc[name]) for name in names}
    lines = worst_served(mean_of(results.drops, "outage_share", point=0).value, zones)
    met_share = mean_of(results.drops, GUARANTEES_MET, point=0).value
    return lines + priority_lines(0 in results.weighted_points, met_share)


def placement_sections(results: Results) -> Iterator[Section]:
    yield Section("The plan", "", [], [], figure="plan")
    if results.points[0].config.room.zones:
        yield zones_section(results)
    yield _rivals(results)


def _rivals(results: Results) -> Section:
    placed = placed_of(results)
    found = options(results)
    rows = []
    for label, (counts, cost, satisfaction) in found.items():
        if label == family_of(label):
            new = [str(counts[kind]) for kind in NOUNS]
            rows.append([label, *new, money(cost), interval(satisfaction), str(satisfaction.drops)])
    text = _comparisons(placed, found) if is_as_planned(results) else [RIVALS_AFTER_AN_EDIT]
    header = ["", "New lamps", "New WiFi APs", "Cost", METRICS["satisfaction"], "Drops"]
    return Section("Cost against satisfaction", " ".join(text), header, rows, figure="cost")


def _comparisons(placed: Placed, found: dict[str, Option]) -> list[str]:
    text = []
    if GRID in found:
        shapes = [f"{c} × {r} for {NOUNS[kind]}s" for kind, (c, r) in sorted(placed.grid.items())]
        text.append(_against(placed, found, GRID, f"The best regular grid ({', '.join(shapes)})"))
    if WIFI_ALONE in found:
        text.append(_against(placed, found, WIFI_ALONE, WIFI_ALONE))
    if placed.stopped_by:
        text.append("The search was cut short, so rivals may be missing or not at their best.")
    if any(placed.installed.values()):
        text.append("Installed APs stay in all, and cost nothing.")
    return text


def _against(facts: Facts, found: dict[str, Option], label: str, who: str) -> str:
    rival = found[label]
    text = f"{who} gives {rival.satisfaction.value:.3f} at a cost of {money(rival.cost)}"
    if facts.target and rival.satisfaction.high < facts.target:
        return f"{text}, and misses the target."
    if facts.target and PLAN in found and rival.cost:
        return f"{text}; the plan costs {100 * found[PLAN].cost / rival.cost:.0f} % of that."
    return f"{text}."


def parts_section(results: Results) -> Section:
    parts = parts_list(results.setup(0), placed_of(results)).values()
    rows = []
    for name, kind, *position_m, zone, channel, installed, cost in zip(*parts, strict=True):
        position = ["–" if math.isnan(value_m) else f"{value_m:.2f}" for value_m in position_m]
        cost_text = "installed" if installed else money(cost)
        rows.append([name, NOUNS[kind], *position, zone or "–", str(channel), cost_text])
    text = "Positions are in metres. Each technology has its own channels."
    return Section("Parts", text, ["Name", "Kind", "x", "y", "z", "Zone", "Channel", "Cost"], rows)
