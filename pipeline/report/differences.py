"""Each allocator's paired difference from a study's reference, at every point of its axes."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from flada.estimate import Estimate
from flada.metrics import GUARANTEES_MET, ON_TIME

from ..config.points import text_of
from ..store.tables import label_table
from .cells import Section
from .results import AIMS, Results, caveat, cell, difference_of, with_caveat

# After the objective, and before the user's metrics.
SHOWN = (GUARANTEES_MET, ON_TIME, "p5_rate_mbps", "jain_index")


class Comparison(NamedTuple):
    point: int
    allocator: str  # with the caveats of both sides
    differences: dict[str, Estimate]  # by metric


def comparisons(results: Results) -> list[Comparison]:
    """A point whose sweep does not run the reference has none."""
    reference = results.manifest.reference
    references = {
        point.case: index
        for index, point in enumerate(results.points)
        if point.config.allocator.name == reference
    }
    if not references:
        return []
    drops_of = dict(iter(results.drops.groupby("point")))
    found = []
    for index, point in enumerate(results.points):
        if (other := references.get(point.case, index)) != index:
            own, theirs = drops_of[index], drops_of[other]
            columns = ["objective_value", *results.metrics]
            differences = {column: difference_of(own, theirs, column) for column in columns}
            name = with_caveat(point.config.allocator.name, own)
            if text := caveat(theirs):
                name += f" against {reference} ({text})"
            found.append(Comparison(index, name, differences))
    return found


def difference_table(results: Results, found: list[Comparison]) -> pd.DataFrame:
    """A row for each comparison and each metric that both sides have."""
    reference = results.manifest.reference
    rows = [
        (comparison.point, reference, metric, *estimate[:4])
        for comparison in found
        for metric, estimate in comparison.differences.items()
        if estimate.drops
    ]
    columns = ["point", "reference", "metric", "difference", "low", "high", "drop_count"]
    return label_table(results.manifest).merge(pd.DataFrame(rows, columns=columns), on="point")


def difference_sections(results: Results, found: list[Comparison]) -> Iterator[Section]:
    """One for each sweep."""
    reference = results.manifest.reference
    sweeps = dict.fromkeys(results.points[comparison.point].sweep for comparison in found)
    for sweep in sweeps:
        own = [each for each in found if results.points[each.point].sweep == sweep]
        points = [results.points[each.point] for each in own]
        axes = [key for key in points[0].axes if len({point.axes[key] for point in points}) > 1]
        drops = results.drops[results.drops["point"].isin([each.point for each in own])]
        objectives = set(drops["objective"])
        aim = AIMS[objectives.pop()] if len(objectives) == 1 else "Objective"
        labels = {"objective_value": aim}
        shown = [column for column in (*SHOWN, *results.own_metrics) if column in results.metrics]
        labels |= {column: results.metrics[column] for column in shown}
        rows = [
            [text_of(point.axes[key]) for key in axes]
            + [each.allocator]
            + [cell(each.differences[column], column) for column in labels]
            for point, each in zip(points, own, strict=True)
        ]
        yield Section(
            f"Differences from {reference}" + f", {sweep}" * (len(sweeps) > 1),
            f"Each allocator's mean less that of {reference}, paired by drop, with 95 % intervals.",
            [*axes, "Allocator", *labels.values()],
            rows,
        )
