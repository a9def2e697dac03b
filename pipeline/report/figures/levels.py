"""Maps of WiFi's level and of the illuminance, at the height of the devices."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from flada.arrays import Floats
from flada.scenario.setup import Setup

from ..floor_cells import Cells
from ..light_map import OFFICE_LX, gives_light, light_map_lx
from .floor_plan import draw_aps, draw_map, map_panels, mark_no_signal
from .style import legend

# Planners ask for the first; no WiFi works under the second.
USUAL_DBM, WEAKEST_DBM = -67, -95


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
    lowest_dbm = max(WEAKEST_DBM, np.nanmin(signal_dbm, initial=USUAL_DBM))
    draw_map(
        panel,
        setup.floor,
        signal_dbm,
        "WiFi level (dBm)",
        cmap="viridis",
        vmin=lowest_dbm,
        alpha=0.7,
    )
    mark_no_signal(panel, cells.is_open & np.isnan(signal_dbm))
    draw_aps(panel, setup.site, "wifi")
    share = (signal_dbm >= USUAL_DBM).sum() / max(1, cells.is_open.sum())
    title = f"{USUAL_DBM} dBm or more: {np.floor(1000 * share) / 10:g} % of the floor"
    panel.set_title(title.replace("-", "−"), loc="left")
    legend(figure)
    return figure


def light_figure(setup: Setup, light_lx: Floats) -> Figure:
    figure, (panel,) = map_panels(setup.floor, 1)
    draw_map(panel, setup.floor, light_lx, "Illuminance (lx)", cmap="cividis", vmin=0)
    draw_aps(panel, setup.site, "lifi")
    mean_lx = np.nanmean(light_lx)
    panel.set_title(f"Mean: {mean_lx:,.0f} lx; an office needs {OFFICE_LX}", loc="left")
    legend(figure)
    return figure
