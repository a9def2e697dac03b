"""The unit of a drawing's lengths, which its file may leave out or get wrong."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError, warn_once
from ..floor.segments import alongside, lengths_m

UNITS_M = {"mm": 0.001, "cm": 0.01, "m": 1.0, "inch": 0.0254, "foot": 0.3048}
# A floor's longer side: what is believed of a file, and what is taken on the user's word.
PLAUSIBLE_M, POSSIBLE_M = (2.5, 300.0), (1.0, 1000.0)
UNUSUAL_M = 120.0
THINNEST_WALL_M = 0.035
USUAL_SPAN_M = 30.0


def likely_unit_m(lines: Floats, declared_m: float | None, given: str | None) -> float:
    """A scale for choosing among a drawing's lines, before the chosen ones test its unit."""
    if given:
        return UNITS_M[given]
    points = lines.reshape(-1, 2)
    if declared_m and np.ptp(points, axis=0).max() * declared_m >= PLAUSIBLE_M[0]:
        return declared_m
    low, high = np.quantile(points, [0.05, 0.95], axis=0)
    return USUAL_SPAN_M / max(float((high - low).max()), float(np.median(lengths_m(lines))))


def unit_m(lines: Floats, declared_m: float | None, given: str | None, faces: Floats) -> float:
    """The length of one unit of these (lines, 2, 2), if that makes a floor of them.

    The faces are those of the lines that tell how thick the walls are.
    """
    extent = np.ptp(lines.reshape(-1, 2), axis=0)
    if given:
        if not POSSIBLE_M[0] <= extent.max() * UNITS_M[given] <= POSSIBLE_M[1]:
            raise InputError(
                f"with --units {given} the walls span {_size(extent, UNITS_M[given])}; allowed: "
                f"{POSSIBLE_M[0]:g} to {POSSIBLE_M[1]:,g} m. {_choices(extent)}"
            )
        return UNITS_M[given]
    if declared_m is None:
        raise InputError(f"the file does not state its unit of length. {_choices(extent)}")
    name = next((n for n, m in UNITS_M.items() if np.isclose(m, declared_m)), f"{declared_m:g} m")
    stated = f"in the file's unit, {name}, the walls span {_size(extent, declared_m)}"
    if not PLAUSIBLE_M[0] <= extent.max() * declared_m <= PLAUSIBLE_M[1]:
        raise InputError(f"{stated}, which is unlikely. {_choices(extent)}")
    if len(faces) and _is_mostly_thin(faces * declared_m):
        raise InputError(
            f"{stated} and are under {100 * THINNEST_WALL_M:g} cm thick, which is unlikely. "
            f"{_choices(extent)}"
        )
    if extent.max() * declared_m > UNUSUAL_M:
        warn_once(f"{stated}, which is unusual. {_choices(extent)}")
    return declared_m


def _is_mostly_thin(lines_m: Floats) -> bool:
    """Whether most lines have another right beside them, and none at a wall's usual thickness."""

    def share_with_a_face(nearest_m: float, farthest_m: float) -> float:
        pairs = alongside(lines_m, lines_m, farthest_m, 3.0)
        faced = np.unique(pairs.own[abs(pairs.left_m).min(axis=1) > nearest_m])
        return float(lengths_m(lines_m)[faced].sum() / lengths_m(lines_m).sum())

    thin = share_with_a_face(THINNEST_WALL_M / 20, THINNEST_WALL_M)
    return thin > 0.5 and share_with_a_face(THINNEST_WALL_M, 4 * THINNEST_WALL_M) < thin / 2


def _choices(extent: Floats) -> str:
    fitting = [
        f"--units {name} gives {_size(extent, length_m)}"
        for name, length_m in UNITS_M.items()
        if POSSIBLE_M[0] <= extent.max() * length_m <= POSSIBLE_M[1]
    ]
    return f"Set it: {'; '.join(fitting)}" if fitting else "No --units makes a floor of them"


def _size(extent: Floats, length_m: float) -> str:
    width_m, depth_m = (float(f"{side:.3g}") for side in extent * length_m)
    return f"{width_m:,g} x {depth_m:,g} m"
