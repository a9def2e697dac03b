"""What the elements of a model say that they are made of."""

from collections import defaultdict
from typing import Any

import numpy as np

from ...arrays import Floats
from ..material_names import SEPARATOR, is_filling
from ..sketch import distinct
from .model import Model


def by_material(model: Model, lines_m: dict[Any, Floats], unstated: str) -> dict[str, Floats]:
    """The (lines, 2, 2) of some elements, under the name of each one's main material."""
    groups = defaultdict(list)
    for element, own_m in lines_m.items():
        groups[_main_material(model, element) or unstated].append(own_m)
    return {name: np.concatenate(own_m) for name, own_m in groups.items()}


def _main_material(model: Model, element: Any) -> str:
    """That of its thickest layer, leaving out studs, air and insulation."""
    stated = model.relations.get_material(element, should_skip_usage=True)
    if stated and stated.is_a("IfcMaterialLayerSet"):
        layers = [layer for layer in stated.MaterialLayers if layer.Material]
        layers.sort(key=lambda layer: -layer.LayerThickness)
        return next(iter(_names([layer.Material for layer in layers])), "")
    parts = [element] if stated else model.pieces(element)
    materials = [each for part in parts for each in model.relations.get_materials(part)]
    return SEPARATOR.join(sorted(set(_names(materials))))


def _names(materials: list[Any]) -> list[str]:
    """Each on one line. Fillings count only if there is nothing else."""
    names = [distinct([each.Name])[0] for each in materials if each and (each.Name or "").strip()]
    return [name for name in names if not is_filling(name)] or names
