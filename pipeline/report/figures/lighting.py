"""Rate and power against the light that the lamps give."""

from collections.abc import Iterator

from ..light_map import light_by_point
from ..results import METRICS, Results, caveats, distinct, mean_of, varied_axes_besides, where
from .style import ReportFigure, curve, legend, look, panels
from .sweep import sweep_figures

DIMMING = "ap.lifi.dimming"


def lighting_figures(results: Results) -> Iterator[ReportFigure]:
    drops = results.drops
    table = drops.assign(drawn_w=drops["power_w"] + drops["illumination_w"])
    light_lx = [each.mean_lx for each in light_by_point(results)]
    figure, (rates, powers) = panels(["", ""], "Mean illuminance (lx)", "")
    # A line would join configurations that differ in more than their dimming.
    line = "none" if varied_axes_besides(results, DIMMING) else "-"
    for name in results.allocators:
        points = sorted(distinct(where(table, allocator=name), "point"), key=light_lx.__getitem__)
        for panel, column in ((rates, "sum_rate_mbps"), (powers, "drawn_w")):
            means = [mean_of(table, column, point=point) for point in points]
            style = look(name, results.allocators) | {"ls": line}
            curve(panel, [light_lx[point] for point in points], means, name, **style)
    has_lighting = drops["illumination_w"].any()
    rates.set_ylabel(METRICS["sum_rate_mbps"])
    powers.set_ylabel(f"Power {'with' if has_lighting else 'without'} lighting (W)")
    powers.set_xlim(0, None)
    for panel in (rates, powers):
        panel.set_ylim(0, 1.1 * panel.dataLim.ymax or 1)
    legend(figure, caveats(table))
    caption = (
        "The sum rate and the power that is drawn, against the floor's mean illuminance: a mark "
        "for each configuration, with 95 % intervals."
    )
    yield ReportFigure("rate-and-light", caption, figure)
    yield from sweep_figures(results)
