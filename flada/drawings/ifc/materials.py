"""What the elements of a model say that they are made of."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...arrays import Floats
from ..material_names import SEPARATOR, is_filling
from ..sketch import distinct
from .model import Model

# The attribute that lists the members of each kind of set.
MEMBERS = {
    "IfcMaterialLayerSet": "MaterialLayers",
    "IfcMaterialConstituentSet": "MaterialConstituents",
    "IfcMaterialProfileSet": "MaterialProfiles",
    "IfcMaterialList": "Materials",
}


def by_material(model: Model, lines_m: dict[Any, Floats], unstated: str) -> dict[str, Floats]:
    """The (lines, 2, 2) of some elements, under the name of each one's main material."""
    groups = defaultdict(list)
    for element, own_m in lines_m.items():
        groups[_main_material(model, element) or unstated].append(own_m)
    return {name: np.concatenate(own_m) for name, own_m in groups.items()}


def _main_material(model: Model, element: Any) -> str:
    """That of which it has most. Studs, air and insulation count only if there is no other."""
    parts = [element] if model.relations.get_material(element) else model.pieces(element)
    stated = [model.relations.get_material(part, should_skip_usage=True) for part in parts]
    amounts = [pair for each in stated for pair in _amounts(each)]
    amounts = [pair for pair in amounts if not is_filling(pair[0])] or amounts
    if any(amount for _, amount in amounts):
        return max(amounts, key=lambda pair: pair[1] or 0)[0]
    return SEPARATOR.join(sorted({name for name, _ in amounts}))


def _amounts(stated: Any) -> Iterator[tuple[str, float | None]]:
    """The name of each material on one line, with its thickness or its fraction."""
    if stated is None:
        return
    kind = next((kind for kind in MEMBERS if stated.is_a(kind)), None)
    for member in (getattr(stated, MEMBERS[kind]) or ()) if kind else [stated]:
        material = member if member.is_a("IfcMaterial") else getattr(member, "Material", None)
        if material and (material.Name or "").strip():
            amount = getattr(member, "LayerThickness", None) or getattr(member, "Fraction", None)
            yield distinct([material.Name])[0], amount
