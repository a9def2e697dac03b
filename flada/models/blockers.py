"""People as a Matérn type II hard-core process: no two bodies overlap."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError


def parent_intensity_per_m2(retained_per_m2: float, core_m: float) -> float:
    """The Poisson intensity that thinning with this hard-core distance brings to the given one."""
    core_m2 = math.pi * core_m**2
    if retained_per_m2 * core_m2 >= 1:
        raise InputError(
            f"{retained_per_m2:.3g} blockers per m² do not fit; "
            f"a hard-core process of this radius holds under {1 / core_m2:.3g}"
        )
    return -math.log1p(-retained_per_m2 * core_m2) / core_m2


def matern_blockers_m(
    rng: np.random.Generator, mean_count: float, size_m: Sequence[float], radius_m: float
) -> Floats:
    """(blockers, 2) centres in the room, `mean_count` of them on average after thinning."""
    from scipy.spatial import KDTree

    core_m, floor_m = 2 * radius_m, np.array(size_m[:2])
    # Parents beyond the walls thin those inside, so the density is the same up to the edge.
    padded_m = floor_m + 2 * core_m
    intensity = parent_intensity_per_m2(mean_count / float(floor_m.prod()), core_m)
    points = rng.random((rng.poisson(intensity * padded_m.prod()), 2)) * padded_m - core_m
    keep = np.asarray(((points >= 0) & (points <= floor_m)).all(axis=1))
    # The points come in random order, so the index serves as the mark.
    keep[KDTree(points).query_pairs(core_m, output_type="ndarray").max(axis=1)] = False
    return np.asarray(points[keep])
