"""Doors in the gaps of walls, and doors that are drawn without a swing."""

from typing import Any

import numpy as np
import shapely

from ..arrays import Bools, Floats
from ..errors import warn_once
from ..floor.segments import alongside, lengths_m, split
from .bridges import gaps_m
from .jambs import ASIDE_M, MARK_DEG, MARK_M, joined_to_walls_m

MEETING_M = 0.15  # between the halves of a double door
WIDTH_M = (0.55, 3.5)  # of a door that is drawn without a swing
# A gap holds a door if lines cover this share of it, or a leaf's length is this near to its width.
COVERED_SHARE, FITTING_SHARE = 0.4, 0.2
NOTABLE_M = 2.0  # of lines that are left out


def doors_in_gaps_m(doorways_m: Floats, walls_m: Floats) -> Floats:
    """Those doorways that no wall runs through, from jamb to jamb."""
    pairs = alongside(doorways_m, walls_m, MARK_M, MARK_DEG)
    covered_m = np.bincount(pairs.own, pairs.length_m, minlength=len(doorways_m))
    open_m = _distinct_m(doorways_m[covered_m < lengths_m(doorways_m) / 2])
    doors_m = joined_to_walls_m(open_m, walls_m, MEETING_M)
    held, _ = _index(walls_m).query(shapely.linestrings(doors_m), "dwithin", MEETING_M)
    if loose := len(doors_m) - len(set(held)):
        warn_once(f"{loose} doors stand in no wall, and are left out; check the picture")
    return np.asarray(doors_m[np.unique(held)])


def doorways_of_symbols_m(lines_m: Floats, walls_m: Floats, known_m: Floats) -> Floats:
    """Where a door layer's lines draw a door without a swing, such as a sliding one."""
    if not len(lines_m):
        return lines_m
    free_m = np.delete(lines_m, alongside(lines_m, known_m, ASIDE_M, MARK_DEG).own, axis=0)
    lines = _index(free_m)
    filled_m = [gap_m for gap_m in gaps_m(walls_m, WIDTH_M[1]) if _holds_door(gap_m, lines)]
    found_m = _distinct_m(np.concatenate([known_m, np.reshape(filled_m, (-1, 2, 2))]), len(known_m))
    # A line from wall to wall is a shut leaf, unless it belongs to a door that is known.
    length_m = lengths_m(free_m)
    is_shut = (WIDTH_M[0] <= length_m) & (length_m <= WIDTH_M[1])
    is_shut &= _are_near(shapely.points(free_m), walls_m, ASIDE_M).all(axis=1)
    is_shut &= ~_are_near(lines.geometries, found_m, ASIDE_M)
    shut_m = free_m[is_shut][np.argsort(-length_m[is_shut], kind="stable")]
    found_m = np.concatenate([found_m, _distinct_m(shut_m)])
    is_used = _are_near(shapely.linestrings(lines_m), found_m, 2 * MARK_M)
    if (lost_m := lengths_m(lines_m[~is_used]).sum()) > NOTABLE_M:
        warn_once(f"{lost_m:.0f} m of lines on the doors' layers gave no door; check the picture")
    return found_m[len(known_m) :]


def _holds_door(gap_m: Floats, lines: shapely.STRtree) -> bool:
    gap = shapely.LineString(gap_m)
    near = lines.geometries[lines.query(gap, "dwithin", ASIDE_M)]
    near_m = shapely.get_coordinates(near).reshape(-1, 2, 2)
    parts = split(gap_m[None], alongside(gap_m[None], near_m, ASIDE_M, 2 * MARK_DEG))
    is_covered = lengths_m(parts.ends_m[parts.cover >= 0]).sum() >= COVERED_SHARE * gap.length
    at_jamb = (np.linalg.norm(near_m[:, :, None] - gap_m, axis=-1) < ASIDE_M).any(axis=(1, 2))
    is_leaf = at_jamb & (abs(lengths_m(near_m) / gap.length - 1) < FITTING_SHARE)
    return bool(is_covered or is_leaf.any())


def _distinct_m(doorways_m: Floats, kept: int = 0) -> Floats:
    """Without those that an earlier one overlaps. So many of the first ones stay in any case."""
    pairs = alongside(doorways_m, doorways_m, MARK_M, MARK_DEG)
    repeats = (pairs.other < pairs.own) & (pairs.length_m > MEETING_M) & (pairs.own >= kept)
    return np.delete(doorways_m, pairs.own[repeats], axis=0)


def _index(lines_m: Floats) -> shapely.STRtree:
    return shapely.STRtree(shapely.linestrings(lines_m))


def _are_near(shapes: Any, lines_m: Floats, within_m: float) -> Bools:
    found, _ = _index(lines_m).query(shapes.ravel(), "dwithin", within_m)
    return np.isin(np.arange(shapes.size), found).reshape(shapes.shape)
