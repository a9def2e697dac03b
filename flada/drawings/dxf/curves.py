"""Smooth curves among short straight lines."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ...arrays import Floats, Ints
from ...floor.segments import SHORTEST_M, directions, leftward, lengths_m, outwards

FEWEST_PIECES, LONGEST_PIECE_M = 3, 0.75
# Two pieces of one curve differ by at most this in heading and in length.
TURN_DEG, LENGTH_RATIO = 35.0, 2.5
EXACT_M = 0.002
DASH_GAP_M = (0.1, 0.3)  # within these bounds, a gap may be as long as its dashes
NEIGHBOURS = 5  # of an end, enough for a curve that is drawn twice


def smooth_curves(lines_m: Floats) -> Iterator[Ints]:
    """Groups of short lines that continue each other."""
    short = np.flatnonzero(lengths_m(lines_m) <= LONGEST_PIECE_M)
    if len(short) >= FEWEST_PIECES:
        groups = linked(_continuing_ends(lines_m[short]) // 2, len(short))
        yield from (short[group] for group in groups if len(group) >= FEWEST_PIECES)


def bends(lines_m: Floats) -> list[Ints]:
    """The parts of a smooth curve between its inflections."""
    pairs = _continuing_ends(lines_m) // 2
    own, other = pairs
    normal = leftward(directions(lines_m))
    middles_m = lines_m.mean(axis=1)
    aside_m = ((middles_m[other] - middles_m[own]) * normal[own]).sum(axis=1)
    inward_m = np.bincount(own, aside_m, len(lines_m))[:, None] * normal
    groups = linked(pairs[:, (inward_m[own] * inward_m[other]).sum(axis=1) > 0], len(lines_m))
    return [group for group in groups if len(group) >= FEWEST_PIECES]


def linked(pairs: Ints, count: int) -> list[Ints]:
    """The groups into which (2, pairs) links join so many things."""
    graph = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(count, count))
    _, group = connected_components(graph, directed=False)
    return np.split(np.argsort(group), np.cumsum(np.bincount(group))[:-1])


def _continuing_ends(lines_m: Floats) -> Ints:
    """(2, pairs) of ends. Those of line k are 2k and 2k + 1."""
    ends_m = lines_m.reshape(-1, 2)
    heading = outwards(lines_m).reshape(-1, 2)
    length_m = np.repeat(lengths_m(lines_m), 2)
    gap_m, near = KDTree(ends_m).query(ends_m, NEIGHBOURS, distance_upper_bound=DASH_GAP_M[1])
    own, rank = np.nonzero(np.isfinite(gap_m))
    other, gap_m = np.asarray(near)[own, rank], np.asarray(gap_m)[own, rank]
    offset_m = ends_m[other] - ends_m[own]
    ahead_m = (offset_m * heading[own]).sum(axis=1)
    aside_m = abs((offset_m * leftward(heading[own])).sum(axis=1))
    continues = (
        (aside_m <= EXACT_M + ahead_m * np.tan(np.radians(TURN_DEG / 2)))
        & ((heading[own] * heading[other]).sum(axis=1) < -np.cos(np.radians(TURN_DEG)))
        & (abs(np.log(length_m[own] / length_m[other])) < np.log(LENGTH_RATIO))
    )
    # Where two curves run together, each keeps to its own pieces, which meet more closely.
    nearest_m = np.full(len(ends_m), np.inf)
    np.minimum.at(nearest_m, own[continues], gap_m[continues])
    continues &= gap_m <= 2 * nearest_m[own] + SHORTEST_M
    # Only the end of a dash looks across a gap, or curves that cross would be joined.
    touches = gap_m <= EXACT_M
    is_joined = np.isin(np.arange(len(ends_m)), own[continues & touches])
    continues &= touches | ~(is_joined[own] | is_joined[other])
    is_dash = ~is_joined.reshape(-1, 2).any(axis=1).repeat(2)
    dash_m = np.minimum(length_m[own], length_m[other]) * (is_dash[own] | is_dash[other])
    continues &= gap_m < np.clip(dash_m, *DASH_GAP_M)
    return np.stack([own[continues], other[continues]])
