"""A floor: its outline, its walls and its zones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..arrays import Bools, Floats, Ints
from ..channel.walls import Walls, joined
from .routes import Routes
from .segments import lengths_m, segments_of
from .space import areas_of, grown, open_space, widened

# A point that rounding puts this far outside an outline is still inside.
ROUNDING_M = 1e-9
AP_CLEARANCE_M = 0.2  # from walls, for an AP whose place flada chooses


@dataclass(frozen=True, eq=False)
class Zone:
    name: str
    outline_m: Floats  # (corners, 2)

    @cached_property
    def outline(self) -> shapely.Polygon:
        return shapely.Polygon(self.outline_m)


@dataclass(frozen=True, eq=False)
class Floor:
    """What takes long is worked out on first use, and kept."""

    size_m: tuple[float, ...]  # along x and y, and up to the ceiling
    device_height_m: float
    outline_m: Floats  # (corners, 2)
    walls: Walls  # the inner ones
    recessed: Walls  # the outer ones that a path across the floor can meet
    zones: tuple[Zone, ...]

    @cached_property
    def outline(self) -> shapely.Polygon:
        return shapely.Polygon(self.outline_m)

    @property
    def area_m2(self) -> float:
        return float(self.outline.area)

    @cached_property
    def is_rectangle(self) -> bool:
        """Whether the outline is the whole of `size_m`."""
        return bool(self.outline.equals(shapely.box(0, 0, self.size_m[0], self.size_m[1])))

    @cached_property
    def barriers(self) -> Walls:
        """All that a signal can meet."""
        return joined(self.walls, self.recessed)

    @cached_property
    def faces_m(self) -> Floats:
        """(faces, 2, 2) all that reflects to its left: outer walls, and opaque inner ones twice."""
        inner_m = self.walls.opaque_m
        return np.concatenate([segments_of(self.outline), inner_m, inner_m[:, ::-1]])

    @property
    def wall_area_m2(self) -> float:
        return self.size_m[2] * float(lengths_m(self.faces_m).sum())

    @cached_property
    def space(self) -> shapely.Geometry:
        """Where users and APs can be: within the outline, and out of pillars and cavities."""
        return open_space(self.outline, self.walls.solid_m)

    @cached_property
    def clear_ceiling(self) -> shapely.Geometry:
        """That space away from walls; all of it, on a floor that is too small for that."""
        free = grown(self.space, -AP_CLEARANCE_M) - widened(self.walls.ends_m, AP_CLEARANCE_M)
        return free or self.space

    @cached_property
    def zone_spaces(self) -> list[shapely.Geometry]:
        """Each zone's share of that space."""
        return [shapely.MultiPolygon(areas_of(zone.outline & self.space)) for zone in self.zones]

    @cached_property
    def routes(self) -> Routes:
        outline = None if self.is_rectangle else self.outline
        return Routes(self.space, self.walls.solid_m, outline, self.size_m)

    def contains(self, xy_m: Floats) -> Bools:
        """Which of (..., 2) points lie within the outline."""
        return covers(self._loose_outline, xy_m)

    def has_room_at(self, xy_m: Floats) -> Bools:
        """Which of (..., 2) points lie in the open space."""
        return covers(self._loose_space, xy_m)

    def wall_passings(self, xy_m: Floats) -> int:
        """How many moves of (steps, users, 2 or more) positions lead through a wall."""
        if not len(self.walls.solid_m):
            return 0
        moves_m = np.stack([xy_m[:-1, :, :2], xy_m[1:, :, :2]], axis=2).reshape(-1, 2, 2)
        moves = shapely.linestrings(moves_m[~np.isnan(moves_m).any(axis=(1, 2))])
        move, _ = shapely.STRtree(shapely.linestrings(self.walls.solid_m)).query(moves, "crosses")
        return len(np.unique(move))

    def zones_at(self, xy_m: Floats) -> Ints:
        """(...,) the smallest zone that holds each of (..., 2) points, or -1."""
        found = np.full(xy_m.shape[:-1], -1)
        for index in np.argsort([zone.outline.area for zone in self.zones], kind="stable")[::-1]:
            found[covers(self.zones[index].outline, xy_m)] = index
        return found

    @cached_property
    def _loose_outline(self) -> shapely.Geometry:
        return grown(self.outline, ROUNDING_M)

    @cached_property
    def _loose_space(self) -> shapely.Geometry:
        return grown(self.space, ROUNDING_M)


def covers(area: shapely.Geometry, xy_m: Floats) -> Bools:
    """Which of (..., 2 or more) points lie in an area or on its rim."""
    shapely.prepare(area)
    return np.asarray(shapely.intersects_xy(area, xy_m[..., 0], xy_m[..., 1]))
