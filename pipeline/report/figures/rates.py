"""The cumulative distribution (CDF) of users' rates."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flada.metrics import LOW_SHARE

from ...config.points import text_of
from ..results import Results, caveats, distinct, where
from .style import DASHES, SPARE_COLOURS, ReportFigure, legend, look, panels
from .sweep import varied_axes

MOST_PANELS = 6
PANEL_IN = 1.3
MOST_STEPS = 1000  # of a curve, which keeps its file small
CAPTION = (
    "The CDF of users' rates, over the users of all drops who want something. The dotted line "
    "marks the 5th percentile."
)
Cases = dict[str, list[int]]  # the points of each setting, by its title


def rate_figures(results: Results) -> Iterator[ReportFigure]:
    """One for each sweep. A report with figures of its own gets only the first."""
    sweeps = distinct(results.drops, "sweep")
    sweeps = sweeps if results.manifest.report == "sweep" else sweeps[:1]
    for sweep in sweeps:
        table = where(results.drops, sweep=sweep)
        axes = varied_axes(results, table)
        cases: Cases = {}
        for point in (point for point in distinct(table, "point") if point in results.rates):
            labels = results.points[point].axes
            title = ", ".join(f"{key} = {text_of(labels[key])}" for key in axes)
            cases.setdefault(title, []).append(point)
        if not cases:
            continue
        is_alone = len(distinct(table, "allocator")) == 1 and len(cases) > 1
        shown = _spread_over(cases, len(SPARE_COLOURS) if is_alone else MOST_PANELS)
        figure = (_by_setting if is_alone else _by_allocator)(results, shown)
        legend(figure, None if is_alone else caveats(table))
        caption = CAPTION
        if any(results.points[points[0]].config.movement.moves for points in shown.values()):
            caption += " On a walk, a user's rate is its mean."
        if len(shown) < len(cases):
            caption += f" It shows {len(shown)} of {len(cases)} settings."
        yield ReportFigure(f"{sweep}-" * (len(sweeps) > 1) + "rate-cdf", caption, figure)


def _spread_over(cases: Cases, most: int) -> Cases:
    """Evenly, from the first to the last."""
    titles = list(cases)
    chosen = np.unique(np.linspace(0, len(titles) - 1, most).round().astype(int))
    return {titles[index]: cases[titles[index]] for index in chosen}


def _by_allocator(results: Results, cases: Cases) -> Figure:
    figure, axes = _panels(list(cases))
    allocators = results.allocators
    for panel, points in zip(axes, cases.values(), strict=True):
        for point in points:
            name = results.points[point].config.allocator.name
            colour = look(name, allocators)["color"]
            _curve(panel, results, point, name, colour, allocators.index(name))
    return figure


def _by_setting(results: Results, cases: Cases) -> Figure:
    first = next(iter(cases.values()))[0]
    figure, (panel,) = _panels([results.points[first].config.allocator.name])
    for index, (title, (point,)) in enumerate(cases.items()):
        _curve(panel, results, point, title, SPARE_COLOURS[index], index)
    return figure


def _panels(titles: list[str]) -> tuple[Figure, list[Axes]]:
    figure, axes = panels(titles, "Rate (Mbit/s)", "Share of users at or below", PANEL_IN)
    for panel in axes:
        panel.axhline(LOW_SHARE, color="#888888", linewidth=0.6, linestyle=":")
        panel.set_ylim(0, 1.02)
    return figure, axes


def _curve(panel: Axes, results: Results, point: int, label: str, colour: str, index: int) -> None:
    rates_mbps = np.sort(results.rates[point]["rate_mbps"])
    count = len(rates_mbps)
    ranks = np.unique(np.linspace(1, count, MOST_STEPS).round().astype(int))
    # Dashes keep curves that coincide visible.
    style: dict[str, Any] = {"color": colour, "linestyle": DASHES[index % len(DASHES)]}
    x_mbps = [rates_mbps[0], *rates_mbps[ranks - 1]]
    panel.step(x_mbps, [0, *ranks / count], where="post", gid=label, **style)
