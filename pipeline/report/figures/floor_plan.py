"""A floor plan with its walls, maps of SINR and rate, and one drop's links."""

import io
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

from flada.arrays import Bools, Floats
from flada.floor.floor import Floor
from flada.problem import TECHNOLOGIES, lone_rates_mbps
from flada.scenario.channels import ChannelModel
from flada.scenario.placement import at_height_m
from flada.scenario.rules import Rules
from flada.scenario.setup import Setup
from flada.scenario.site import Site

from .style import COLUMN_IN, INKS, NAMES, STYLE, legend

MAP_CELLS = 4000
NOTEBOOK_DPI = 120
SHAPES = {"wifi": "^", "lifi": "s"}
UP = np.array([0.0, 0.0, 1.0])


class FloorPlan(Figure):
    """A figure that keeps the report's look wherever it is drawn."""

    def draw(self, renderer: RendererBase) -> None:
        with matplotlib.rc_context(STYLE):  # ticks are chosen and styled only now
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        """For a notebook, which shows a plain `Figure` only once pyplot has been used."""
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=NOTEBOOK_DPI)
        return picture.getvalue()


def floor_plan(setup: Setup, users_m: Floats, links: Bools | None) -> Figure:
    """For users at (users, 2) places, and their (users, APs) links if any were allocated."""
    site = setup.site
    floor = setup.floor
    sinr_db = sinr_map_db(setup.channel_model)
    kinds = [kind for kind in TECHNOLOGIES if kind in site.technology]
    width_m, depth_m, _ = floor.size_m
    height_in = 0.5 + float(np.clip(2.4 * depth_m / width_m, 0.8, 2.4))
    figure = FloorPlan((COLUMN_IN, 0.4 + height_in * (len(kinds) + 1)), layout="compressed")
    *above, last = figure.subplots(len(kinds) + 1)
    for panel, kind in zip(above, kinds, strict=True):
        best_db = sinr_db[..., np.array(site.technology) == kind].max(axis=-1)
        _draw_map(panel, floor, best_db, f"{NAMES[kind]} SINR (dB)", cmap="bone", alpha=0.6)
        _draw_aps_and_users(panel, site, kind, users_m, links)
    rate_mbps = rate_map_mbps(setup.rules, sinr_db)
    _draw_map(last, floor, rate_mbps.max(axis=-1), "Best rate (Mbit/s)", cmap="cividis", vmin=0)
    shares = (f"{NAMES[k]} {100 * s:.3g} %" for k, s in coverage(site, rate_mbps).items())
    last.set_title(f"Floor covered: {', '.join(shares)}", loc="left")
    legend(figure)
    return figure


def sinr_map_db(model: ChannelModel) -> Floats:
    """(y, x, APs) at the centres of a grid's cells."""
    sides_m = model.floor.size_m[:2]
    cell_m = (model.floor.area_m2 / MAP_CELLS) ** 0.5
    counts = [int(np.clip(side / cell_m, 1, MAP_CELLS)) for side in sides_m]
    x, y = ((np.arange(n) + 0.5) * side / n for n, side in zip(counts, sides_m, strict=True))
    grid_m = at_height_m(np.stack(np.meshgrid(x, y), axis=-1), model.floor.device_height_m)
    return np.array(
        [np.hstack([model.radio.sinr_db(row), model.light.sinr_db(row, UP)]) for row in grid_m]
    )


def rate_map_mbps(rules: Rules, sinr_db: Floats) -> Floats:
    """(..., APs) what each could give a user who has it alone."""
    site = rules.site
    return lone_rates_mbps(
        rules.rates_per_ru_mbps(sinr_db), site.resource_units, site.backhaul_mbps
    )


def coverage(site: Site, rate_mbps: Floats) -> dict[str, float]:
    """The share of the floor where each technology carries anything."""
    return {
        kind: float(rate_mbps[..., np.array(site.technology) == kind].any(axis=-1).mean())
        for kind in TECHNOLOGIES
        if kind in site.technology
    }


def _draw_map(panel: Axes, floor: Floor, values: Floats, label: str, **style: Any) -> None:
    width_m, depth_m, _ = floor.size_m
    extent = (0, width_m, 0, depth_m)
    image = panel.imshow(np.ma.masked_invalid(values), origin="lower", extent=extent, **style)
    panel.figure.colorbar(image, ax=panel, label=label)
    walls = floor.walls
    for ends_m, opaque in zip(walls.ends_m, walls.opaque, strict=True):
        name, dashes = ("wall", "-") if opaque else ("glass wall", ":")
        panel.plot(*ends_m.T, color="#D55E00", ls=dashes, solid_capstyle="butt", gid=name)
    panel.set(xlabel="x (m)", ylabel="y (m)", xlim=extent[:2], ylim=extent[2:])


def _draw_aps_and_users(
    panel: Axes, site: Site, kind: str, users_m: Floats, links: Bools | None
) -> None:
    of_kind = np.array(site.technology) == kind
    aps_m = site.position_m[of_kind, :2]
    size = float(np.clip(40 / len(users_m) ** 0.5, 1, 5))

    def mark(places_m: Floats, label: str, **style: Any) -> None:
        edges: dict[str, Any] = {"ls": "none", "mec": "black", "mew": 0.6, "clip_on": False}
        panel.plot(*places_m.T, gid=label, zorder=3, **edges, **style)

    if not np.isnan(aps_m).all():
        mark(aps_m, f"{NAMES[kind]} AP", marker=SHAPES[kind], mfc=INKS[kind], ms=size + 2)
    dot = {"marker": "o", "ms": size - 0.5}
    if links is None:
        mark(users_m, "user", mfc="white", **dot)
        return
    for user, ap in np.argwhere(links[:, of_kind]):
        panel.plot(*np.array([users_m[user], aps_m[ap]]).T, color="black", linewidth=0.7)
    is_linked = links[:, of_kind].any(axis=1)
    mark(users_m[~is_linked], "user, no link here", mfc="white", **dot)
    mark(users_m[is_linked], "user with a link", mfc="black", **dot)
