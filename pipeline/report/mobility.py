"""What standby links, aggregation and a handover-aware controller each buy."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import pandas as pd

from flada.metrics import GUARANTEES_MET, ON_TIME

from ..config.points import WHICH_ALLOCATOR, text_of
from .cells import Section, interval, number
from .intervals import ratio_of_means
from .results import (
    METRICS,
    Results,
    difference_of,
    distinct,
    has_minimums,
    mean_of,
    per_drop,
    varied_axes_besides,
    where,
)

STANDBY, SPEED = "handover.standby", "movement.speed_m_per_s"
# By standby and aggregation.
MODES = {
    (False, False): "One association",
    (False, True): "Aggregation without standby",
    (True, False): "Standby without aggregation",
    (True, True): "Standby with aggregation",
}
RATE, HANDOVERS = "sum_rate_mbps", "handovers_per_user_min"
OUTAGES = ("outage_share", "longest_outage_s")
LATE = ["Late frames (%)", "Fewer late frames (percentage points)"]
BASELINES = {"hysteresis": "hysteresis", "flada": "FLADA solved afresh"}


def modes(results: Results) -> dict[str, pd.DataFrame]:
    """The drops of each mode that the study has."""
    configs = [point.config for point in results.points]
    of_point = [MODES[config.handover.standby, config.aggregation] for config in configs]
    of_row = results.drops["point"].map(of_point.__getitem__)
    return {mode: results.drops[of_row == mode] for mode in MODES.values() if mode in of_point}


def mobility_sections(results: Results) -> Iterator[Section]:
    if HANDOVERS not in results.drops:
        return
    tables = modes(results)
    if results.manifest.report == "mobility":
        overview = _at_walking_speed(results, tables)
        gains = []
        for title, first, second in (
            ("What standby links buy", MODES[True, False], MODES[False, False]),
            ("What aggregation itself buys", MODES[True, True], MODES[True, False]),
        ):
            if first in tables and second in tables:
                keys = [key for key in results.axes if key not in (STANDBY, "aggregation")]
                text = f"{first} against {second.lower()}."
                pair = tables[first], tables[second]
                gains.append(_gains(title, text, *pair, [*keys, "allocator"]))
        # A study of traffic asks about late frames, which the gains give.
        yield from [*gains, overview] if ON_TIME in results.drops else [overview, *gains]
    for name, label in BASELINES.items():
        if {name, "handover-aware"} <= set(results.allocators):
            aware, other = (where(results.drops, allocator=n) for n in ("handover-aware", name))
            yield _gains(f"Handover-aware against {label}", "", aware, other, results.axes)


def _at_walking_speed(results: Results, tables: dict[str, pd.DataFrame]) -> Section:
    speeds = distinct(results.drops, SPEED)
    case = {SPEED: min(speeds, key=lambda speed: abs(speed - 1))} if speeds else {}
    columns = [RATE, *OUTAGES, HANDOVERS] + [GUARANTEES_MET] * has_minimums(results.drops)
    columns += [ON_TIME] * (ON_TIME in results.drops)
    others = other_axes(results)
    rows = []
    for other in _cases(results.drops, others):
        for (mode, table), name in product(tables.items(), results.allocators):
            means = [mean_of(table, column, allocator=name, **case, **other) for column in columns]
            rows.append([*map(text_of, other.values()), mode, name, *map(interval, means)])
    return Section(
        "The modes" + "".join(f" at {speed:g} m/s" for speed in case.values()),
        "Means over walks, with 95 % intervals. A walk's longest interruption is that of the user "
        "who waited longest.",
        [*others, "Mode", "Allocator", *(METRICS[column] for column in columns)],
        rows,
    )


def other_axes(results: Results) -> list[str]:
    """Those that vary, besides the speed, the mode and the allocator."""
    return varied_axes_besides(results, SPEED, STANDBY, "aggregation", *WHICH_ALLOCATOR)


def _cases(table: pd.DataFrame, keys: list[str]) -> list[dict[str, Any]]:
    """The combinations of these labels that the table has."""
    cases = table[keys].drop_duplicates().to_dict("records") or [{}]
    return [{key: None if pd.isna(label) else label for key, label in c.items()} for c in cases]


def _gains(
    title: str, text: str, first: pd.DataFrame, second: pd.DataFrame, keys: list[str]
) -> Section:
    rows = []
    for case in _cases(first, keys):
        gains = [difference_of(first, second, column, **case) for column in (RATE, *OUTAGES)]
        ratio = ratio_of_means(*(per_drop(table, HANDOVERS, **case) for table in (first, second)))
        late = _late_frames(first, second, case) if ON_TIME in first else []
        rows.append([*map(text_of, case.values()), *late, *map(interval, gains), interval(ratio)])
    more = ["More delivered (Mbit/s)", "More outage (share)", "Longer interruption (s)"]
    header = [*keys, *LATE * (ON_TIME in first), *more, "Ratio of handovers"]
    return Section(title, f"{text} Paired by drop, with 95 % intervals.".strip(), header, rows)


def _late_frames(first: pd.DataFrame, second: pd.DataFrame, case: dict[str, Any]) -> list[str]:
    """The cells under `LATE`. Lost frames are late too."""
    late = [100 * (1 - mean_of(table, ON_TIME, **case).value) for table in (first, second)]
    fewer = difference_of(first, second, ON_TIME, **case).scaled(100)
    return [" against ".join(map(number, late)), interval(fewer)]
