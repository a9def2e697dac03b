"""The people of a drop, whose bodies block light."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..channel.blockage import blockage_probability, blocked
from ..errors import InputError


class People(NamedTuple):
    """Upright cylinders. With neither their places nor their density, nobody is in the way."""

    radius_m: float = 0.0
    height_m: float = 0.0
    centres_m: Floats | None = None  # (steps, bodies, 2); NaN for those who are absent
    per_m2: Floats | None = None  # (steps,)

    @property
    def move(self) -> bool:
        """Whether there are several steps, which may differ."""
        return any(each is not None and len(each) > 1 for each in (self.centres_m, self.per_m2))

    def at(self, steps: Ints) -> "People":
        return self._replace(
            centres_m=None if self.centres_m is None else self.centres_m[steps],
            per_m2=None if self.per_m2 is None else self.per_m2[steps],
        )

    def clear_share(
        self, lamp_m: Floats, device_m: Floats, far_device_m: Floats | None = None
    ) -> Floats:
        """(steps, users, lamps) what gets through from (lamps, 3) to (steps, users, 3)."""
        body = self.radius_m, self.height_m
        clear = np.ones((*device_m.shape[:2], lamp_m.shape[-2]))
        if self.per_m2 is not None:
            per_m2 = self.per_m2[:, None, None]
            clear -= blockage_probability(lamp_m, np.nan_to_num(device_m), per_m2, *body)
        elif self.centres_m is not None:
            clear -= blocked(lamp_m, device_m, self.centres_m, *body, far_device_m)
        return clear

    def clear_share_of_paths(self, one_m: Floats, other_m: Floats) -> Floats:
        """(steps, paths) the same between any two (steps, paths, 3) ends."""
        is_lower = one_m[..., 2:] <= other_m[..., 2:]
        lower_m = np.where(is_lower, one_m, other_m)
        upper_m = np.where(is_lower, other_m, one_m)
        far_device_m = np.where(upper_m[..., 2:] < self.height_m, upper_m[..., :2], np.nan)
        return self.clear_share(upper_m[..., None, :], lower_m, far_device_m)[..., 0]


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
    """(blockers, 2) centres in the room, `mean_count` of them on average after thinning.

    They are a Matérn type II hard-core process, in which no two bodies overlap.
    """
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
