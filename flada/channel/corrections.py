"""What is added to a modelled WiFi level so that it follows a survey."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats

BLOCK_PAIRS = 1_000_000  # of a position and a term


@dataclass(frozen=True, eq=False)
class Correction:
    """For one AP: a sum of terms, each of which fades with the distance from its point."""

    xy_m: Floats  # (terms, 2)
    range_m: Floats  # (terms,) over which each falls to 1/e; inf for a constant
    gain_db: Floats  # (terms,) at its point

    def at_db(self, position_m: Floats) -> Floats:
        """(...) for (..., 2 or more) positions."""
        from scipy.spatial.distance import cdist

        flat_m = position_m[..., :2].reshape(-1, 2)
        blocks = np.array_split(flat_m, 1 + len(flat_m) * len(self.gain_db) // BLOCK_PAIRS)
        sums_db = [
            (np.exp(-cdist(block_m, self.xy_m) / self.range_m) * self.gain_db).sum(axis=1)
            for block_m in blocks
        ]
        return np.concatenate(sums_db).reshape(position_m.shape[:-1])
