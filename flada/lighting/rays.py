"""Which patches the rays from some points meet.

Walls reach from the ground to the ceiling, so the rays of one azimuth share the wall that they are
heading for. That is found on the floor plan. A ray's slope then says whether it gets there.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from ..arrays import Floats, Ints
from ..channel.airtime import GOLDEN_SHARE
from ..channel.walls import TOUCH_M
from ..floor.segments import directions, leftward, lengths_m
from .patches import NONE, Patches

BLOCK_RAYS = 200_000  # at a time; small enough for the cache


class Rays(NamedTuple):
    """Directions all over the sphere."""

    heading: Floats  # (azimuths, 2) evenly spaced, from half a step past the x axis
    azimuth: Ints  # (rays,) into those
    slope: Floats  # (rays,)
    direction: Floats  # (rays, 3)
    solid_angle: Floats  # (rays,) in any unit


def rays_of(azimuths: int, elevations: int) -> Rays:
    """Each azimuth has other elevations, so that together they cover them finely."""
    angle_rad = (np.arange(azimuths) + 0.5) * math.tau / azimuths
    heading = np.column_stack([np.cos(angle_rad), np.sin(angle_rad)])
    azimuth, step = np.divmod(np.arange(azimuths * elevations), elevations)
    elevation_rad = math.pi * ((step + (azimuth + 0.5) * GOLDEN_SHARE % 1) / elevations - 0.5)
    level = np.cos(elevation_rad)
    direction = np.column_stack([level[:, None] * heading[azimuth], np.sin(elevation_rad)])
    return Rays(heading, azimuth, np.tan(elevation_rad), direction, level)


def patch_shares(
    patches: Patches, origin_m: Floats, rays: Rays, weights: Callable[[slice], Floats]
) -> csr_array:
    """(origins, patches) the share of each origin's rays that meets each patch.

    `weights` gives the (origins, rays) weight of a steradian, for some of the origins.
    """
    size = max(1, BLOCK_RAYS // max(len(rays.slope), len(patches.faces_m)))
    blocks = []
    for first in range(0, len(origin_m), size):
        rows = slice(first, first + size)
        weight = weights(rows) * rays.solid_angle
        weight /= np.maximum(weight.sum(axis=1, keepdims=True), np.finfo(float).tiny)
        origin, ray = np.nonzero(weight)
        patch = _patches_met(patches, origin_m[rows], rays, origin, ray)
        met = patch != NONE
        entries = weight[origin, ray][met], (origin[met], patch[met])
        blocks.append(csr_array(entries, shape=(len(weight), len(patches.area_m2))))
    return csr_array(vstack(blocks))


def _patches_met(patches: Patches, origin_m: Floats, rays: Rays, origin: Ints, ray: Ints) -> Ints:
    """For pairs of an origin and a ray."""
    distance_m, lowest = _walls_ahead(patches, origin_m[:, :2], rays.heading)
    azimuth = rays.azimuth[ray]
    slope = rays.slope[ray]
    z_m = origin_m[origin, 2]
    up_the_wall = (z_m + slope * distance_m[origin, azimuth]) / patches.height_m
    row = np.clip(up_the_wall * patches.rows, 0, patches.rows - 1).astype(np.int64)
    patch = lowest[origin, azimuth] + row

    level = np.flatnonzero((up_the_wall < 0) | (up_the_wall > 1))
    rises = slope[level] > 0
    reach_m = (rises * patches.height_m - z_m[level]) / slope[level]
    x_m, y_m = (
        origin_m[origin[level], k] + reach_m * rays.heading[azimuth[level], k] for k in (0, 1)
    )
    tile = patches.tiles.at(x_m, y_m)
    patch[level] = np.where(tile == NONE, NONE, tile + rises * len(patches.tiles.shapes))
    return np.asarray(patch)


def _walls_ahead(patches: Patches, xy_m: Floats, heading: Floats) -> tuple[Floats, Ints]:
    """(origins, azimuths) how far the nearest wall is, and the patch at its foot there."""
    faces_m = patches.faces_m
    along = directions(faces_m)
    inward = leftward(along)
    left_m = xy_m @ inward.T - (faces_m[:, 0] * inward).sum(axis=1)
    origin, face = np.nonzero(left_m > TOUCH_M)
    # Seen from its left, a face covers the azimuths from its first end to its second.
    count = len(heading)
    x_m, y_m = (faces_m[face] - xy_m[origin, None]).T
    first, stop = np.ceil(np.arctan2(y_m, x_m) / math.tau * count - 0.5).astype(np.int64)
    covered = (stop - first) % count
    pair = np.repeat(np.arange(len(face)), covered)
    azimuth = (np.arange(len(pair)) + (first - np.cumsum(covered) + covered)[pair]) % count
    origin, face = origin[pair], face[pair]
    approach = -(heading @ inward.T)[azimuth, face]
    reach_m = left_m[origin, face] / np.maximum(approach, TOUCH_M)

    path = origin * count + azimuth
    distance_m = np.full((len(xy_m), count), np.inf)
    np.minimum.at(distance_m.ravel(), path, reach_m)
    is_nearest = reach_m == distance_m.ravel()[path]
    nearest = np.zeros(distance_m.shape, np.int64)
    nearest.ravel()[path[is_nearest]] = face[is_nearest]
    foot_m = xy_m[:, None] + np.nan_to_num(distance_m, posinf=0)[..., None] * heading
    share = np.einsum("oak,oak->oa", foot_m - faces_m[nearest, 0], along[nearest])
    return distance_m, patches.lowest_of_column(nearest, share / lengths_m(faces_m)[nearest])
