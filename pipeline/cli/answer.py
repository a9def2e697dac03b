"""An allocation as people read it: tables, and the reasons behind them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from flada import Allocation, Problem
from flada.admission import ADMITTED, IDLE, NO_UNIT, OUTAGE
from flada.allocation import link_columns, priority_columns
from flada.objective import has_weights, is_plain_sum_rate, minimums_mbps
from flada.problem import TECHNOLOGIES

AIMS = {
    "sum-rate": "; {weighted}sum {value:.1f} Mbit/s",
    "satisfaction": "; {weighted}mean satisfaction {value:.4f}",
    "proportional": "; {weighted}geometric mean {value:.2f} Mbit/s",
    "guarantees": "; guarantees {value:.4f}",
}
MOST_NAMED = 8
LINK = "{access_point}: {resource_units:.4g} RU, {rate_mbps:.1f}"
REASONS = {
    IDLE: "it wants nothing",
    OUTAGE: "it has no link to an access point with resource units and backhaul",
    NO_UNIT: "there are too few resource units for one each, and others have better links",
    ADMITTED: "with gamma = 0, the resources went to others",
}


def access_point_use(allocation: Allocation) -> list[dict[str, Any]]:
    units, load = allocation.resource_units.sum(axis=0), allocation.link_rate_mbps.sum(axis=0)
    problem = allocation.problem
    return [
        {
            "name": name,
            "resource_units_used": units[j].item(),
            "resource_units": int(problem.resource_units[j]),
            "backhaul_used_mbps": float(load[j]),
            "backhaul_mbps": float(problem.backhaul_mbps[j]),
        }
        for j, name in enumerate(problem.ap_names)
    ]


def _user_cells(problem: Problem, users: list[dict[str, Any]]) -> Iterator[list[str]]:
    """Each user's name, demand and rate, and its WiFi and its LiFi links."""
    technology = dict(zip(problem.ap_names, problem.technology, strict=True))
    for user, demand in zip(users, problem.demand_mbps, strict=True):
        cells = [user["name"], f"{demand:.1f}", f"{user['rate_mbps']:.1f}"]
        for kind in TECHNOLOGIES:
            links = [link for link in user["links"] if technology[link["access_point"]] == kind]
            cells.append("; ".join(map(LINK.format_map, links)) or "-")
        yield cells


def user_rows(allocation: Allocation, answer: dict[str, Any]) -> Iterator[list[Any]]:
    columns = {key: [user[key] for user in answer["users"]] for key in ("name", "status")}
    columns["demand_mbps"] = allocation.problem.demand_mbps.tolist()
    columns["rate_mbps"] = allocation.rate_mbps.tolist()
    columns |= priority_columns(allocation) | link_columns(allocation)
    yield list(columns)
    for row in zip(*columns.values(), strict=True):
        yield [round(cell, 6) if isinstance(cell, float) else cell for cell in row]


def describe(allocation: Allocation, answer: dict[str, Any]) -> Iterator[str]:
    problem, gap = allocation.problem, allocation.gap
    quality = "" if gap is None else f", at most {gap:.2%} below the optimum"
    aim = ""
    if not is_plain_sum_rate(problem) and problem.demand_mbps.any():
        weighted = "weighted " * has_weights(problem)
        aim = AIMS[problem.objective].format(weighted=weighted, value=allocation.objective_value)
    yield (
        f"{answer['algorithm']}: {allocation.sum_rate_mbps:.1f} of {problem.demand_mbps.sum():.1f} "
        f"Mbit/s wanted{aim}{', proven optimal' if allocation.proven_optimal else quality} "
        f"(gamma {problem.gamma:g} on {problem.fairness}, beta {problem.beta:g})"
    )
    if allocation.note:
        yield f"Note: {allocation.note}"
    rows = list(_user_cells(problem, answer["users"]))
    yield from _aligned(("user", "demand", "Mbit/s", "WiFi", "LiFi"), rows)
    uses = (
        "{name}",
        "{resource_units_used:.4g} of {resource_units}",
        "{backhaul_used_mbps:.1f} of {backhaul_mbps:g}",
    )
    rows = [[text.format(**ap) for text in uses] for ap in answer["access_points"]]
    yield from _aligned(("access point", "resource units", "backhaul, Mbit/s"), rows)
    if unserved := [user for user in answer["users"] if user["rate_mbps"] == 0]:
        yield from ("", "Not served:")
        reasons = REASONS | {NO_UNIT: REASONS[NO_UNIT] + " or weights" * has_weights(problem)}
        yield from (f"  {user['name']}: {reasons[user['status']]}" for user in unserved)
    if "missed_minimums" in answer:
        yield from _minimums(problem, answer["missed_minimums"], answer["would_help"])
    if problem.objective == "guarantees" and answer["algorithm"] != "exact" and (gap or 0) > 0.01:
        yield from ("", "Whether more minimums fit is unproven; --algorithm exact can settle that.")
    yield from ("", "What holds the sum rate back:")
    yield from (f"  {limit['text']}" for limit in answer["held_back_by"])


def _minimums(
    problem: Problem, misses: list[dict[str, Any]], remedies: list[dict[str, Any]]
) -> Iterator[str]:
    count = int((minimums_mbps(problem) > 0).sum())
    yield from ("", f"Minimums met: {count - len(misses)} of {count}")
    for miss in misses:
        # Rounded down, so that a rate just under its minimum does not look equal to it.
        rate_mbps = math.floor(100 * miss["rate_mbps"] + 1e-6) / 100
        rates = f"{rate_mbps:g} of {miss['min_rate_mbps']:g} Mbit/s"
        yield f"  {miss['user']} gets {rates}: {miss['text']}"
    if misses:
        yield from ("", "What would meet more of them:")
    if misses and not remedies:
        yield "  more APs or lower minimums; twice the resource units and backhaul would not do"
    for remedy in remedies:
        helped = remedy["helped"]
        names = ", ".join(helped[:MOST_NAMED])
        names += f" and {len(helped) - MOST_NAMED} more" * (len(helped) > MOST_NAMED)
        yield f"  {remedy['text']}: {remedy['minimums_met']} of {count}, now also for {names}"


def _aligned(header: Sequence[str], rows: list[list[str]]) -> Iterator[str]:
    """A blank line, then a table whose second and third columns are numbers."""
    widths = [max(len(row[k]) for row in (header, *rows)) for k in range(len(header))]
    yield ""
    for row in (header, *rows):
        cells = (
            c.rjust(widths[k]) if k in (1, 2) else c.ljust(widths[k]) for k, c in enumerate(row)
        )
        yield "  ".join(cells).rstrip()
