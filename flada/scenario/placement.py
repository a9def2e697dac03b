"""Positions of access points and users. The origin is a floor corner, and z points up."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints


def ceiling_grid_m(size_m: Sequence[float], columns: int, rows: int) -> Floats:
    """(columns·rows, 3) the centres of equal ceiling cells, column by column along x."""
    column, row = np.divmod(np.arange(columns * rows), max(rows, 1))
    x, y = (column + 0.5) * size_m[0] / columns, (row + 0.5) * size_m[1] / rows
    return np.stack([x, y, np.full(len(x), float(size_m[2]))], axis=-1)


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


def at_height_m(xy_m: Floats, height_m: float) -> Floats:
    """(..., 3) from (..., 2)."""
    return np.concatenate([xy_m, np.full((*xy_m.shape[:-1], 1), height_m)], axis=-1)


def device_normals(polar_deg: Floats, azimuth_deg: Floats) -> Floats:
    """(..., 3) unit vectors; polar is from straight up, azimuth from +x towards +y."""
    polar, azimuth = np.radians(polar_deg), np.radians(azimuth_deg)
    x, y = np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth)
    return np.stack([x, y, np.cos(polar)], axis=-1)
