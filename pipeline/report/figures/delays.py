"""The CDF of frames' delays, each class's frames on time, and one user's delay over time."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from flada.arrays import Floats
from flada.metrics import ON_TIME

from ...config.points import short_names
from ..results import Results, distinct, where
from .cdf import MOST_PANELS, Distribution, cdf_figures
from .style import GUIDE, TIMELINE_S, ReportFigure, logarithmic, look, panels
from .sweep import metric_plots, varied_axes

MOST_CLASSES = 6
MOST_TICKS = 6
MARGIN = 1.5  # of a logarithmic axis
LOST_COLOUR = "#CC3311"
LABELS = "Delay (ms)", "Share of frames at or below"


def delay_figures(results: Results) -> Iterator[ReportFigure]:
    """A CDF for each class, since their frames and deadlines differ."""
    histogram = results.table("delay_histogram")
    if histogram.empty:
        return
    names = distinct(histogram, "class") or [None]
    for number, name in enumerate(names[:MOST_CLASSES]):
        own = where(histogram, **{"class": name}) if "class" in histogram else histogram
        if not np.isfinite(own["delay_ms"]).any():
            continue
        ends_ms = own["delay_ms"][np.isfinite(own["delay_ms"])].agg(["min", "max"]).tolist()
        steps = {point: _steps(bins, *ends_ms) for point, bins in own.groupby("point")}
        labels = LABELS if name is None else (f"Delay of {name} (ms)", LABELS[1])
        annotate = partial(_annotate, own, name, len(names))
        figure_name = "delay-cdf" if len(names) == 1 else f"delay-cdf-{number + 1}"
        yield from cdf_figures(results, Distribution(figure_name, *labels, steps, annotate))
    yield from _on_time_by_class(results)
    yield from _timeline(results)


def _on_time_by_class(results: Results) -> Iterator[ReportFigure]:
    """Against each axis of the first sweep that has classes."""
    by_class = results.table("class_delays")
    names = distinct(by_class, "class")
    for number, name in enumerate(names[:MOST_CLASSES] if len(names) > 1 else ()):
        own = where(by_class, **{"class": name})[["point", "drop", "class", ON_TIME]].dropna()
        table = results.drops.drop(columns=ON_TIME).merge(own)
        if len(table):
            table = where(table, sweep=table["sweep"].iloc[0])
            label = f"Frames of {name} on time (share)"
            axes = varied_axes(results, table)
            yield from metric_plots(results, table, ON_TIME, label, axes, f"class-{number + 1}-")


def _steps(bins: pd.DataFrame, first_ms: float, last_ms: float) -> tuple[Floats, Floats]:
    """Every curve runs to the right end, so that one which stays under 1 is seen to."""
    arrived = bins[np.isfinite(bins["delay_ms"])]
    delay_ms = np.append(arrived["delay_ms"], last_ms) if len(arrived) else [first_ms, last_ms]
    counts = np.append(arrived["frame_count"], 0) if len(arrived) else np.zeros(2)
    return np.asarray(delay_ms), counts.cumsum() / bins["frame_count"].sum()


def _annotate(
    bins: pd.DataFrame, name: str | None, classes: int, axes: list[Axes], points: list[int]
) -> str:
    deadlines_ms = distinct(bins[bins["point"].isin(points)], "deadline_ms")
    for panel in axes:
        for deadline_ms in deadlines_ms:
            panel.axvline(deadline_ms, **GUIDE)
    logarithmic(axes[-1], "x")
    ends_ms = bins["delay_ms"][np.isfinite(bins["delay_ms"])].tolist() + deadlines_ms
    axes[-1].set_xlim(min(ends_ms) / MARGIN, max(ends_ms) * MARGIN)
    whose = "all frames" if name is None else f"the frames of the class {name}"
    left_out = f" Only {MOST_CLASSES} of {classes} classes are drawn." * (classes > MOST_CLASSES)
    return (
        f"The CDF of delay, over {whose} in all drops. A curve ends below 1 by the share of "
        f"frames that are lost. A dotted line marks a deadline.{left_out}"
    )


def _timeline(results: Results) -> Iterator[ReportFigure]:
    """Of the first configurations, with the first allocator's alone if there are too many."""
    table = results.table("frame_timeline")
    if table.empty:
        return
    points = distinct(table, "point")
    count = len(points)
    if count > MOST_PANELS:
        own = distinct(where(table, allocator=table["allocator"].iloc[0]), "point")
        points = (own if len(own) > 1 else points)[:MOST_PANELS]
    names = short_names(results.points)
    tables = [where(table, point=point) for point in points]
    tables = [rows[rows["time_s"] <= rows["time_s"].min() + TIMELINE_S] for rows in tables]
    titles = [f"{rows['user'].iloc[0]}, {names[rows['point'].iloc[0]]}" for rows in tables]
    figure, axes = panels(titles, "Time (s)", LABELS[0], height_in=1.1, sharey=True)
    for panel, rows in zip(axes, tables, strict=True):
        colour = look(rows["allocator"].iloc[0], results.allocators)["color"]
        panel.plot(rows["time_s"], rows["delay_ms"], ".", color=colour, markersize=1.5)
        panel.axhline(rows["deadline_ms"].iloc[0], **GUIDE)
        lost_s = rows["time_s"][rows["delay_ms"].isna()]
        panel.vlines(lost_s, 0.93, 1, LOST_COLOUR, lw=0.5, transform=panel.get_xaxis_transform())
    logarithmic(axes[0], "y")
    axes[0].yaxis.set_major_locator(LogLocator(numticks=MOST_TICKS))
    caption = (
        "The delay of each frame of one user in drop 0. The dotted line is the deadline, and red "
        "marks at the top are lost frames."
    )
    caption += f" It shows {len(points)} of {count} configurations." * (len(points) < count)
    yield ReportFigure("delay-timeline", caption, figure)
