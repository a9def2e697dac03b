"""Values at points of a floor, in place of a propagation model: signals in dBm, or SINR in dB."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints


class _ByPoint(NamedTuple):
    tree: Any  # of the distinct positions
    scans: Ints  # (scans,) in the order of their points
    first: Ints  # (points,) where each point's scans begin in that order
    counts: Ints  # (points,)


@dataclass(frozen=True, eq=False)
class Survey:
    xy_m: Floats  # (scans, 2)
    power_dbm: Floats  # (scans, APs); -inf if not heard

    def scan_dbm(self, xy_m: Floats, draw: Floats) -> Floats:
        """(..., APs) one whole scan from the point nearest to each (..., 2) position.

        `draw`, in [0, 1], picks the scan, so the measured fading and its ties between APs stay.
        """
        by_point = self._by_point
        point: Ints = np.asarray(by_point.tree.query(xy_m)[1])
        count = by_point.counts[point]
        scan = np.minimum((draw * count).astype(int), count - 1)
        return np.asarray(self.power_dbm[by_point.scans[by_point.first[point] + scan]])

    def nearest_median_dbm(self, xy_m: Floats) -> Floats:
        """(..., APs) the medians at the point nearest to each (..., 2) position."""
        return np.asarray(self.median_dbm[1][self._by_point.tree.query(xy_m)[1]])

    def distance_m(self, xy_m: Floats) -> Floats:
        """(...) from each (..., 2) position to the nearest point."""
        return np.asarray(self._by_point.tree.query(xy_m)[0])

    @cached_property
    def median_dbm(self) -> tuple[Floats, Floats]:
        """The (points, 2) surveyed places, and each AP's (points, APs) median value there."""
        by_point = self._by_point
        scans_dbm = np.split(self.power_dbm[by_point.scans], by_point.first[1:])
        # The lower of two middle values, since a mean with "not heard" has no meaning.
        medians_dbm = [np.quantile(each, 0.5, axis=0, method="lower") for each in scans_dbm]
        return self.xy_m[by_point.scans[by_point.first]], np.array(medians_dbm)

    @cached_property
    def _by_point(self) -> _ByPoint:
        from scipy.spatial import KDTree

        points_m, point, count = np.unique(
            self.xy_m, axis=0, return_inverse=True, return_counts=True
        )
        scans = np.argsort(point.ravel(), kind="stable")
        return _ByPoint(KDTree(points_m), scans, np.cumsum(count) - count, count)
