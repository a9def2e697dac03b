"""A result folder, read back for figures and the report."""

import math
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flada.allocation import FELL_BACK, NO_PROOF, TIME_LIMIT, UNREPEATABLE
from flada.arrays import Bools
from flada.estimate import Estimate, mean_interval
from flada.metrics import GUARANTEES_MET, LOST, ON_TIME
from flada.objective import RATE_SHARE, objective_name
from flada.scenario.own_metrics import BUILT_IN_COLUMNS, metric_names
from flada.scenario.setup import Setup

from ..config.manifest import Manifest
from ..store.keys import setup_at
from ..store.rates import RATE_COLUMNS, active_rates
from ..store.tables import read_table
from .cells import interval, number, significant
from .intervals import difference_interval

# Column, and its name on an axis.
METRICS = {
    "sum_rate_mbps": "Sum rate (Mbit/s)",
    "mean_rate_mbps": "Mean rate per user (Mbit/s)",
    "p5_rate_mbps": "5th percentile of rates (Mbit/s)",
    "jain_index": "Jain's index",
    "satisfaction": "Satisfaction (rate / demand)",
    GUARANTEES_MET: "Minimums met (share)",
    "outage_share": "Outage (share)",
    "wifi_share": "WiFi share of traffic",
    "aggregation_loss_share": "Share lost to aggregation",
    "energy_efficiency_mbit_per_j": "Energy efficiency (Mbit/J)",
    "power_w": "Power (W)",
    "handovers_per_user_min": "Handovers per user and minute",
    "longest_outage_s": "Longest interruption (s)",
    ON_TIME: "Frames on time (share)",
    LOST: "Frames lost (share)",
    "delay_p50_ms": "Median delay (ms)",
    "delay_p95_ms": "95th percentile of delay (ms)",
    "delay_p99_ms": "99th percentile of delay (ms)",
    "runtime_s": "Run time (s)",
}
AIMS = {
    "sum-rate": METRICS["sum_rate_mbps"],
    "satisfaction": "Mean satisfaction",
    "proportional": "Geometric mean rate (Mbit/s)",
    "guarantees": "Guarantees objective",
    "weighted sum-rate": "Weighted sum rate (Mbit/s)",
    "weighted satisfaction": "Weighted mean satisfaction",
    "weighted proportional": "Weighted geometric mean rate (Mbit/s)",
}
HIGHEST_VALUES = {"satisfaction": 1.0, "weighted satisfaction": 1.0, "guarantees": 1 + RATE_SHARE}
# Columns that end at 1. Of those that get an interval, only a user's own can be negative.
SHARES = (
    "jain_index", "satisfaction", "outage_share", "wifi_share", "lifi_share",
    "aggregation_loss_share", "ratio", "bound_ratio", GUARANTEES_MET, ON_TIME, LOST,
)  # fmt: skip
ROOMS = {"small": "room", "large": "hall"}


class Results:
    """The tables. `drops` gains each drop's best objective and bound over all allocators.

    Its column `objective` also says whether that is weighted, as in "weighted sum-rate".
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.manifest = folder, Manifest.load(folder)
        self.points = self.manifest.points
        self.drops = drops = self.table("drops")
        self.timings = self.table("timings")
        # Points that differ only in their allocator or their metrics solve the same problems.
        ignored = {"allocator": None, "metrics": None}
        problems = [repr(vars(point.config) | ignored) for point in self.points]
        problem_of = dict(enumerate(pd.factorize(pd.Series(problems))[0]))
        # Tables from before there were objectives have only the sum rate's columns.
        drops["objective"] = drops.get("objective", "sum-rate")
        if self.weighted_points:
            is_weighted = drops["point"].isin(self.weighted_points)
            # On an axis of weights, 1 belongs on the same curve as the others.
            is_weighted |= drops.filter(regex=r"\.weight$").notna().any(axis=1)
            drops["objective"] = list(map(objective_name, drops["objective"], is_weighted))
        drops["objective_value"] = values = drops.get("objective_value", drops["sum_rate_mbps"])
        bounds = drops.get("objective_bound", drops.get("upper_bound_mbps", values * np.nan))
        same = [drops["point"].map(problem_of), drops["drop"]]
        drops["best"] = values.groupby(same).transform("max")
        drops["best_bound"] = bounds.astype(float).groupby(same).transform("min")
        # Where nothing could be reached, a share of it is undefined.
        drops["ratio"] = values / drops["best"]
        drops["bound_ratio"] = values / drops["best_bound"].mask(drops["best_bound"] == 0)
        carried_mbps = drops["sum_rate_mbps"] / (1 - drops["aggregation_loss_share"])
        drops["lifi_mbps"] = (carried_mbps * drops["lifi_share"]).fillna(0.0)
        for table in (self.drops, self.timings):
            notes = table.get("note", pd.Series("", table.index)).fillna("").astype(str)
            table["unproven"] = notes.str.contains(f"{TIME_LIMIT}|{NO_PROOF}")
            table["fell_back"] = notes.str.contains(FELL_BACK)
            table["unrepeatable"] = notes.str.contains(UNREPEATABLE)
        if len(self.timings):
            self.timings = timed = self.timings.merge(drops[["point", "drop", "best"]])
            timed["ratio"] = timed.get("objective_value", timed["sum_rate_mbps"]) / timed["best"]

    def table(self, name: str, **labels: Any) -> pd.DataFrame:
        return read_table(self.folder / f"{name}.parquet", **labels)

    @cached_property
    def weighted_points(self) -> set[int]:
        users = read_table(self.folder / "users.parquet", ["point", "weight"])
        return set(users.dropna()["point"].unique().tolist()) if "weight" in users else set()

    @cached_property
    def own_metrics(self) -> list[str]:
        return list(dict.fromkeys(n for point in self.points for n in metric_names(point.config)))

    @property
    def metrics(self) -> dict[str, str]:
        """Each column that the study has, with its name on an axis."""
        labels = METRICS | {name: name for name in self.own_metrics}
        return {column: label for column, label in labels.items() if column in self.drops}

    @cached_property
    def rates(self) -> dict[int, pd.DataFrame]:
        """By point, the `drop` and `rate_mbps` of each user who wants something."""
        users = read_table(self.folder / "users.parquet", RATE_COLUMNS)
        return dict(iter(active_rates(users).groupby("point")))

    def setup(self, point: int) -> Setup:
        return setup_at(self.manifest, point)

    @cached_property
    def shown_point(self) -> int:
        """The configuration whose floor plan and zones the report shows."""
        if self.manifest.placement:
            return 0
        return min(range(len(self.points)), key=self.rank_for_display)

    def rank_for_display(self, point: int) -> tuple[bool, int, bool, float]:
        """Least for standing users, both technologies, an allocator of ours, and the usual γ."""
        config = self.points[point].config
        return (
            config.movement.moves,
            -len(set(self.points[point].setup.site.technology)),
            not config.allocator.name.startswith("flada"),
            abs(config.gamma - 0.5),
        )

    @property
    def allocators(self) -> list[str]:
        return distinct(self.drops, "allocator")

    @property
    def time_limit_text(self) -> str:
        solvers = (p.config.allocator for p in self.points)
        limits_s = sorted({a.time_limit_s for a in solvers if a.name in ("ilp", "exact")})
        return f"ilp and exact stop after {' or '.join(f'{s:g}' for s in limits_s) or 0} s a drop."

    @property
    def axes(self) -> list[str]:
        return list(dict.fromkeys(key for point in self.points for key in point.axes))


def varied_axes_besides(results: Results, *known: str) -> list[str]:
    others = (axis for axis in results.axes if axis not in known)
    return [axis for axis in others if len(distinct(results.drops, axis)) > 1]


def where(table: pd.DataFrame, **labels: Any) -> pd.DataFrame:
    """The rows with these labels; None matches a missing value, and an unknown column nothing."""
    return table[_matching(table, labels)]


def _matching(table: pd.DataFrame, labels: dict[str, Any]) -> Bools:
    rows = np.full(len(table), all(column in table for column in labels))
    for column, value in labels.items() if rows.any() else ():
        cells = table[column]
        rows &= (cells.isna() if value is None else cells == value).to_numpy(bool, na_value=False)
    return rows


def caveat(table: pd.DataFrame) -> str:
    """Such as "46 of 48 unproven, 40 fell back"; empty if every solver finished."""
    unproven = int(table["unproven"].sum())
    fell_back = int(table["fell_back"].sum())
    parts = [f"{unproven} of {len(table)} unproven"] if unproven else []
    if fell_back:
        parts.append(f"{fell_back} fell back")
    if "unrepeatable" in table and table["unrepeatable"].any():
        parts.append("not repeatable")
    return ", ".join(parts)


def caveats(table: pd.DataFrame) -> dict[str, str]:
    """Of each allocator in the table."""
    return {name: caveat(where(table, allocator=name)) for name in distinct(table, "allocator")}


def with_caveat(label: str, table: pd.DataFrame) -> str:
    return f"{label} ({text})" if (text := caveat(table)) else label


def walk_bound_caveat(table: pd.DataFrame) -> str:
    """A further sentence for a caption, if any of these drops is a walk with a bound."""
    walks = table.reindex(columns=["longest_outage_s", "objective_bound"]).dropna()
    return "" if walks.empty else " The bound of a walk ignores the cost of handovers."


def has_minimums(table: pd.DataFrame) -> bool:
    return GUARANTEES_MET in table and bool(table[GUARANTEES_MET].notna().any())


def is_constant(table: pd.DataFrame, column: str) -> bool:
    values = table[column].dropna().to_numpy(float)
    return bool(np.allclose(values, values[:1], rtol=1e-9, atol=0 if _is_own(column) else 1e-9))


def distinct(table: pd.DataFrame, column: str) -> list[Any]:
    """A column's values in the study's order; None for a missing one."""
    values = table[column].drop_duplicates().tolist() if column in table else []
    return [None if pd.isna(value) else value for value in values]


def per_drop(table: pd.DataFrame, column: str, **labels: Any) -> pd.Series:
    """One value for each drop that has one. Axes that the labels leave open are averaged."""
    if column not in table:
        return pd.Series(dtype=float)
    values = table[column].to_numpy(float, na_value=np.nan)
    rows = _matching(table, labels) & ~np.isnan(values)
    drops, which, counts = np.unique(
        table["drop"].to_numpy()[rows], return_inverse=True, return_counts=True
    )
    return pd.Series(np.bincount(which, values[rows]) / counts, drops)


def mean_of(table: pd.DataFrame, column: str, **labels: Any) -> Estimate:
    """Over the drops of the rows with these labels."""
    estimate = mean_interval(per_drop(table, column, **labels))
    estimate = estimate.within(-math.inf if _is_own(column) else 0, _highest(table, column, labels))
    drops = np.unique(table["drop"].to_numpy()[_matching(table, labels)]) if len(table) else ()
    return estimate._replace(left_out=len(drops) - estimate.drops)


def difference_of(
    first: pd.DataFrame, second: pd.DataFrame, column: str, **labels: Any
) -> Estimate:
    """The first table's mean less the second's, paired by drop."""
    estimate = difference_interval(*(per_drop(t, column, **labels) for t in (first, second)))
    return estimate.within(-_highest(second, column, labels), _highest(first, column, labels))


def cell(estimate: Estimate, column: str) -> str:
    """A mean or a difference of this metric, with its interval."""
    return interval(estimate, write=writer_for(column))


def writer_for(column: str) -> Callable[[float], str]:
    """A user's metric may have any size, such as that of a bit error rate."""
    return significant if _is_own(column) else number


def _is_own(column: str) -> bool:
    return column not in BUILT_IN_COLUMNS


def _highest(table: pd.DataFrame, column: str, labels: dict[str, Any]) -> float:
    if column == "objective_value":
        objectives = distinct(where(table, **labels), "objective")
        return max((HIGHEST_VALUES.get(name, math.inf) for name in objectives), default=math.inf)
    return 1.0 if column in SHARES else math.inf
