"""The report's tables of delay: by configuration, by class and by zone."""

from collections.abc import Iterator

import pandas as pd

from flada.metrics import DELAY_METRICS

from ..config.points import short_names
from .cells import Section, interval, significant
from .results import METRICS, Results, distinct, mean_of, where, with_caveat

HEADER = [METRICS[column] for column in DELAY_METRICS]
METHOD = (
    "Means over drops, with 95 % intervals. A lost frame counts as infinitely late, so a "
    "percentile is ∞ in a drop that loses more frames than lie above it."
)


def delay_sections(results: Results) -> Iterator[Section]:
    """If the study has traffic. Classes come first, since each has a deadline of its own."""
    if "frame_count" not in results.drops:
        return
    names = short_names(results.points)
    drops = results.drops[results.drops["frame_count"].notna()]
    labels = {point: with_caveat(names[point], own) for point, own in drops.groupby("point")}
    text = METHOD
    if len(by_class := _with_frames(results.table("class_delays"))):
        groups = by_class.groupby(["class", "point"])
        rows = [[name, labels[point], *_cells(own)] for (name, point), own in groups]
        yield Section("Delay by class", METHOD, ["Class", "Configuration", *HEADER], rows)
        text = f"The frames of all classes together. {METHOD}"
    rows = [[labels[point], *_cells(own)] for point, own in drops.groupby("point")]
    yield Section("Delay of all frames", text, ["Configuration", *HEADER], rows)


def zone_delay_sections(results: Results) -> Iterator[Section]:
    if len(by_zone := _with_frames(results.table("zone_delays"))):
        point = min(distinct(by_zone, "point"), key=results.rank_for_display)
        zones = where(by_zone, point=point).groupby("zone")
        rows = [[name or "(in no zone)", *_cells(own)] for name, own in zones]
        text = f"Under {results.points[point].name}. {METHOD} zones.csv has every configuration."
        yield Section("Delay by zone", text, ["Zone", *HEADER], rows)


def _with_frames(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["frame_count"] > 0] if len(table) else table


def _cells(table: pd.DataFrame) -> list[str]:
    return [interval(mean_of(table, column), write=significant) for column in DELAY_METRICS]
