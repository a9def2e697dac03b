"""Maps of WiFi's level and of the illuminance, at the height of the devices."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flada.arrays import Floats
from flada.scenario.setup import Setup

from ..cells import number
from ..floor_cells import Cells
from ..light_map import OFFICE_LX, figures_of, gives_light, light_map_lx
from .floor_plan import draw_aps, draw_map, map_panels, mark_no_signal
from .style import legend

USUAL_DBM = -67  # what planners ask for
SCALE_DBM = (-90, -30)  # fixed, so that a colour means the same in every report


@dataclass(frozen=True)
class Levels:
    """At (y, x) cells; NaN off the floor. None if the site has no such map."""

    signal_dbm: Floats | None  # of the strongest AP
    illuminance_lx: Floats | None


def levels_of(setup: Setup, cells: Cells) -> Levels:
    model = setup.channel_model
    signal_dbm = None
    if not model.sinr_map and setup.site.is_wifi.any():
        best_dbm = np.array([model.radio.signal_dbm(row).max(axis=-1) for row in cells.position_m])
        signal_dbm = np.where(cells.is_open & np.isfinite(best_dbm), best_dbm, np.nan)
    return Levels(signal_dbm, light_map_lx(setup, cells) if gives_light(setup) else None)


def signal_figure(setup: Setup, cells: Cells, signal_dbm: Floats) -> Figure:
    figure, (panel,) = map_panels(setup.floor, 1)
    lowest_dbm, highest_dbm = SCALE_DBM
    style = {"cmap": "viridis", "vmin": lowest_dbm, "vmax": highest_dbm, "alpha": 0.7}
    draw_map(panel, setup.floor, signal_dbm, "WiFi level (dBm)", **style)
    _outline(panel, cells, signal_dbm, USUAL_DBM, f"−{-USUAL_DBM} dBm")
    mark_no_signal(panel, cells.is_open & np.isnan(signal_dbm))
    draw_aps(panel, setup.site, "wifi")
    share = (signal_dbm >= USUAL_DBM).sum() / max(1, cells.is_open.sum())
    title = f"Without shadowing, {np.floor(1000 * share) / 10:g} % has {USUAL_DBM} dBm"
    panel.set_title(title.replace("-", "−"), loc="left")
    legend(figure)
    return figure


def light_figure(setup: Setup, cells: Cells, light_lx: Floats) -> Figure:
    figure, (panel,) = map_panels(setup.floor, 1)
    draw_map(panel, setup.floor, light_lx, "Illuminance (lx)", cmap="cividis", vmin=0)
    draw_aps(panel, setup.site, "lifi")
    _outline(panel, cells, light_lx, OFFICE_LX, f"{OFFICE_LX} lx")
    mean_lx, _, uniformity = figures_of(light_lx)
    panel.set_title(f"Mean {number(mean_lx)} lx, uniformity {uniformity:.2f}", loc="left")
    legend(figure)
    return figure


def _outline(panel: Axes, cells: Cells, values: Floats, level: float, label: str) -> None:
    """The contour at this level, if the map has one."""
    if (values < level).any() and (values > level).any() and min(values.shape) > 1:
        panel.contour(
            cells.x_m,
            cells.y_m,
            values,
            [level],
            colors="black",
            linewidths=0.6,
            linestyles="solid",
        )
        panel.plot([], [], color="black", linewidth=0.6, gid=label)
