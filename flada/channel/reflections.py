"""Light that arrives after one diffuse bounce off the walls, summed over small patches.

The two legs are independent given the patch, so the sum is a matrix product. It is taken strip by
strip, since among many walls a strip is seen by few lamps and few devices.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from .optical import Lamps, line_of_sight_gain, within_view
from .walls import is_clear

STRIP_COLUMNS = 25
# Patches above each other see the same places, from this far in front of their wall.
IN_FRONT_M = 1e-6
# Receivers times patches in one block of a strip's sum; small enough for the cache.
BLOCK_PATCHES = 50_000
# Receivers times columns whose sight of each other is held at a time.
BLOCK_SIGHTS = 20_000_000


class Strip(NamedTuple):
    """A stretch of one side of a wall, as columns of patches from floor to ceiling."""

    columns_m: Floats  # (columns, 2)
    inward: Floats  # (2,)
    patch_m2: float


class LitStrip(NamedTuple):
    strip: Strip
    lamps: Ints  # those that light it
    reflected: Floats  # (patches, those lamps) the share of a lamp's power sent on, per steradian


class LitWalls(NamedTuple):
    strips: list[LitStrip]
    heights_m: Floats  # (rows,) of the patches' centres
    opaque_m: Floats  # (walls, 2, 2) that can stand in the way
    lamp_count: int


def lit_walls(
    all_lamps: Lamps,
    faces_m: Floats,
    height_m: float,
    reflectivity: float,
    patch_m: float,
    opaque_m: Floats,
) -> LitWalls:
    """The first leg, from the lamps to (faces, 2, 2) that each reflect to their left."""
    lamp_m = all_lamps.position_m
    rows = max(1, round(height_m / patch_m))
    heights_m = (np.arange(rows) + 0.5) * height_m / rows
    strips = [strip for face_m in faces_m for strip in _strips(face_m, patch_m, height_m / rows)]
    in_sight = is_clear(opaque_m, _in_front_m(strips), lamp_m)
    lit = []
    for strip, reached in zip(strips, _by_strip(in_sight, strips), strict=True):
        is_ahead = (lamp_m[:, :2] - strip.columns_m[0]) @ strip.inward > 0
        lamps = np.flatnonzero(reached.any(axis=0) & is_ahead)
        if not len(lamps):
            continue
        centre_m = np.empty((len(strip.columns_m), rows, 3))
        centre_m[..., :2] = strip.columns_m[:, None]
        centre_m[..., 2] = heights_m
        inward = np.append(strip.inward, 0.0)
        gain = line_of_sight_gain(all_lamps.only(lamps), centre_m, inward, 1.0, 90.0)
        gain *= reflectivity / np.pi * strip.patch_m2 * reached[:, None, lamps]
        lit.append(LitStrip(strip, lamps, gain.reshape(-1, len(lamps))))
    return LitWalls(lit, heights_m, opaque_m, len(lamp_m))


def first_reflection_gain(
    walls: LitWalls, receiver_m: Floats, normal: Floats, area_m2: float, fov_deg: float
) -> Floats:
    """(..., lamps) light that reaches (..., 3) receivers after one bounce."""
    points_m = receiver_m.reshape(-1, 3)
    facing = np.broadcast_to(normal, receiver_m.shape).reshape(-1, 3)
    gain = np.zeros((len(points_m), walls.lamp_count))
    if walls.strips:
        block = max(1, BLOCK_SIGHTS // (STRIP_COLUMNS * len(walls.strips)))
        for first in range(0, len(points_m), block):
            rows = slice(first, first + block)
            gain[rows] = _second_leg(walls, points_m[rows], facing[rows], fov_deg)
    return area_m2 * gain.reshape(*receiver_m.shape[:-1], walls.lamp_count)


def _second_leg(walls: LitWalls, points_m: Floats, facing: Floats, fov_deg: float) -> Floats:
    gain = np.zeros((len(points_m), walls.lamp_count))
    strips = [lit.strip for lit in walls.strips]
    in_sight = is_clear(walls.opaque_m, points_m, _in_front_m(strips)).T
    for lit, reached in zip(walls.strips, _by_strip(in_sight, strips), strict=True):
        seeing = np.flatnonzero(reached.any(axis=0))
        block = max(1, BLOCK_PATCHES // len(lit.reflected))
        for first in range(0, len(seeing), block):
            rows = seeing[first : first + block]
            seen = _seen_share(lit.strip, walls.heights_m, points_m[rows], facing[rows], fov_deg)
            seen *= reached.T[rows, :, None]
            # Row by row, so that a drop's gains do not depend on which drops share its block.
            by_lamp = seen.reshape(len(rows), 1, -1) @ lit.reflected
            gain[rows[:, None], lit.lamps] += by_lamp[:, 0]
    return gain


def _seen_share(
    strip: Strip, heights_m: Floats, points_m: Floats, facing: Floats, fov_deg: float
) -> Floats:
    """(points, columns, rows) the cosines at both ends of each ray, over its squared length."""
    x_m = (strip.columns_m[:, 0] - points_m[:, :1])[..., None]
    y_m = (strip.columns_m[:, 1] - points_m[:, 1:2])[..., None]
    z_m = (heights_m - points_m[:, 2:])[:, None]
    towards_x, towards_y, towards_z = facing.T[..., None, None]
    squared_m2 = np.maximum(x_m**2 + y_m**2 + z_m**2, 1e-18)
    distance_m = np.sqrt(squared_m2)
    leaving = np.maximum(-(x_m * strip.inward[0] + y_m * strip.inward[1]), 0) / distance_m
    arriving = (x_m * towards_x + y_m * towards_y + z_m * towards_z) / distance_m
    # Nearer than about a patch's width the midpoint rule diverges: no patch fills more than the
    # half space.
    seen = np.minimum(leaving / squared_m2, np.pi / strip.patch_m2)
    return np.asarray(seen * within_view(arriving, fov_deg))


def _strips(face_m: Floats, patch_m: float, row_m: float) -> list[Strip]:
    along_m = face_m[1] - face_m[0]
    length_m = float(np.linalg.norm(along_m))
    count = max(1, round(length_m / patch_m))
    columns_m = face_m[0] + np.outer((np.arange(count) + 0.5) / count, along_m)
    inward = np.array([-along_m[1], along_m[0]]) / length_m
    return [
        Strip(columns_m[first : first + STRIP_COLUMNS], inward, row_m * length_m / count)
        for first in range(0, count, STRIP_COLUMNS)
    ]


def _in_front_m(strips: list[Strip]) -> Floats:
    return np.concatenate([strip.columns_m + IN_FRONT_M * strip.inward for strip in strips])


def _by_strip(by_column: Bools, strips: list[Strip]) -> list[Bools]:
    return np.split(by_column, np.cumsum([len(strip.columns_m) for strip in strips])[:-1])
