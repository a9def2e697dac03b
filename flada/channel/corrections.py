"""What is added to a modelled WiFi level so that it follows a survey."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

BLOCK_PAIRS = 1_000_000  # of a position and a term
VIEW_HEIGHT_M = 3.0  # directions are taken from this high, so that none jumps right under the AP


@dataclass(frozen=True, eq=False)
class Correction:
    """For one AP: a sum of terms, each of which falls with the separation from its point."""

    ap_m: Floats  # (2,) where the AP was during the survey
    xy_m: Floats  # (terms, 2)
    range_m: Floats  # (terms,) the distance over which each falls to 1/e; inf if it does not
    range_deg: Floats  # (terms,) the same for the angle at the AP
    gain_db: Floats  # (terms,) at its point

    def at_db(self, position_m: Floats) -> Floats:
        """(...) for (..., 2 or more) positions."""
        flat_m = position_m[..., :2].reshape(-1, 2)
        sums_db = []
        for block_m in np.array_split(flat_m, 1 + len(flat_m) * len(self.gain_db) // BLOCK_PAIRS):
            distance_m, angle_deg = separations(block_m, self.xy_m, self.ap_m)
            share = np.exp(-distance_m / self.range_m - angle_deg / self.range_deg)
            sums_db.append((share * self.gain_db).sum(axis=1))
        return np.concatenate(sums_db).reshape(position_m.shape[:-1])


def separations(first_m: Floats, second_m: Floats, ap_m: Floats) -> tuple[Floats, Floats]:
    """(first, second) for (points, 2) places: the distance in m and the angle in degrees."""
    from scipy.spatial.distance import cdist

    def directions(xy_m: Floats) -> Floats:
        path_m = np.column_stack([xy_m - ap_m, np.full(len(xy_m), VIEW_HEIGHT_M)])
        return np.asarray(path_m / np.linalg.norm(path_m, axis=1, keepdims=True))

    chord = cdist(directions(first_m), directions(second_m))
    return cdist(first_m, second_m), np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1)))
