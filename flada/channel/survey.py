"""Measured signal strength in place of a propagation model."""

import numpy as np

from ..arrays import Floats, Ints


class Survey:
    """Scans of (scans, APs) received power in dBm, -inf if not heard, at (scans, 2) positions."""

    def __init__(self, xy_m: Floats, power_dbm: Floats) -> None:
        from scipy.spatial import KDTree

        self.points_m, point, self.counts = np.unique(
            xy_m, axis=0, return_inverse=True, return_counts=True
        )
        self.power_dbm = power_dbm[np.argsort(point.ravel(), kind="stable")]
        self.first = np.cumsum(self.counts) - self.counts
        self.tree = KDTree(self.points_m)

    def scan_dbm(self, xy_m: Floats, draw: Floats) -> Floats:
        """(..., APs) one whole scan from the point nearest to each (..., 2) position.

        `draw`, in [0, 1], picks the scan, so the measured fading and its ties between APs stay.
        """
        point: Ints = np.asarray(self.tree.query(xy_m)[1])
        count = self.counts[point]
        scan = np.minimum((draw * count).astype(int), count - 1)
        return np.asarray(self.power_dbm[self.first[point] + scan])
