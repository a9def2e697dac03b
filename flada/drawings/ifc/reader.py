"""A floor from one storey of an IFC model."""

from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...arrays import Floats
from ...channel.walls import joined
from ...errors import InputError
from ...files.text import Vocabulary
from ...floor.segments import directions, segments_of
from ...floor.space import areas_of
from ..sketch import Sketch, marked
from ..strays import is_near_the_rest
from ..units import unit_m
from .model import SPANNED_M, Body, Model

THRESHOLD_M = 0.3  # an opening that begins higher is no way through
GROUND_M = -0.5  # a lower storey is a cellar
FACE_M = 0.01


def read_ifc(
    path: Path, storey: str | None, units: str | None, show: Callable[[str], None]
) -> Sketch:
    model = Model(path, units)
    try:
        return _sketch(model, _choose(model, storey, show), units)
    except InputError:
        raise
    except (AttributeError, LookupError, RuntimeError, TypeError, ValueError) as error:
        # IfcOpenShell opens a model that lacks some entities, and gives None in their place.
        raise InputError(f"a damaged IFC model: {error}") from None


def _sketch(model: Model, chosen: Any, units: str | None) -> Sketch:
    floor_m = model.level_m(chosen)
    own = model.contents(chosen)
    walls, glass, columns = (
        model.upright(kind, own, floor_m) for kind in ("IfcWall", "IfcCurtainWall", "IfcColumn")
    )
    if not walls and not glass:
        raise InputError(f"the storey {chosen.Name!r} has no walls; --storey chooses another")
    doors_m, gaps_m = _ways_through(model, walls, own, floor_m)
    panes_m = [_axis_m(body.footprint, body.footprint) for body in glass.values()]
    filled = [body.footprint for body in (walls | glass | columns).values()]
    lines_m = np.concatenate([*map(segments_of, filled), np.reshape(doors_m, (-1, 2, 2))])
    lines_m = lines_m[is_near_the_rest(lines_m)]
    unit_m(lines_m / model.unit_m, model.unit_m, units, lines_m / model.unit_m)
    spaces = model.bodies((each for each in own if each.is_a("IfcSpace")), floor_m)
    marks = joined(
        marked(np.array(doors_m), door=True),
        marked(np.array(gaps_m), loss_db=0.0, opaque=False, door=True),
        marked(np.array(panes_m), opaque=False),
    )
    rooms = [max(areas_of(body.footprint), key=shapely.area) for body in spaces.values()]
    names = _distinct(" ".join(dict.fromkeys(filter(None, [s.Name, s.LongName]))) for s in spaces)
    height_m = float(np.median([body.high_m for body in (spaces or walls or glass).values()]))
    return Sketch(lines_m, marks, filled, dict(zip(names, rooms, strict=True)), height_m)


def _choose(model: Model, wanted: str | None, show: Callable[[str], None]) -> Any:
    """By default, the lowest storey with walls that is not underground."""
    ordered = sorted(model.file.by_type("IfcBuildingStorey"), key=model.level_m)
    if not ordered:
        raise InputError("the model has no storey")
    storeys = dict(zip(_distinct(each.Name or "storey" for each in ordered), ordered, strict=True))
    if wanted is not None:
        return storeys[Vocabulary("storey", storeys).find(wanted)]
    walls = {
        name: sum(each.is_a("IfcWall") for each in model.contents(storey))
        for name, storey in storeys.items()
    }
    chosen = min(storeys, key=lambda n: (not walls[n], model.level_m(storeys[n]) < GROUND_M))
    show("Storeys, their levels and their walls. The one with * is taken; --storey changes that.")
    for name, storey in storeys.items():
        star = "*" if name == chosen else " "
        show(f"{star} {model.level_m(storey):7.2f} m {walls[name]:5} {name}")
    return storeys[chosen]


def _ways_through(
    model: Model, walls: dict[Any, Body], own: list[Any], floor_m: float
) -> tuple[list[Floats], list[Floats]]:
    """The doors, and the openings without one. A wall's footprint runs through both."""
    hosts = {
        voiding.RelatedOpeningElement: body
        for wall, body in walls.items()
        for voiding in wall.HasOpenings
    }
    doors_m, gaps_m = [], []
    for opening, body in model.bodies(hosts, floor_m).items():
        fillings = [each.RelatedBuildingElement for each in getattr(opening, "HasFillings", ())]
        if body.low_m > THRESHOLD_M or body.high_m < SPANNED_M[0]:
            continue
        if any(filling.is_a("IfcDoor") for filling in fillings):
            doors_m.append(_axis_m(body.footprint, hosts[opening].footprint))
        elif not fillings:
            gaps_m.append(_axis_m(body.footprint, hosts[opening].footprint))
    loose = (each for each in own if each.is_a("IfcDoor") and not each.FillsVoids)
    for body in model.bodies(loose, floor_m).values():
        if body.high_m >= SPANNED_M[1] - THRESHOLD_M:
            doors_m.append(_axis_m(body.footprint, body.footprint))
    return doors_m, gaps_m


def _axis_m(area: shapely.Geometry, host: shapely.Geometry) -> Floats:
    """(2, 2) the line through an area's share of its host, along the host's main face there."""
    inside = (area & host) or area
    faces_m = segments_of(host)
    beside = shapely.intersection(shapely.linestrings(faces_m), inside.buffer(FACE_M))
    along = directions(faces_m)[shapely.length(beside).argmax()]
    middle_m = np.array(inside.minimum_rotated_rectangle.centroid.coords[0])
    ahead_m = (shapely.get_coordinates(inside) - middle_m) @ along
    return np.asarray(middle_m + np.outer([ahead_m.min(), ahead_m.max()], along))


def _distinct(names: Iterable[str]) -> list[str]:
    """Each on one line, and numbered if it came before."""
    seen: Counter[str] = Counter()
    found = []
    for given in names:
        words = "".join(letter if letter.isprintable() else " " for letter in given).split()
        name = plain = " ".join(words) or "space"
        while seen[name]:
            seen[plain] += 1
            name = f"{plain} ({seen[plain]})"
        seen[name] += 1
        found.append(name)
    return found
