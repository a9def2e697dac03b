"""A floor from a DXF drawing."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import shapely

from ... import limits
from ...arrays import Bools, Floats
from ...errors import InputError
from ...floor.segments import SHORTEST_M, alongside, lengths_m
from ..sketch import Sketch, marked
from ..units import unit_m, without_strays
from . import layers
from .lines import Drawing, Layer, read_drawing

DOOR_WIDTH_M = (0.55, 1.3)
LEAF_M, LEAF_DEG = 0.08, 5.0  # how far a door's leaf may lie from the radius of its swing
ON_ARC_M = 0.005
# Named layers that hold less of the lines' box than this lack the outer walls.
ENCLOSING_SHARE = 0.6


def read_dxf(
    path: Path, patterns: Sequence[str], units: str | None, show: Callable[[str], None]
) -> Sketch:
    drawing = read_drawing(path)
    chosen = layers.matching(drawing, patterns) if patterns else _guess(drawing)
    for line in [f"Layers: {', '.join(chosen)}"] if patterns else layers.listing(drawing, chosen):
        show(line)
    lines = _lines(drawing, chosen)
    if not len(lines) or len(lines) > limits.MAX_WALL_LINES:
        raise InputError(
            f"the chosen layers hold {len(lines):,} lines; allowed: 1 to {limits.MAX_WALL_LINES:,}"
        )
    lines = without_strays(lines)
    scale_m = unit_m(lines, drawing.unit_m, units)
    lines_m = lines * scale_m
    lines_m = lines_m[lengths_m(lines_m) > SHORTEST_M]
    doorways_m = [np.empty((0, 2, 2))]
    for name in dict.fromkeys([*chosen, *layers.door_layers(drawing)]):
        arcs_m, leaves_m = _swings(Layer._make(part * scale_m for part in drawing.layers[name]))
        doorways_m.append(arcs_m[:, [0, 2]])
        if name in chosen:
            lines_m = lines_m[~_draw_a_door(lines_m, arcs_m, leaves_m)]
    return Sketch(lines_m, marked(np.concatenate(doorways_m), door=True))


def _guess(drawing: Drawing) -> list[str]:
    """Where a named layer has only the new walls, the old ones are often on layer 0."""
    chosen = layers.guessed(drawing)
    if "0" in chosen or "0" not in drawing.layers:
        return chosen
    named, both = (_lines(drawing, names) for names in (chosen, [*chosen, "0"]))
    if not len(named):
        return ["0"]
    if len(both) > limits.MAX_WALL_LINES:
        return chosen
    size = np.ptp(named.reshape(-1, 2), axis=0).max()
    # Gaps of up to a fifth of the walls' span are taken for windows.
    band = shapely.union_all(shapely.buffer(shapely.linestrings(named), size / 10, quad_segs=1))
    filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(band))))
    hull = shapely.convex_hull(shapely.multilinestrings(named))
    encloses = filled.buffer(-size / 10).area >= ENCLOSING_SHARE * hull.area
    return chosen if encloses else [*chosen, "0"]


def _lines(drawing: Drawing, names: Sequence[str]) -> Floats:
    lines = np.concatenate([drawing.layers[name].lines for name in names])
    return lines[lengths_m(lines) > 0]


def _swings(layer: Layer) -> tuple[Floats, Floats]:
    """A door's swing is a quarter arc with a leaf on one radius. The other is the doorway.

    Returns (doors, 3, 2) the hinge, the leaf's tip and the doorway's end, and the leaves' lines.
    """
    radius_m = lengths_m(layer.quarter_arcs[:, :2])
    arcs_m = layer.quarter_arcs[(DOOR_WIDTH_M[0] <= radius_m) & (radius_m <= DOOR_WIDTH_M[1])]
    lines_m = layer.lines[lengths_m(layer.lines) > DOOR_WIDTH_M[0] / 2]
    either_way_m = np.concatenate([arcs_m, arcs_m[:, [0, 2, 1]]])
    pairs = alongside(either_way_m[:, :2], lines_m, LEAF_M, LEAF_DEG)
    radius_m = lengths_m(either_way_m[pairs.own, :2])
    fits = np.isclose([pairs.length_m, lengths_m(lines_m)[pairs.other]], radius_m, rtol=0.15)
    pairs = pairs.only(fits[0] & fits[1])
    has_leaf = np.isin(np.arange(len(either_way_m)), pairs.own)
    is_plain = has_leaf & ~np.roll(has_leaf, len(arcs_m))
    return either_way_m[is_plain], lines_m[pairs.other[is_plain[pairs.own]]]


def _draw_a_door(lines_m: Floats, arcs_m: Floats, leaves_m: Floats) -> Bools:
    """Which lines are a piece of one of these arcs, or a leaf."""
    found = np.zeros(len(lines_m), bool)
    for hinge_m, tip_m, end_m in arcs_m:
        radius_m = np.linalg.norm(tip_m - hinge_m)
        offset_m = lines_m - hinge_m
        on_circle = abs(np.linalg.norm(offset_m, axis=-1) - radius_m) < ON_ARC_M
        middle_m = (tip_m + end_m) / 2 - hinge_m
        within = offset_m @ middle_m >= middle_m @ middle_m - ON_ARC_M
        found |= (on_circle & within).all(axis=1)
    for leaf_m in leaves_m:
        found |= (lines_m == leaf_m).all(axis=(1, 2))
    return found
