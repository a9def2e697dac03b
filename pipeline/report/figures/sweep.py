"""Each metric against each axis of a study."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from flada.metrics import DELAY_METRICS

from ...config.points import text_of
from ..results import (
    AIMS,
    METRICS,
    Results,
    caveats,
    distinct,
    is_constant,
    mean_of,
    per_drop,
    where,
)
from .style import (
    ReportFigure,
    boxes,
    curve,
    legend,
    logarithmic,
    look,
    panels,
    tick_names,
    tick_values,
)

MOST_PANELS = 4
AXIS_NAMES = {
    "room.users": "Users",
    "demand.mean_mbps": "Mean demand (Mbit/s)",
    "gamma": "Fairness coefficient γ",
    "lamps_per_user": "Lamps a user",
    "ap.lifi.dimming": "Share of the lamps' full output",
    "beta": "Aggregation factor β",
}


def sweep_figures(results: Results) -> Iterator[ReportFigure]:
    sweeps = distinct(results.drops, "sweep")
    for sweep in sweeps:
        table = where(results.drops, sweep=sweep)
        axes = varied_axes(results, table)
        prefix = f"{sweep}-" if len(sweeps) > 1 else ""
        for column, label in METRICS.items():
            if column in table and not is_constant(table, column):
                yield from metric_plots(results, table, column, label, axes, prefix)
        # The values of different objectives have nothing in common, so each gets its own plots.
        for aim in [aim for aim in distinct(table, "objective") if aim != "sum-rate"]:
            rows, rest = where(table, objective=aim), [key for key in axes if key != "objective"]
            if not is_constant(rows, "objective_value"):
                own_prefix = f"{prefix}{aim}-"
                yield from metric_plots(
                    results, rows, "objective_value", AIMS[aim], rest, own_prefix
                )


def own_metric_figures(results: Results) -> Iterator[ReportFigure]:
    """For every kind of report. If no sweep varies anything, the sweeps themselves are the axis."""
    drops = results.drops
    tables = {sweep: where(drops, sweep=sweep) for sweep in distinct(drops, "sweep")}
    parts = [
        (table, varied_axes(results, table), f"{sweep}-" if len(tables) > 1 else "")
        for sweep, table in tables.items()
    ]
    if len(parts) > 1 and not any(axes for _, axes, _ in parts):
        parts = [(drops, ["sweep"], "")]
    for name, (table, axes, prefix) in product(results.own_metrics, parts):
        if not is_constant(table, name):
            yield from metric_plots(results, table, name, name, axes, prefix)


def varied_axes(results: Results, table: pd.DataFrame) -> list[str]:
    """Of the drops of one sweep."""
    keys = results.points[table["point"].iloc[0]].axes
    return [key for key in keys if len(distinct(table, key)) > 1]


def metric_plots(
    results: Results, table: pd.DataFrame, column: str, label: str, axes: list[str], prefix: str
) -> Iterator[ReportFigure]:
    is_infinite = table[column].astype(float) == np.inf
    has_infinite_mean = is_infinite.groupby(table["point"]).any()
    if has_infinite_mean.all() or (has_infinite_mean.any() and not axes):
        return  # the table of delays says in how many drops
    remarks = ""
    if has_infinite_mean.any():
        remarks += " A mean is not drawn where lost frames make it infinite."
    has_classes = any(results.points[k].config.demand.model == "mix" for k in set(table["point"]))
    if column in DELAY_METRICS and has_classes and "class" not in table:
        remarks += " It pools the frames of all classes."
    if not axes:
        caption = f"{label} by allocator: quartiles, median and extremes over drops."
        figure = _by_allocator(results, table, column, label)
        yield ReportFigure(f"{prefix}{column}", caption + remarks, figure)
    for axis in axes:
        others = [key for key in axes if key != axis]
        while np.prod([len(distinct(table, key)) for key in others]) > MOST_PANELS:
            others.pop()
        pooled = ", ".join(key for key in axes if key not in (axis, *others))
        caption = f"{label} against {axis}: means over drops, with 95 % intervals."
        caption += f" Averaged over {pooled}." if pooled else ""
        figure = against(results, table, column, label, axis, others)
        yield ReportFigure(f"{prefix}{column}-by-{axis}", caption + remarks, figure)


def _by_allocator(results: Results, table: pd.DataFrame, column: str, label: str) -> Figure:
    figure, (panel,) = panels([""], "", label)
    names = distinct(table, "allocator")
    samples = {
        name: ([per_drop(table, column, allocator=name)], look(name, results.allocators))
        for name in names
    }
    boxes(panel, [""], samples)
    if column == "runtime_s":
        logarithmic(panel, "y")
    legend(figure, caveats(table))
    return figure


def against(
    results: Results, table: pd.DataFrame, column: str, label: str, axis: str, others: list[str]
) -> Figure:
    combinations = product(*(distinct(table, key) for key in others))
    cases = [dict(zip(others, combination, strict=True)) for combination in combinations]
    titles = [
        ", ".join(f"{key} = {text_of(value)}" for key, value in case.items()) for case in cases
    ]
    figure, axes = panels(titles, AXIS_NAMES.get(axis, axis), label, sharey=True)
    values = distinct(table, axis)
    names = distinct(table, "allocator")
    numeric = all(type(value) in (int, float) for value in values)
    values = sorted(values) if numeric else values
    for panel, case in zip(axes, cases, strict=True):
        for index, name in enumerate(names):
            rows = where(table, allocator=name, **case)
            means = [mean_of(rows, column, **{axis: value}) for value in values]
            dodged: Any = np.arange(len(values)) + 0.6 * ((index + 0.5) / len(names) - 0.5)
            style = look(name, results.allocators) | {"ls": "-" if numeric else "none"}
            curve(panel, values if numeric else dodged, means, name, **style)
    if numeric:
        tick_values(axes[-1], values)
    else:
        tick_names(axes[-1], [text_of(value) for value in values])
    if column == "runtime_s":
        logarithmic(axes[0], "y")
    legend(figure, caveats(table))
    return figure
