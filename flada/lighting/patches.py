"""The surfaces of a floor, cut into patches of which none reaches through a wall."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Floats, Ints
from ..floor.floor import covers
from ..floor.positions import at_height_m
from ..floor.segments import directions, leftward, lengths_m, outwards, segments_of

OVERSHOOT_M = 0.005  # walls are lengthened by this, so that rounding leaves no joint open
IN_FRONT_M = 1e-6
LEAST_AREA_M2 = 1e-9
NONE = -1


class PatchParams(NamedTuple):
    """Smaller patches follow the light more closely, and take more time."""

    rows: int = 6
    """From the ground to the ceiling."""
    fewest_patches: int = 8_000
    """A small room gets smaller ones."""
    most_patches: int = 20_000
    """A very large floor gets larger ones."""


PATCHES = PatchParams()


@dataclass(frozen=True, eq=False)
class Tiles:
    """The floor plan, cut along a square grid and along the walls."""

    side_m: float
    shapes: shapely.Geometry  # (tiles,) square by square
    first: Ints  # (columns, rows) each square's first tile
    counts: Ints  # (columns, rows)

    def at(self, x_m: Floats, y_m: Floats) -> Ints:
        """(points,) the tile that holds each, or NONE."""
        column = np.clip(x_m / self.side_m, 0, len(self.first) - 1).astype(np.int64)
        row = np.clip(y_m / self.side_m, 0, self.first.shape[1] - 1).astype(np.int64)
        counts = self.counts[column, row]
        tile = np.where(counts > 0, self.first[column, row], NONE)
        unsure = np.flatnonzero(counts > 1)
        for rank in range(1, counts.max(initial=0)):
            is_found = shapely.intersects_xy(self.shapes[tile[unsure]], x_m[unsure], y_m[unsure])
            unsure = unsure[~is_found]
            tile[unsure] += 1
            unsure = unsure[counts[unsure] > rank + 1]
        return tile


@dataclass(frozen=True, eq=False)
class Patches:
    """Those of the ground come first, then those of the ceiling, and then the walls' by column."""

    height_m: float
    tiles: Tiles
    faces_m: Floats  # (faces, 2, 2) that each reflect to their left
    columns: Ints  # (faces,) how many each has
    rows: int
    centre_m: Floats  # (patches, 3) just in front of each
    normal: Floats  # (patches, 3)
    area_m2: Floats  # (patches,)

    def by_surface(self, ground: float, ceiling: float, wall: float) -> Floats:
        """(patches,) the value of each one's surface."""
        tiles = len(self.tiles.shapes)
        return np.repeat([ground, ceiling, wall], [tiles, tiles, len(self.area_m2) - 2 * tiles])

    def lowest_of_column(self, face: Ints, share: Floats) -> Ints:
        """The patch at the foot of the column that lies this far along a face."""
        columns = self.columns[face]
        column = np.clip(share * columns, 0, columns - 1).astype(np.int64)
        earlier = (np.cumsum(self.columns) - self.columns)[face]
        return np.asarray(2 * len(self.tiles.shapes) + (earlier + column) * self.rows)


def patches_of(outline: shapely.Polygon, opaque_m: Floats, height_m: float) -> Patches:
    longer_m = opaque_m + OVERSHOOT_M * outwards(opaque_m)
    lines = shapely.union_all([outline.exterior, *shapely.linestrings(longer_m)])
    faces_m = _faces_m(lines, outline)
    whole_m2 = 2 * outline.area + height_m * lengths_m(faces_m).sum()
    side_m = min(height_m / PATCHES.rows, math.sqrt(whole_m2 / PATCHES.fewest_patches))
    side_m = max(side_m, math.sqrt(whole_m2 / PATCHES.most_patches))
    # Drawn on across its square, a wall's free end too has other tiles on its two sides.
    cuts = shapely.linestrings(opaque_m + math.sqrt(2) * side_m * outwards(opaque_m))
    tiles = _tiles([outline.exterior, *cuts], outline, side_m)
    middles_m = shapely.get_coordinates(shapely.point_on_surface(tiles.shapes))

    rows = max(1, round(height_m / side_m))
    columns = np.ceil(lengths_m(faces_m) / side_m).astype(np.int64)
    face = np.repeat(np.arange(len(faces_m)), columns * rows)
    column, row = np.divmod(np.arange(len(face)) - np.searchsorted(face, face), rows)
    share = ((column + 0.5) / columns[face])[:, None]
    inward = leftward(directions(faces_m))[face]
    xy_m = (1 - share) * faces_m[face, 0] + share * faces_m[face, 1] + IN_FRONT_M * inward
    on_walls_m = np.column_stack([xy_m, (row + 0.5) * height_m / rows])
    wall_m2 = (lengths_m(faces_m) / columns)[face] * height_m / rows

    up = np.tile([0.0, 0.0, 1.0], (len(middles_m), 1))
    return Patches(
        height_m=height_m,
        tiles=tiles,
        faces_m=faces_m,
        columns=columns,
        rows=rows,
        centre_m=np.vstack(
            [at_height_m(middles_m, 0), at_height_m(middles_m, height_m), on_walls_m]
        ),
        normal=np.vstack([up, -up, at_height_m(inward, 0)]),
        area_m2=np.concatenate([shapely.area(tiles.shapes), shapely.area(tiles.shapes), wall_m2]),
    )


def _faces_m(lines: shapely.Geometry, outline: shapely.Polygon) -> Floats:
    """The sides that look onto the floor, from joint to joint, without the overshoots."""
    pieces_m = segments_of(lines)
    _, end, counts = np.unique(
        pieces_m.reshape(-1, 2), axis=0, return_inverse=True, return_counts=True
    )
    has_free_end = (counts[end].reshape(-1, 2) == 1).any(axis=1)
    pieces_m = pieces_m[~has_free_end | (lengths_m(pieces_m) > 2 * OVERSHOOT_M)]
    faces_m = np.concatenate([pieces_m, pieces_m[:, ::-1]])
    in_front_m = faces_m.mean(axis=1) + IN_FRONT_M * leftward(directions(faces_m))
    return faces_m[covers(outline, in_front_m)]


def _tiles(lines: list[shapely.Geometry], outline: shapely.Polygon, side_m: float) -> Tiles:
    _, _, width_m, depth_m = outline.bounds
    x_m, y_m = (side_m * np.arange(1 + end_m // side_m) for end_m in (width_m, depth_m))
    grid = [shapely.LineString([(each_m, -1), (each_m, depth_m + 1)]) for each_m in x_m[1:]]
    grid += [shapely.LineString([(-1, each_m), (width_m + 1, each_m)]) for each_m in y_m[1:]]
    noded = shapely.get_parts(shapely.union_all([*lines, *grid]))
    shapes = shapely.get_parts(shapely.polygonize(noded))
    middles_m = shapely.get_coordinates(shapely.point_on_surface(shapes))
    kept = covers(outline, middles_m) & (shapely.area(shapes) > LEAST_AREA_M2)
    column, row = (middles_m[kept] // side_m).astype(np.int64).T
    square = column * len(y_m) + row
    # The largest of a square is tried first.
    shapes = shapes[kept][np.lexsort((-shapely.area(shapes[kept]), square))]
    shapely.prepare(shapes)
    counts = np.bincount(square, minlength=len(x_m) * len(y_m))
    first = np.cumsum(counts) - counts
    return Tiles(side_m, shapes, first.reshape(len(x_m), -1), counts.reshape(len(x_m), -1))
