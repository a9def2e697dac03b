"""An IFC model's elements, each as its footprint and its heights."""

import codecs
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from ... import limits
from ...errors import InputError, warn_once
from ..sketch import head_and_tail, optional_module
from ..units import UNITS_M

# A wall counts if it spans these heights above the floor, and so most of a path to the ceiling.
SPANNED_M = (1.2, 2.0)
# Walls that belong to a storey as far below as this may still pass through the chosen one.
TALLEST_WALL_M = 20.0


class Body(NamedTuple):
    footprint: shapely.Geometry
    low_m: float  # above the storey's floor
    high_m: float

    @property
    def is_in_the_way(self) -> bool:
        return self.low_m <= SPANNED_M[0] and self.high_m >= SPANNED_M[1]


class Model:
    """Lengths are in metres."""

    def __init__(self, path: Path, units: str | None) -> None:
        head, tail = head_and_tail(path, limits.MAX_FILE_BYTES)
        if b"ISO-10303-21" not in head:
            raise InputError("not an IFC model in its usual text form; unpack or export it again")
        if head.startswith(codecs.BOM_UTF8):
            raise InputError("it begins with a byte-order mark, which IFC does not allow")
        if b"END-ISO-10303-21" not in tail:
            raise InputError("the model is cut off")
        ifcopenshell = optional_module("ifcopenshell")
        ifcopenshell.get_log()  # which empties it
        try:
            self.file = ifcopenshell.open(path, format=".ifc")
            declared_m = optional_module("ifcopenshell.util.unit").calculate_unit_scale(self.file)
        except Exception as error:  # of many kinds, from its compiled parser
            raise InputError(f"a damaged IFC model: {error}") from None
        if errors := ifcopenshell.get_log().casefold().count("[error]"):
            warn_once(
                f"{path}: it has {errors} errors, so elements may be missing; check the picture"
            )
        self.unit_m = UNITS_M[units] if units else float(declared_m)
        self._correction = self.unit_m / declared_m
        self._elements = optional_module("ifcopenshell.util.element")
        self._placement = optional_module("ifcopenshell.util.placement")
        self._geometry = optional_module("ifcopenshell.geom")
        self._settings = self._geometry.settings()
        self._settings.set("use-world-coords", True)
        self._settings.set("disable-opening-subtractions", True)

    def level_m(self, element: Any) -> float:
        if not element.ObjectPlacement:
            return float(getattr(element, "Elevation", None) or 0) * self.unit_m
        matrix = self._placement.get_local_placement(element.ObjectPlacement)
        return float(matrix[2, 3] * self.unit_m)

    def contents(self, element: Any) -> list[Any]:
        return sorted(self._elements.get_decomposition(element), key=lambda each: each.id())

    def upright(self, kind: str, own: list[Any], floor_m: float) -> dict[Any, Body]:
        """Those of a kind that stand in the way on this floor, whichever storey they belong to."""
        own_ids = {each.id() for each in own}
        near = [
            each
            for each in self.file.by_type(kind)
            if each.id() in own_ids or -TALLEST_WALL_M < self.level_m(each) - floor_m < SPANNED_M[0]
        ]
        bodies = self.bodies(near, floor_m)
        if short := sum(e.id() in own_ids and not b.is_in_the_way for e, b in bodies.items()):
            warn_once(
                f"{short} elements of the kind {kind} are left out, since they do not reach from "
                f"{SPANNED_M[0]:g} to {SPANNED_M[1]:g} m above the floor"
            )
        return {each: body for each, body in bodies.items() if body.is_in_the_way}

    def bodies(self, elements: Iterable[Any], floor_m: float) -> dict[Any, Body]:
        listed = list(elements)
        if len(listed) > limits.MAX_MODEL_ELEMENTS:
            raise InputError(
                f"{len(listed):,} elements of the kind {listed[0].is_a()} are on or below this "
                f"storey; the limit is {limits.MAX_MODEL_ELEMENTS:,}. Export the storey alone"
            )
        found = {each: self._body(each, floor_m) for each in listed}
        if shapeless := [each for each, body in found.items() if body is None]:
            warn_once(
                f"{len(shapeless)} elements, such as the {shapeless[0].is_a()} "
                f"{shapeless[0].Name!r}, have no shape that can be read, and are left out"
            )
        return {each: body for each, body in found.items() if body is not None}

    def _body(self, element: Any, floor_m: float) -> Body | None:
        """An element without a shape of its own, such as a curtain wall, has that of its parts."""
        parts = [element] if element.Representation else self._elements.get_parts(element)
        meshes_m = [np.empty((0, 3, 3))]
        for part in parts:
            try:
                shape = self._geometry.create_shape(self._settings, part)
            except RuntimeError:
                continue
            mesh = shape.geometry  # valid only while the shape is held
            meshes_m.append(np.reshape(mesh.verts, (-1, 3))[np.reshape(mesh.faces, (-1, 3))])
        triangles_m = self._correction * np.concatenate(meshes_m)
        shadows = shapely.polygons(triangles_m[..., :2])
        footprint = shapely.union_all(shadows[shapely.area(shadows) > 1e-8], grid_size=1e-4)
        if not footprint.area:
            return None
        heights_m = triangles_m[..., 2] - floor_m
        return Body(footprint.simplify(1e-3), float(heights_m.min()), float(heights_m.max()))
