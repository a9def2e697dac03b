"""The doors and windows of a storey, in the openings of walls or on their own."""

from typing import Any

import numpy as np
import shapely

from ...arrays import Floats
from ...floor.space import areas_of, grown
from .axes import axes_m, axis_m
from .bodies import SPANNED, SPANNED_M, Body, read_bodies, spanned, warn_of_left_out
from .elsewhere import adjoining, passing_through
from .model import Model
from .openings import Opening
from .storeys import THRESHOLD_M, Storey

DEEPEST_WINDOW_M = 0.7  # seen from above; a deeper one slopes with a roof


def read_loose(
    model: Model, storey: Storey, upright: dict[Any, Body], openings: list[Opening], kind: str
) -> dict[Any, Body]:
    """Those that fill no opening of a standing wall, such as the doors of a curtain wall."""
    hosted = {filling for opening in openings for filling in opening.fillings}
    loose = [each for each in model.file.by_type(kind) if each not in hosted]
    if kind == "IfcWindow":  # those of a curtain wall are glass already
        loose = [each for each in loose if model.whole(each, "IfcCurtainWall") not in upright]
    contents = set(storey.contents)
    own = read_bodies(model, (each for each in loose if each in contents), storey.floor_m)
    # Their shapes are slow to work out, and none reaches a storey that its wall does not.
    near = [e for e in loose if (wall := model.whole(e, "IfcWall")) is None or wall in upright]
    others = read_bodies(model, passing_through(model, storey, near), storey.floor_m)
    return own | adjoining(others, upright.values())


def find_doors_m(
    storey: Storey, openings: list[Opening], loose: dict[Any, Body]
) -> dict[Any, Floats]:
    """The (lines, 2, 2) axes of each."""
    doors = [
        (door, each.body, each.is_passable or _is_as_tall_as_a_door(each.body), each.axes_m)
        for each in openings
        for door in each.holds("IfcDoor")[:1]  # two leaves make one door
    ]
    doors += [
        (door, body, _is_as_tall_as_a_door(body), axis_m(body.top_view, body.top_view)[None])
        for door, body in loose.items()
    ]
    unfit = {door: body for door, body, fits, _ in doors if not fits}
    _warn_of_unfit(storey, unfit, "are too low or too high for doors")
    found: dict[Any, Floats] = {}
    for door, _, fits, lines_m in doors:
        if fits:  # it may pass through several walls
            found[door] = np.reshape([*found.get(door, ()), *lines_m], (-1, 2, 2))
    return found


def _is_as_tall_as_a_door(body: Body) -> bool:
    return body.low_m <= SPANNED_M[0] and body.high_m >= SPANNED_M[1] - THRESHOLD_M


def find_windows(
    model: Model, storey: Storey, openings: list[Opening], loose: dict[Any, Body]
) -> tuple[list[Floats], list[shapely.Geometry]]:
    """The axes of those in openings and the others' top views, where they span the heights."""
    skylights = {each: body for each, body in loose.items() if _is_skylight(model, each, body)}
    _warn_of_unfit(storey, skylights, "are skylights")
    hosted = [each for each in openings if each.holds("IfcWindow")]
    windows = [
        (each.holds("IfcWindow")[0], each.body._replace(top_view=each.cut)) for each in hosted
    ]
    windows += [(each, body) for each, body in loose.items() if each not in skylights]
    areas = spanned([body for _, body in windows])
    glass = shapely.union_all(areas)
    # Nothing is lost with one that lies above or below glass.
    unfit = {each: body for each, body in windows if not (body.top_view & glass).area}
    _warn_of_unfit(storey, unfit, f"do not reach {SPANNED}")
    windows_m = [
        line_m
        for opening, area in zip(hosted, areas, strict=False)
        for part in areas_of(area)
        for line_m in axes_m(part, opening.wall_top_view)
    ]
    return windows_m, [area for area in areas[len(hosted) :] if area]


def _is_skylight(model: Model, window: Any, body: Body) -> bool:
    in_roof = model.whole(window, "IfcRoof") or model.whole(window, "IfcSlab")
    is_typed = model.relations.get_predefined_type(window) in ("SKYLIGHT", "LIGHTDOME")
    return bool(in_roof or is_typed or grown(body.top_view, -DEEPEST_WINDOW_M / 2))


def _warn_of_unfit(storey: Storey, unfit: dict[Any, Body], cause: str) -> None:
    """A tall wall also holds those of other storeys, which are not missed here."""
    here = [each for each, body in unfit.items() if storey.overlaps(body.low_m, body.high_m)]
    warn_of_left_out(here, cause)
