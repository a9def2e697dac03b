"""Where new APs may hang: anywhere clear of walls, or at the spots of a file."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, warn_once
from ..files.table import MISSING, Table
from ..files.text import Vocabulary, located, read_text
from ..floor.floor import AP_CLEARANCE_M, Floor, covers
from ..floor.positions import at_height_m, ceiling_grid_m
from ..floor.segments import SHORTEST_M
from ..floor.space import areas_of
from ..limits import MAX_ACCESS_POINTS
from ..problem import TECHNOLOGIES
from ..scenario.measurements.common import fixed_table, inside

COLUMNS = ("x_m", "y_m", "z_m", "name", "technology")
KINDS = {"lifi": "lifi", "lamp": "lifi", "wifi": "wifi", "either": None, "both": None}
DECIMALS = 3


class LatticeParams(NamedTuple):
    """The spots that are tried without a file. A finer lattice allows better places, and takes more
    time and memory. Not tuned.
    """

    spacing_m: float = 0.5
    fewest_lamp_spots: int = 400
    """A small room gets a finer lattice, down to the next spacing."""
    finest_spacing_m: float = 0.25
    most_lamp_spots: int = 10_000
    """A very large floor gets a coarser one."""
    most_wifi_spots: int = 160
    """Radio changes slowly with the place, and every user hears every WiFi spot."""
    finest_wifi_spacing_m: float = 1.0


LATTICE = LatticeParams()


@dataclass(frozen=True, eq=False)
class Spots:
    """Those for one technology."""

    position_m: Floats  # (spots, 3)
    names: tuple[str | None, ...]

    def __len__(self) -> int:
        return len(self.names)

    def only(self, kept: Bools | Ints) -> "Spots":
        indices = np.arange(len(self))[kept]
        return Spots(self.position_m[indices], tuple(self.names[index] for index in indices))

    def apart_from(self, taken_m: Floats) -> "Spots":
        """Without those where one of (APs, 3) hangs already."""
        known_m = taken_m[~np.isnan(taken_m[:, 0]), :2]
        distance_m, _ = _kd_tree(known_m).query(self.position_m[:, :2])
        return self.only(np.asarray(distance_m >= AP_CLEARANCE_M))

    @cached_property
    def _tree(self) -> Any:
        return _kd_tree(self.position_m[:, :2])

    def nearest(self, xy_m: Floats, count: int) -> Ints:
        """(points, up to count) the spots around each of (points, 2), the nearest first."""
        return np.asarray(self._tree.query(xy_m, range(1, 1 + min(count, len(self))))[1])


def _kd_tree(xy_m: Floats) -> Any:
    from scipy.spatial import KDTree  # it would slow `import flada` down

    return KDTree(xy_m)


def ceiling_spots(floor: Floor, heights_m: dict[str, float]) -> dict[str, Spots]:
    """`heights_m` are by technology."""
    free = floor.clear_ceiling
    finest_m = math.sqrt(free.area / LATTICE.most_lamp_spots)
    coarsest_m = max(LATTICE.finest_spacing_m, math.sqrt(free.area / LATTICE.fewest_lamp_spots))
    spacing_m = float(np.clip(LATTICE.spacing_m, finest_m, coarsest_m))
    # Odd counts put a spot in the middle of the room.
    columns, rows = (round(side_m / spacing_m) // 2 * 2 + 1 for side_m in floor.size_m[:2])
    lattice_m = ceiling_grid_m(floor.size_m, columns, rows)[:, :2].round(DECIMALS)
    lattice_m = lattice_m[covers(free, lattice_m)]
    missed = [room for room in areas_of(free) if not covers(room, lattice_m).any()]
    middles_m = shapely.get_coordinates(shapely.point_on_surface(missed)).round(DECIMALS)
    xy_m = np.concatenate([lattice_m, middles_m])
    lamps = Spots(at_height_m(xy_m, heights_m["lifi"]), (None,) * len(xy_m))
    cell_m = max(LATTICE.finest_wifi_spacing_m, math.sqrt(floor.area_m2 / LATTICE.most_wifi_spots))
    centres_m = (np.unique(xy_m // cell_m, axis=0) + 0.5) * cell_m
    wifi_m = at_height_m(xy_m[np.unique(lamps.nearest(centres_m, 1))], heights_m["wifi"])
    return {"lifi": lamps, "wifi": Spots(wifi_m, (None,) * len(wifi_m))}


def read_spots(path: Path, floor: Floor, heights_m: dict[str, float]) -> dict[str, Spots]:
    """`heights_m` are by technology, for the spots that state none."""
    with located(path):
        table = fixed_table(path, read_text(path), COLUMNS[:2], COLUMNS)
        if len(table.rows) > MAX_ACCESS_POINTS:
            raise InputError(f"{len(table.rows):,} spots; the limit is {MAX_ACCESS_POINTS:,}")
        position_m = _positions_m(table, floor)
        unstated = [None] * len(table.rows)
        names = table.names("name") if table.has("name") else unstated
        kinds = table.convert("technology", _kind) if table.has("technology") else unstated
        usable = _usable(table, position_m, floor, path)
    found = {}
    for kind in TECHNOLOGIES:
        spots = Spots(np.nan_to_num(position_m, nan=heights_m[kind]), tuple(names))
        own = spots.only(usable & np.array([stated in (kind, None) for stated in kinds]))
        _, firsts = np.unique(own.position_m, axis=0, return_index=True)
        if len(firsts) < len(own):
            warn_once(f"{path}: rows with the same position count as one spot")
        found[kind] = own.only(np.sort(firsts))
    return found


def _positions_m(table: Table, floor: Floor) -> Floats:
    """A height that is not stated is NaN."""
    width_m, depth_m, height_m = floor.size_m

    def above_devices(z_m: float) -> float:
        if not floor.device_height_m < z_m <= height_m:
            raise InputError(
                f"{z_m:g} m; allowed: above the devices at {floor.device_height_m:g}, "
                f"up to the ceiling at {height_m:g}"
            )
        return z_m

    x_m = table.numbers("x_m", check=inside(width_m))
    y_m = table.numbers("y_m", check=inside(depth_m))
    position_m = at_height_m(np.column_stack([x_m, y_m]), np.nan)
    if table.has("z_m"):
        position_m[:, 2] = table.numbers("z_m", empty=np.nan, check=above_devices)
    return position_m


def _kind(cell: str) -> str | None:
    if cell.casefold() in MISSING:
        return None
    return KINDS[Vocabulary("technology", KINDS).find(cell)]


def _usable(table: Table, position_m: Floats, floor: Floor, path: Path) -> Bools:
    if (outside := ~floor.contains(position_m)).any():
        raise InputError(f"line {table.rows[outside.argmax()][0]}: outside room.outline_m")
    # The model would let an AP on a wall serve both of its sides.
    walls = shapely.multilinestrings(floor.barriers.ends_m)
    in_wall = shapely.dwithin(walls, shapely.points(position_m[:, :2]), SHORTEST_M)
    in_wall |= ~floor.has_room_at(position_m)
    if in_wall.all():
        raise InputError("every spot is on a wall or in a pillar")
    if in_wall.any():
        warn_once(
            f"{path}: leaving out {in_wall.sum()} of its spots, such as that on line "
            f"{table.rows[in_wall.argmax()][0]}, which are on a wall or in a pillar"
        )
    return np.asarray(~in_wall)
