"""Drawing a floor's outline, walls and zones."""

import textwrap
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes

from flada.arrays import Floats
from flada.channel.materials import material_index
from flada.floor.floor import Floor
from flada.floor.segments import segments_of

DOOR_INK, ZONE_INK = "#009E73", "#555555"
WALL_INKS = {  # by material
    None: "#D55E00",
    "concrete": "#3B3B6D",
    "brick": "#8B0A1E",
    "stone": "#7F7F00",
    "plasterboard": "#9E7BD9",
    "wood": "#A67C52",
    "glass": "#0072B2",
    "metal": "#C51B9D",
}
# Of opaque and of clear walls, where the material's name would not do.
LABELS = {None: ("wall", "glass wall"), "glass": ("opaque glass", "glass")}
NAME_CHARACTERS = 14
NAME_SHIFTS = (0, 1, -1, 2, -2, 3, -3)  # in lines, in the order in which they are tried


class Stroke(NamedTuple):
    """Lines of one kind."""

    label: str
    ends_m: Floats  # (lines, 2, 2)
    colour: str
    is_dotted: bool = False

    @property
    def points_m(self) -> Floats:
        """(2, points) x and y, with NaN between the lines."""
        padded_m = np.pad(self.ends_m, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        return padded_m.reshape(-1, 2).T


def strokes(floor: Floor) -> list[Stroke]:
    walls = floor.walls
    found = [Stroke("outline", segments_of(floor.outline), "#000000")]
    for name, ink in WALL_INKS.items():
        own = walls.only((walls.material == material_index(name)) & ~walls.door)
        label, clear_label = LABELS.get(name, (f"{name}", f"clear {name}"))
        found.append(Stroke(label, own.opaque_m, ink))
        found.append(Stroke(clear_label, own.ends_m[~own.opaque], ink, is_dotted=True))
    found.append(Stroke("door", walls.ends_m[walls.door], DOOR_INK))
    return [stroke for stroke in found if len(stroke.ends_m)]


def draw_strokes(panel: Axes, drawn: list[Stroke], width: float) -> None:
    for stroke in drawn:
        panel.plot(
            *stroke.points_m,
            color=stroke.colour,
            linewidth=width,
            linestyle=":" if stroke.is_dotted else "-",
            solid_capstyle="butt",
            gid=stroke.label,
            clip_on=False,  # the outline runs along the panel's edge
            in_layout=False,
        )


def zone_middles_m(floor: Floor) -> Floats:
    """(zones, 2) where a name has most room."""
    circles = shapely.maximum_inscribed_circle([zone.outline for zone in floor.zones], 0.05)
    return np.asarray(shapely.get_coordinates(circles)[::2])


def name_zones(
    panel: Axes, floor: Floor, size: float, aps_m: Floats | None = None, line_m: float = 0.0
) -> None:
    """A name moves up or down, by lines of `line_m`, where one of these APs would cover it."""
    for zone, middle_m in zip(floor.zones, zone_middles_m(floor), strict=True):
        name = textwrap.fill(zone.name, NAME_CHARACTERS, max_lines=3, placeholder="…")
        places_m = middle_m + line_m * np.outer(NAME_SHIFTS, (0, 1))
        is_free = shapely.contains_xy(zone.outline, *places_m.T)
        if aps_m is not None:
            lines = name.split("\n")
            # Half of the name's size, and half of a marker's.
            reach_m = line_m * (np.array([max(map(len, lines)) / 4, len(lines) / 2]) + 0.6)
            is_free &= (abs(places_m[:, None] - aps_m) > reach_m).any(axis=2).all(axis=1)
        x_m, y_m = places_m[is_free.argmax()]
        panel.text(x_m, y_m, name, size=size, color=ZONE_INK, ha="center", va="center")
