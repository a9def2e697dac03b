"""A floor from a DXF drawing."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import shapely

from ... import limits
from ...arrays import Bools, Floats, Ints
from ...errors import InputError, warn_once
from ...floor.segments import SHORTEST_M, lengths_m
from ..sketch import Origins, Sketch, marked, some
from ..strays import adjoins, is_near_the_rest
from ..units import likely_unit_m, unit_m
from . import layers
from .drawing import Drawing, read_drawing
from .names import Role, names_doors_and_windows, role_of
from .swings import DOOR_WIDTH_M, SYMBOL_WIDTH_M, find_swings


def read_dxf(
    path: Path, patterns: Sequence[str], units: str | None, show: Callable[[str], None]
) -> Sketch:
    drawing = read_drawing(path, switched_on=patterns)
    _warn_of_hidden(drawing)
    likely_m = likely_unit_m(drawing.lines, drawing.unit_m, units)
    roles = layers.matching(drawing, patterns) if patterns else layers.guessed(drawing, likely_m)
    for line in layers.listing(drawing, roles):
        show(line)
    by_layer = np.array([roles.get(layer, Role.EXCLUDED) for layer in range(len(drawing.names))])
    role = np.where(drawing.is_shown, by_layer[drawing.layer], Role.EXCLUDED)
    role[_is_left_out(drawing.lines * likely_m, role)] = Role.EXCLUDED
    built = drawing.lines[np.isin(role, [Role.WALL, Role.GLASS])]
    scale_m = unit_m(built, drawing.unit_m, units, faces=drawing.lines[role == Role.WALL])
    lines_m = drawing.lines * scale_m
    role[lengths_m(lines_m) <= SHORTEST_M] = Role.EXCLUDED
    near = _is_within_reach(lines_m, built * scale_m) & (role != Role.EXCLUDED)
    is_swing = np.zeros(len(lines_m), bool)
    doorways_m, is_swing[near] = find_swings(lines_m[near], drawing.layer[near], role[near])
    _warn_of_mixed(drawing, np.where(is_swing, 0, lengths_m(lines_m)), role)
    is_wall = (role == Role.WALL) & ~is_swing
    origins = Origins(*(_by_layer(drawing, lines_m, own) for own in (is_wall, role == Role.DOOR)))
    return Sketch(
        lines_m[is_wall],
        marked(doorways_m, door=True),
        glass_m=lines_m[(role == Role.GLASS) & ~is_swing],
        door_lines_m=lines_m[(role == Role.DOOR) & ~is_swing],
        origins=origins,
        swings_m=lines_m[is_swing],
        unused_m=lines_m[np.isin(role, [Role.OTHER, Role.FURNITURE, Role.EXCLUDED]) & ~is_swing],
    )


def _by_layer(drawing: Drawing, lines_m: Floats, chosen: Bools) -> dict[str, Floats]:
    return {
        drawing.names[layer]: lines_m[chosen & (drawing.layer == layer)]
        for layer in drawing.layers_with(chosen)
    }


def _warn_of_hidden(drawing: Drawing) -> None:
    if names := [drawing.names[layer] for layer in drawing.layers_with(~drawing.is_shown)]:
        warn_once(
            f"{(~drawing.is_shown).sum():,} lines are hidden or clipped, and are left out: on "
            f"{some(map(repr, sorted(names, key=role_of)))}. "
            "--layers shows a layer that is off or frozen if it is named in full"
        )


def _warn_of_mixed(drawing: Drawing, length_m: Floats, role: Ints) -> None:
    """Without a swing, a sliding door and a window look alike."""
    for kind, taken, other in (
        (Role.GLASS, "glass", "sliding doors"),
        (Role.DOOR, "doors", "windows"),
    ):
        by_layer_m = np.bincount(drawing.layer, length_m * (role == kind))
        names = [drawing.names[layer] for layer in np.flatnonzero(by_layer_m > DOOR_WIDTH_M[0])]
        if mixed := [repr(name) for name in names if names_doors_and_windows(name)]:
            warn_once(
                f"what has no swing on {some(mixed)} is taken as {taken}, though it may be "
                f"{other}; check the picture"
            )


def _is_left_out(lines_m: Floats, role: Ints) -> Bools:
    """Strays, and glazing that is no part of the floor plan, such as that of an elevation."""
    is_wall, is_glass = role == Role.WALL, role == Role.GLASS
    count = is_wall.sum() or is_glass.sum()
    if not 1 <= count <= limits.MAX_WALL_LINES:
        raise InputError(
            f"the chosen layers show {count:,} lines; allowed: 1 to {limits.MAX_WALL_LINES:,}. "
            "--layers chooses others"
        )
    is_kept = is_wall | is_glass
    if is_wall.any():
        if is_glass.sum() > limits.MAX_WALL_LINES:
            is_kept[is_glass] = False
            cause = f"over the limit of {limits.MAX_WALL_LINES:,}"
        else:
            walls = shapely.multilinestrings(lines_m[is_wall])
            is_kept[is_glass] = adjoins(shapely.linestrings(lines_m[is_glass]), walls)
            cause = "apart from the walls"
        if lost := (is_glass & ~is_kept).sum():
            warn_once(f"{lost:,} lines of glazing are {cause}, and are left out")
    is_kept[is_kept] = is_near_the_rest(lines_m[is_kept])
    return np.asarray((is_wall | is_glass) & ~is_kept)


def _is_within_reach(lines_m: Floats, walls_m: Floats) -> Bools:
    """Of a door in these walls."""
    low_m = walls_m.min(axis=(0, 1)) - SYMBOL_WIDTH_M[1]
    high_m = walls_m.max(axis=(0, 1)) + SYMBOL_WIDTH_M[1]
    return np.asarray(((low_m <= lines_m) & (lines_m <= high_m)).all(axis=(1, 2)))
