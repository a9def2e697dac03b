"""Arcs among straight lines, whichever entities those were made from."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ...arrays import Floats, Ints
from ...floor.segments import leftward, lengths_m, outwards

FEWEST_PIECES, LONGEST_PIECE_M = 3, 0.75
# Two pieces of one curve differ by at most this in heading and in length.
TURN_DEG, LENGTH_RATIO = 35.0, 2.5
DASH_GAP_M, EXACT_M = 0.1, 0.002
NEIGHBOURS = 5  # of an end, enough for a curve that is drawn twice
# An ellipse or a spline may leave its circle by this share of the radius.
ROUNDNESS = 0.05
# An end piece is no part of the arc if the error is this many times smaller without it.
OUTLIER_RATIO = 4.0


class Arc(NamedTuple):
    pieces: Ints  # which lines
    centre_m: Floats  # (2,)
    radius_m: float
    error_m: float  # the farthest that it strays from its circle
    points_m: Floats  # (2 * pieces, 2) the pieces' ends, counterclockwise

    @property
    def sweep_deg(self) -> float:
        first, last = _angles(self.points_m[[0, -1]], self.centre_m)
        return float(np.degrees(last - first) % 360)


def find_arcs(lines_m: Floats, widest_radius_m: float) -> Iterator[Arc]:
    for pieces in _smooth_curves(lines_m):
        whole = _fitted(lines_m, pieces)
        if whole.radius_m > 2 * widest_radius_m:
            continue
        arc = _trimmed(lines_m, whole)
        if arc.radius_m <= widest_radius_m and arc.error_m <= ROUNDNESS * arc.radius_m:
            yield arc


def _smooth_curves(lines_m: Floats) -> list[Ints]:
    """Groups of short lines that continue each other."""
    short = np.flatnonzero(lengths_m(lines_m) <= LONGEST_PIECE_M)
    if len(short) < FEWEST_PIECES:
        return []
    ends_m = lines_m[short].reshape(-1, 2)
    heading = outwards(lines_m[short]).reshape(-1, 2)
    length_m = np.repeat(lengths_m(lines_m[short]), 2)
    gap_m, near = KDTree(ends_m).query(ends_m, NEIGHBOURS, distance_upper_bound=DASH_GAP_M)
    own, rank = np.nonzero(np.isfinite(gap_m))
    other = np.asarray(near)[own, rank]
    offset_m = ends_m[other] - ends_m[own]
    ahead_m = (offset_m * heading[own]).sum(axis=1)
    aside_m = abs((offset_m * leftward(heading[own])).sum(axis=1))
    continues = (
        (aside_m <= EXACT_M + ahead_m * np.tan(np.radians(TURN_DEG / 2)))
        & ((heading[own] * heading[other]).sum(axis=1) < -np.cos(np.radians(TURN_DEG)))
        & (abs(np.log(length_m[own] / length_m[other])) < np.log(LENGTH_RATIO))
    )
    # Only the end of a dash looks across a gap, or curves that cross would be joined.
    touches = np.linalg.norm(offset_m, axis=1) <= EXACT_M
    is_joined = np.isin(np.arange(len(ends_m)), own[continues & touches])
    continues &= touches | ~(is_joined[own] | is_joined[other])
    links = own[continues] // 2, other[continues] // 2
    graph = coo_array((np.ones(len(links[0])), links), shape=(len(short), len(short)))
    _, curve = connected_components(graph, directed=False)
    groups = np.split(short[np.argsort(curve)], np.cumsum(np.bincount(curve))[:-1])
    return [group for group in groups if len(group) >= FEWEST_PIECES]


def _trimmed(lines_m: Floats, whole: Arc) -> Arc:
    """Without a tangent line at either end, such as a door's jamb."""
    if whole.error_m <= EXACT_M / 2:
        return whole
    ordered = whole.pieces[_along(lines_m[whole.pieces].mean(axis=1), whole.centre_m)]
    choices = [ordered, ordered[1:], ordered[:-1], ordered[1:-1]]
    arcs = [_fitted(lines_m, pieces) for pieces in choices if len(pieces) >= FEWEST_PIECES]
    allowed_m = OUTLIER_RATIO * min(arc.error_m for arc in arcs) + EXACT_M / 2
    return next(arc for arc in arcs if arc.error_m <= allowed_m)


def _fitted(lines_m: Floats, pieces: Ints) -> Arc:
    """Kåsa's least-squares circle. Points on a straight line get an infinite radius."""
    points_m = lines_m[pieces].reshape(-1, 2)
    offset_m = points_m - points_m.mean(axis=0)
    terms = np.column_stack([2 * offset_m, np.ones(len(offset_m))])
    solution, _, rank, _ = np.linalg.lstsq(terms, (offset_m**2).sum(axis=1), rcond=1e-6)
    centre_m = points_m.mean(axis=0) + solution[:2]
    radii_m = np.linalg.norm(points_m - centre_m, axis=1)
    radius_m = float(radii_m.mean()) if rank == terms.shape[1] else np.inf
    error_m = float(abs(radii_m - radius_m).max())
    return Arc(pieces, centre_m, radius_m, error_m, points_m[_along(points_m, centre_m)])


def _along(points_m: Floats, centre_m: Floats) -> Ints:
    """Their order counterclockwise, beginning after the widest gap."""
    angles = _angles(points_m, centre_m)
    order = np.argsort(angles)
    gaps = np.diff(angles[order], prepend=angles.max() - 2 * np.pi)
    return np.roll(order, -gaps.argmax())


def _angles(points_m: Floats, centre_m: Floats) -> Floats:
    x_m, y_m = (points_m - centre_m).T
    return np.asarray(np.arctan2(y_m, x_m))
