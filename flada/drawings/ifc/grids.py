"""Elements that are placed where two axes of a grid cross."""

from typing import Any

import numpy as np
import shapely

from ...arrays import Floats
from ...floor.segments import directions, leftward
from ..sketch import optional_module


def resolve_grid_placements(file: Any) -> None:
    """Replace them in memory by local placements, since IfcOpenShell fails on them."""
    replace = optional_module("ifcopenshell.util.element").replace_attribute
    for placement in file.by_type("IfcGridPlacement"):
        try:
            local = _local_placement(file, placement)
        except (RuntimeError, ValueError):
            # Without a shape, its elements are counted among those that cannot be read.
            local = file.createIfcLocalPlacement(None, _axes(file, np.zeros(3), np.array([1, 0])))
            for element in placement.PlacesObject:
                element.Representation = None
        for user in file.get_inverse(placement):
            replace(user, placement, local)


def _local_placement(file: Any, placement: Any) -> Any:
    point, heading = _crossing(placement.PlacementLocation)
    if (aim := placement.PlacementRefDirection) is not None:
        is_direction = aim.is_a("IfcDirection")
        heading = np.array(aim.DirectionRatios if is_direction else _crossing(aim)[0] - point)[:2]
    axis = placement.PlacementLocation.IntersectingAxes[0]
    (grid,) = axis.PartOfU or axis.PartOfV or axis.PartOfW
    return file.createIfcLocalPlacement(grid.ObjectPlacement, _axes(file, point, heading))


def _axes(file: Any, point: Floats, heading: Floats) -> Any:
    return file.createIfcAxis2Placement3D(
        file.createIfcCartesianPoint(point.tolist()),
        file.createIfcDirection((0.0, 0.0, 1.0)),
        file.createIfcDirection((*map(float, heading), 0.0)),
    )


def _crossing(intersection: Any) -> tuple[Floats, Floats]:
    """(3,) the point in the grid's axes, and (2,) the first axis's tangent there."""
    offsets = [*(intersection.OffsetDistances or ()), 0.0, 0.0, 0.0]
    first, second = (
        _shifted(_pieces(axis.AxisCurve)[:, :: 1 if axis.SameSense else -1], offset)
        for axis, offset in zip(intersection.IntersectingAxes, offsets, strict=False)
    )
    # The nearest two pieces are carried on to where they cross, so an axis may stop short.
    apart = shapely.distance(shapely.linestrings(first)[:, None], shapely.linestrings(second))
    own, other = np.unravel_index(apart.argmin(), apart.shape)
    pair = np.array([first[own], second[other]])
    normal = leftward(directions(pair))
    point = np.linalg.solve(normal, (normal * pair[:, 0]).sum(axis=1))
    return np.append(point, offsets[2]), directions(pair)[0]


def _pieces(curve: Any) -> Floats:
    """(pieces, 2, 2) in the file's unit."""
    if curve.is_a("IfcOffsetCurve2D"):
        return _shifted(_pieces(curve.BasisCurve), curve.Distance)
    if curve.is_a("IfcLine"):
        start = np.array(curve.Pnt.Coordinates[:2])
        return np.array([[start, start + curve.Dir.Orientation.DirectionRatios[:2]]])
    geometry = optional_module("ifcopenshell.geom")
    settings = geometry.settings()
    settings.set("convert-back-units", True)
    shape = geometry.create_shape(settings, curve)
    return np.asarray(np.reshape(shape.verts, (-1, 3))[np.reshape(shape.edges, (-1, 2)), :2])


def _shifted(pieces: Floats, offset: float) -> Floats:
    """A positive offset is to the left."""
    return np.asarray(pieces + offset * leftward(directions(pieces))[:, None])
