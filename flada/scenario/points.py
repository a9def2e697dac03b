"""The points at which a caller asks for a level."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..floor.floor import ROUNDING_M, Floor
from ..floor.positions import at_height_m


def checked_points_m(points_m: ArrayLike, floor: Floor) -> Floats:
    """(..., 3) from (..., 2 or 3). Without a z, they are at the devices' height."""
    try:
        given_m = np.asarray(points_m, float)
    except (TypeError, ValueError):
        raise InputError("points_m must be numbers: x, y and optionally z for each point") from None
    if given_m.shape == (0,):
        return np.empty((0, 3))
    if given_m.shape[-1:] not in ((2,), (3,)):
        raise InputError(
            f"points_m has the shape {given_m.shape}; allowed: (points, 2) or (points, 3)"
        )
    whole_m = at_height_m(given_m, floor.device_height_m)[..., :3]
    inside_m = np.clip(whole_m, 0, floor.size_m)
    if (is_outside := ~(abs(whole_m - inside_m) <= ROUNDING_M).all(axis=-1)).any():
        raise InputError(
            f"points_m holds {given_m[is_outside][0].tolist()}; "
            f"allowed: inside the room, from 0 up to {list(floor.size_m)}"
        )
    return inside_m
