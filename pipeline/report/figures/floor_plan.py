"""A floor plan with its walls, maps of SINR and rate, and one drop's links."""

import io
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from flada.arrays import Bools, Floats
from flada.floor.floor import Floor
from flada.scenario.setup import Setup
from flada.scenario.site import Site

from .building import draw_strokes, strokes
from .floor_map import FloorMap
from .style import COLUMN_IN, INKS, NAMES, STYLE, legend

NOTEBOOK_DPI = 120
WIDE_FLOOR_M = 20.0  # a wider one gets both columns of a page
NO_SIGNAL_INK = "#e8a9c8"
SHAPES = {"wifi": "^", "lifi": "s"}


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


def floor_plan(setup: Setup, mapped: FloorMap, users_m: Floats, links: Bools | None) -> Figure:
    """For users at (users, 2) places, and their (users, APs) links if any were allocated."""
    floor = setup.floor
    figure, (*above, last) = map_panels(floor, len(mapped.best) + 1)
    for panel, (kind, best) in zip(above, mapped.best.items(), strict=True):
        draw_map(panel, floor, best.sinr_db, f"{NAMES[kind]} SINR (dB)", cmap="bone", alpha=0.6)
        mark_no_signal(panel, mapped.is_open & np.isnan(best.sinr_db))
        _draw_aps_and_users(panel, setup.site, kind, users_m, links)
    draw_map(last, floor, mapped.rate_mbps, "Best rate (Mbit/s)", cmap="cividis", vmin=0)
    shares = (f"{NAMES[kind]} {100 * share:.3g} %" for kind, share in mapped.coverage.items())
    last.set_title(f"Floor covered: {', '.join(shares)}", loc="left")
    legend(figure)
    return figure


def map_panels(floor: Floor, panels: int) -> tuple[Figure, list[Axes]]:
    """Above each other."""
    width_m, depth_m, _ = floor.size_m
    width_in = COLUMN_IN * (2 if width_m > WIDE_FLOOR_M else 1)
    map_in = width_in - 1.1
    height_in = 0.5 + float(np.clip(map_in * depth_m / width_m, 0.8, min(map_in, 4)))
    figure = FloorPlan((width_in, 0.4 + height_in * panels), layout="compressed")
    return figure, list(figure.subplots(panels, squeeze=False)[:, 0])


def draw_map(panel: Axes, floor: Floor, values: Floats, label: str, **style: Any) -> None:
    width_m, depth_m, _ = floor.size_m
    extent = (0, width_m, 0, depth_m)
    image = panel.imshow(np.ma.masked_invalid(values), origin="lower", extent=extent, **style)
    panel.figure.colorbar(image, ax=panel, label=label)
    # The axes are the outline of a plain rectangle.
    draw_strokes(panel, strokes(floor)[1:] if floor.is_rectangle else strokes(floor), 1.1)
    panel.set(xlabel="x (m)", ylabel="y (m)", xlim=extent[:2], ylim=extent[2:])


def mark_no_signal(panel: Axes, is_silent: Bools) -> None:
    """Left blank, these (y, x) cells would look like the strongest."""
    if is_silent.any():
        cells = np.ma.array(np.zeros(is_silent.shape), mask=~is_silent)
        extent = panel.images[0].get_extent()
        panel.imshow(cells, origin="lower", extent=extent, cmap=ListedColormap([NO_SIGNAL_INK]))
        panel.add_patch(Rectangle((0, 0), 0, 0, color=NO_SIGNAL_INK, gid="no signal"))


def draw_aps(panel: Axes, site: Site, kind: str, size: float = 5) -> None:
    aps_m = site.position_m[site.aps_of(kind), :2]
    if not np.isnan(aps_m).all():
        _mark(panel, aps_m, f"{NAMES[kind]} AP", marker=SHAPES[kind], mfc=INKS[kind], ms=size)


def _mark(panel: Axes, places_m: Floats, label: str, **style: Any) -> None:
    edges: dict[str, Any] = {"ls": "none", "mec": "black", "mew": 0.6, "clip_on": False}
    # Left in the layout, an unclipped line without points would count as lying in a corner.
    panel.plot(*places_m.T, gid=label, zorder=3, in_layout=False, **edges, **style)


def _draw_aps_and_users(
    panel: Axes, site: Site, kind: str, users_m: Floats, links: Bools | None
) -> None:
    of_kind = site.aps_of(kind)
    aps_m = site.position_m[of_kind, :2]
    size = float(np.clip(40 / len(users_m) ** 0.5, 1, 5))
    draw_aps(panel, site, kind, size + 2)
    dot = {"marker": "o", "ms": size - 0.5}
    if links is None:
        _mark(panel, users_m, "user", mfc="white", **dot)
        return
    for user, ap in np.argwhere(links[:, of_kind]):
        panel.plot(*np.array([users_m[user], aps_m[ap]]).T, color="black", linewidth=0.7)
    is_linked = links[:, of_kind].any(axis=1)
    _mark(panel, users_m[~is_linked], "user, no link here", mfc="white", **dot)
    _mark(panel, users_m[is_linked], "user with a link", mfc="black", **dot)
