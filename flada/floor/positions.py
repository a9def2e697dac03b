"""Positions of access points and users. The origin is a floor corner, and z points up."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from ..arrays import Floats, Ints
from .floor import Floor, covers

FEWEST_TRIES = 64  # points at a time


def ceiling_grid_m(size_m: Sequence[float], columns: int, rows: int) -> Floats:
    """(columns·rows, 3) the centres of equal ceiling cells, column by column along x."""
    column, row = np.divmod(np.arange(columns * rows), max(rows, 1))
    x, y = (column + 0.5) * size_m[0] / columns, (row + 0.5) * size_m[1] / rows
    return np.stack([x, y, np.full(len(x), float(size_m[2]))], axis=-1)


def fitted_grid(floor: Floor, columns: int, rows: int, reuse: int) -> tuple[Floats, Ints]:
    """A grid's (APs, 3) places, out of pillars and off the ground outside, and their channels.

    An AP moves to the nearest free spot if the floor fills half of its cell. So does the AP whose
    cell holds most floor, if no other remains. The others are left out.
    """
    places_m = ceiling_grid_m(floor.size_m, columns, rows)
    channels = grid_channels(columns, rows, reuse)
    misplaced = np.flatnonzero(~floor.has_room_at(places_m))
    if not len(misplaced):
        return places_m, channels
    cell_m = np.divide(floor.size_m[:2], (columns, rows))
    centres_m = places_m[misplaced, :2]
    cells = shapely.box(*(centres_m - cell_m / 2).T, *(centres_m + cell_m / 2).T)
    filled = shapely.area(shapely.intersection(cells, floor.outline)) / cell_m.prod()
    moves = filled >= 0.5
    if len(misplaced) == len(places_m):
        moves[filled.argmax()] = True
    ways = shapely.shortest_line(floor.clear_ceiling, shapely.points(centres_m[moves]))
    places_m[misplaced[moves], :2] = shapely.get_coordinates(ways)[::2]
    return np.delete(places_m, misplaced[~moves], axis=0), np.delete(channels, misplaced[~moves])


def grid_channels(columns: int, rows: int, reuse: int) -> Ints:
    """(columns·rows,) a channel out of `reuse` for each grid cell, with neighbours apart."""
    column, row = np.divmod(np.arange(columns * rows), max(rows, 1))
    side = math.isqrt(reuse)
    if min(columns, rows) == 1:
        return (column + row) % reuse
    if side * side == reuse:
        return np.asarray((column % side) * side + row % side)
    return np.asarray((column + side * row) % reuse)


def uniform_positions_m(rng: np.random.Generator, users: int, size_m: Sequence[float]) -> Floats:
    """(users, 2) points on the floor plan. More users only add points."""
    return rng.random((users, 2)) * np.array(size_m[:2], np.float64)


def positions_within_m(rng: np.random.Generator, users: int, area: shapely.Geometry) -> Floats:
    """(users, 2) uniform points of an area. More users only add points."""
    low_m, high_m = np.reshape(area.bounds, (2, 2))
    found_m = np.empty((0, 2))
    while len(found_m) < users:
        tried_m = low_m + rng.random((max(users, FEWEST_TRIES), 2)) * (high_m - low_m)
        found_m = np.concatenate([found_m, tried_m[covers(area, tried_m)]])
    return found_m[:users]


def at_height_m(xy_m: Floats, height_m: float) -> Floats:
    """(..., 3) from (..., 2)."""
    return np.concatenate([xy_m, np.full((*xy_m.shape[:-1], 1), height_m)], axis=-1)


def device_normals(polar_deg: Floats, azimuth_deg: Floats) -> Floats:
    """(..., 3) unit vectors; polar is from straight up, azimuth from +x towards +y."""
    polar, azimuth = np.radians(polar_deg), np.radians(azimuth_deg)
    x, y = np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth)
    return np.stack([x, y, np.cos(polar)], axis=-1)
