"""People, as upright cylinders, between a lamp and a receiver."""

import numpy as np

from ..arrays import Bools, Floats


def shadow_m(lamp_m: Floats, receiver_m: Floats, height_m: float) -> Floats:
    """(..., lamps, 2) the stretch of each ray below head height, seen from above."""
    ray = lamp_m - receiver_m[..., None, :]
    below = (height_m - receiver_m[..., None, 2]) / np.maximum(ray[..., 2], 1e-9)
    return np.asarray(ray[..., :2] * np.clip(below, 0, 1)[..., None])


def blockage_probability(
    lamp_m: Floats,
    receiver_m: Floats,
    blockers_per_m2: Floats | float,
    radius_m: float,
    height_m: float,
) -> Floats:
    """P(B) of (27): (..., lamps) the chance that a cylinder cuts the ray.

    A centre must lie within a radius of the ray's low stretch, of length L, but cannot lie
    within a radius of the receiver: an area of 2·radius·L. Bodies keep apart, so they hide each
    other less than Poisson points would. Treating the area as cells that hold one body each
    gives a chance between the Poisson one and the mean count.
    """
    length_m = np.linalg.norm(shadow_m(lamp_m, receiver_m, height_m), axis=-1)
    cells = length_m / (2 * radius_m)
    occupied = np.minimum(1.0, blockers_per_m2 * (2 * radius_m) ** 2)
    # Within one cell there is room for one body only, so the chance is the mean count.
    return np.asarray(np.where(cells < 1, cells * occupied, 1 - (1 - occupied) ** cells))


def blocked(
    lamp_m: Floats,
    receiver_m: Floats,
    blocker_m: Floats,
    radius_m: float,
    height_m: float,
    far_device_m: Floats | None = None,
) -> Bools:
    """(..., users, lamps) which rays to (..., users, 3) receivers a cylinder cuts.

    `blocker_m` is (..., blockers, 2), and NaN stands for someone who is absent. A cylinder that
    holds the receiver is its own user, or cannot be there, and does not count. Nor does one that
    holds the (..., users, 2) `far_device_m`, for rays with a device at their other end.
    """
    shadow = shadow_m(lamp_m, receiver_m, height_m)
    length_m2 = np.maximum((shadow**2).sum(axis=-1), 1e-18)
    shadow_x, shadow_y = np.moveaxis(shadow, -1, 0).copy()
    cut = np.zeros(length_m2.shape, bool)
    reach_m = np.sqrt(length_m2.max(axis=-1, initial=0.0)) + radius_m
    for centre in np.moveaxis(blocker_m, -2, 0):
        offset = centre[..., None, :] - receiver_m[..., :2]
        distance_m = np.hypot(offset[..., 0], offset[..., 1])
        near = (distance_m > radius_m) & (distance_m <= reach_m)
        if far_device_m is not None:
            near &= ~(np.linalg.norm(centre[..., None, :] - far_device_m, axis=-1) <= radius_m)
        centre_x, centre_y = offset[near].T[..., None]
        ray_x, ray_y = shadow_x[near], shadow_y[near]
        along = np.clip((centre_x * ray_x + centre_y * ray_y) / length_m2[near], 0, 1)
        aside_m2 = (centre_x - along * ray_x) ** 2 + (centre_y - along * ray_y) ** 2
        cut[near] |= aside_m2 <= radius_m**2
    return cut
