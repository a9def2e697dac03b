"""Telling what belongs to a floor from what is drawn beside it."""

from typing import Any

import numpy as np
import shapely

from ..arrays import Bools, Floats
from ..errors import warn_once
from ..floor.segments import lengths_m, segments_of

# Pieces that lie farther from the bulk of a drawing than this many times its size are strays.
STRAY_SIZES = 3
SIMPLIFIED_SHARE = 0.001  # of a curve's length
DASH_SHARE = 0.25  # of the median line; a curved dash bulges less, and counts as one piece
ADJOINING_M = 2.0  # a wide door between two shapes does not part them


def is_near_the_rest(lines: Floats) -> Bools:
    """Not so a line that was left at the origin, far from the building."""
    # Curves are simplified for this, or their many pieces would outweigh the walls.
    chains = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    median = np.median(lengths_m(lines))
    tolerance = np.maximum(SIMPLIFIED_SHARE * shapely.length(chains), DASH_SHARE * median)
    coarse = segments_of(shapely.simplify(chains, tolerance))
    weights = np.repeat(np.minimum(lengths_m(lines), np.percentile(lengths_m(coarse), 90)), 2)
    low, high = np.quantile(
        lines.reshape(-1, 2), [0.05, 0.95], axis=0, weights=weights, method="inverted_cdf"
    )
    margin = STRAY_SIZES * max((high - low).max(), median)
    near = ((lines >= low - margin) & (lines <= high + margin)).all(axis=(1, 2))
    if not near.all():
        warn_once(f"{(~near).sum()} lines lie far from all the others, and are left out")
    return np.asarray(near)


def adjoins(shapes: Any, floor: shapely.Geometry) -> Bools:
    """Which shapes lie in or around a floor, alone or with their neighbours. In metres."""
    band = shapely.union_all(shapely.buffer(shapes, ADJOINING_M / 2, quad_segs=1))
    groups = shapely.get_parts(band)
    hull = floor.convex_hull.buffer(ADJOINING_M / 2)
    # What surrounds the floor widens it, and then all that stands within belongs to it.
    kept = groups[hull.intersects(shapely.convex_hull(groups))]
    kept = groups[shapely.geometrycollections([hull, *kept]).convex_hull.intersects(groups)]
    found, _ = shapely.STRtree(kept).query(shapes, "intersects")
    return np.isin(np.arange(len(shapes)), found)
