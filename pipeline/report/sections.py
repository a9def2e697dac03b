"""The report's tables."""

from collections.abc import Iterator

from flada.allocation import OPTIMALITY_GAP
from flada.estimate import FEWEST_DROPS, NOTHING, Estimate
from flada.metrics import GUARANTEES_MET, HEADLINE, LOW_SHARE

from ..config.points import short_names, text_of
from .cells import Section, interval, number
from .claims import RULES, claims_of
from .delays import zone_delay_sections
from .groups import class_sections, zones_section
from .intervals import pooled_quantile_interval
from .mobility import mobility_sections
from .placement import parts_section
from .readings import explanations, readings_sections
from .results import (
    METRICS,
    ROOMS,
    Results,
    cell,
    distinct,
    mean_of,
    per_drop,
    walk_bound_caveat,
    where,
    with_caveat,
)

MOVING = ("handovers_per_user_min", "outage_share", "longest_outage_s")
POOLED_LABEL = "5th percentile, all drops pooled (Mbit/s)"


def sections(results: Results) -> Iterator[Section]:
    """Those between the floor plan and the table of every configuration."""
    if results.manifest.placement:  # which opens with its zones
        yield parts_section(results)
        yield from class_sections(results)
        yield from zone_delay_sections(results)
        return
    zoned = [bool(point.config.room.zones) for point in results.points]
    if any(zoned) and zoned[results.shown_point]:  # finding that point prepares every floor
        yield zones_section(results)
    yield from class_sections(results)
    yield from zone_delay_sections(results)
    if results.manifest.report == "readings":
        yield from readings_sections(results)
        yield explanations(results)
        return
    if results.manifest.report == "paper":
        yield claims_section(results)
        yield _proofs(results)
    if results.manifest.report != "mobility":  # which opens with them
        yield from mobility_sections(results)


def claims_section(results: Results) -> Section:
    channels = distinct(results.drops, "channel")
    rows = []
    for alike in zip(*(claims_of(results, c) for c in channels), strict=True):
        first = alike[0]
        measured = [cell for claim in alike for cell in (interval(claim.estimate), claim.verdict)]
        rows.append([first.figure, first.title, first.paper, first.allowed, *measured])
    by_channel = [heading for c in channels for heading in (f"Measured, {c}", "Verdict")]
    return Section(
        "The paper's claims",
        "Each figure has its 95 % interval over drops; comparisons are paired by drop. A claim "
        "holds if the whole interval lies in its range, and differs if none of it does. "
        f"{RULES} Under {FEWEST_DROPS} drops give no verdict. "
        "The optimum is the best sum rate that any "
        "allocator found; the next table says how often that is proven. Where the ILP met its time "
        "limit, its run time has no upper end.",
        ["Fig.", "Claim", "Paper", "Range", *by_channel],
        rows,
    )


def _proofs(results: Results) -> Section:
    rows, main = [], where(results.drops, sweep="main")
    for (room, channel, gamma), table in main.groupby(["room", "channel", "gamma"], sort=False):
        ilp = where(table, allocator="ilp")
        flada = per_drop(table, "objective_value", allocator="flada")
        best, bound = per_drop(table, "best"), per_drop(table, "best_bound")
        plus = per_drop(table, "objective_value", allocator="flada-plus")
        ilp_value, ilp_bound = per_drop(ilp, "objective_value"), per_drop(ilp, "objective_bound")
        pairs = [(flada, other) for other in (ilp_value, ilp_bound, best, bound)]
        pairs += [(plus, best), (plus, bound)]
        is_proven = best >= bound * (1 - OPTIMALITY_GAP)
        shares = [per_drop(ilp, "proven_optimal"), ilp["fell_back"], is_proven]
        rows.append(
            [ROOMS.get(room, room), channel, text_of(gamma)]
            + [f"{100 * share.mean():.4g} %" if len(share) else "–" for share in shares]
            + [number((top / bottom).dropna().median()) for top, bottom in pairs]
        )
    return Section(
        "How much is proven",
        f"{results.time_limit_text} Where the ILP had nothing better than FLADA's allocation "
        "by then, that stands in. Ratios are medians over drops.",
        [
            *("Site", "Frequency plan", "γ", "ILP proven", "ILP fell back", "Best proven"),
            *("FLADA / ILP", "FLADA / ILP's bound", "FLADA / best", "FLADA / best bound"),
            *("flada-plus / best", "flada-plus / best bound"),
        ],
        rows,
    )


def means_section(results: Results) -> Section:
    aimed = ["objective_value"] * (distinct(results.drops, "objective") != ["sum-rate"])
    met = [GUARANTEES_MET] * (GUARANTEES_MET in results.drops)
    moving = MOVING if MOVING[0] in results.drops else ()
    bound_caveat = walk_bound_caveat(results.drops)
    bound = ["objective_bound"] if bound_caveat else []
    columns = [*aimed, *met, *HEADLINE, *moving, *bound]
    labels = METRICS | {"objective_value": "Objective", "objective_bound": "Bound on the objective"}
    rows = [
        [results.points[point].name, str(len(table))]
        + [interval(mean_of(table, column)) for column in columns]
        + [interval(_pooled_p5_mbps(results, point))]
        for point, table in results.drops.groupby("point")
    ]
    return Section(
        "Every configuration",
        f"Means with 95 % intervals. summary.csv has all metrics.{bound_caveat}",
        ["Configuration", "Drops", *(labels[column] for column in columns), POOLED_LABEL],
        rows,
    )


def _pooled_p5_mbps(results: Results, point: int) -> Estimate:
    if (users := results.rates.get(point)) is None:
        return NOTHING
    return pooled_quantile_interval(users["rate_mbps"], users["drop"], LOW_SHARE)


def own_metric_sections(results: Results) -> Iterator[Section]:
    if not (columns := results.own_metrics):
        return
    names = short_names(results.points)
    rows = [
        [with_caveat(names[point], table), *(cell(mean_of(table, c), c) for c in columns)]
        for point, table in results.drops.groupby("point")
    ]
    text = "Means over drops, with 95 % intervals."
    yield Section("The study's own metrics", text, ["Configuration", *columns], rows)
