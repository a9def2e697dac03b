"""Cumulative distributions (CDFs), with a curve for each allocator or for each setting."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from flada.arrays import Floats

from ...config.points import text_of
from ..results import Results, caveats, distinct, where
from .style import DASHES, SPARE_COLOURS, ReportFigure, legend, look, panels
from .sweep import varied_axes

MOST_PANELS = 6
PANEL_IN = 1.3
Cases = dict[str, list[int]]  # the points of each setting, by its title


class Distribution(NamedTuple):
    name: str  # of its figure
    x_label: str
    y_label: str
    steps: Mapping[int, tuple[Floats, Floats]]  # by point: values, and the shares up to each
    annotate: Callable[[list[Axes], list[int]], str]  # for these points; returns the caption


def cdf_figures(results: Results, distribution: Distribution) -> Iterator[ReportFigure]:
    """One for each sweep. A report with figures of its own gets only the first."""
    drawn = results.drops[results.drops["point"].isin(list(distribution.steps))]
    sweeps = distinct(drawn, "sweep")
    sweeps = sweeps if results.manifest.report == "sweep" else sweeps[:1]
    for sweep in sweeps:
        table = where(results.drops, sweep=sweep)
        keys = varied_axes(results, table)
        cases: Cases = {}
        for point in distinct(where(drawn, sweep=sweep), "point"):
            labels = results.points[point].axes
            title = ", ".join(f"{key} = {text_of(labels[key])}" for key in keys)
            cases.setdefault(title, []).append(point)
        is_alone = len(distinct(table, "allocator")) == 1 and len(cases) > 1
        shown = _spread_over(cases, len(SPARE_COLOURS) if is_alone else MOST_PANELS)
        titles = distinct(table, "allocator") if is_alone else list(shown)
        figure, axes = panels(titles, distribution.x_label, distribution.y_label, PANEL_IN)
        for panel in axes:
            panel.set_ylim(0, 1.02)
        caption = distribution.annotate(axes, [point for own in shown.values() for point in own])
        if is_alone:
            _by_setting(axes[0], distribution, shown)
        else:
            _by_allocator(axes, results, distribution, shown)
        legend(figure, None if is_alone else caveats(table))
        if len(shown) < len(cases):
            caption += f" It shows {len(shown)} of {len(cases)} settings."
        yield ReportFigure(f"{sweep}-" * (len(sweeps) > 1) + distribution.name, caption, figure)


def _spread_over(cases: Cases, most: int) -> Cases:
    """Evenly, from the first to the last."""
    titles = list(cases)
    chosen = np.unique(np.linspace(0, len(titles) - 1, most).round().astype(int))
    return {titles[index]: cases[titles[index]] for index in chosen}


def _by_allocator(
    axes: list[Axes], results: Results, distribution: Distribution, cases: Cases
) -> None:
    allocators = results.allocators
    for panel, points in zip(axes, cases.values(), strict=True):
        for point in points:
            name = results.points[point].config.allocator.name
            colour = look(name, allocators)["color"]
            _curve(panel, *distribution.steps[point], name, colour, allocators.index(name))


def _by_setting(panel: Axes, distribution: Distribution, cases: Cases) -> None:
    for index, (title, (point,)) in enumerate(cases.items()):
        _curve(panel, *distribution.steps[point], title, SPARE_COLOURS[index], index)


def _curve(
    panel: Axes, values: Floats, shares: Floats, label: str, colour: str, index: int
) -> None:
    # Dashes keep curves that coincide visible.
    style: dict[str, Any] = {"color": colour, "linestyle": DASHES[index % len(DASHES)]}
    panel.step([values[0], *values], [0, *shares], where="post", gid=label, **style)
