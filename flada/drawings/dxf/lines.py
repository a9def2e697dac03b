"""The lines of a DXF drawing by layer, with its blocks written out and its curves made straight."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...arrays import Floats
from ...errors import InputError, warn_once
from ..sketch import optional_module
from .document import declared_unit_m, open_document

CURVES = ("LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID", "TRACE")
# For each quarter turn. No length could stand here, since the unit may be unknown.
PIECES_A_CURVE = 8
QUARTER_TURN_DEG = (75, 105)
DEEPEST_BLOCK = 50
INHERITING_LAYER = "0"  # in a block, it stands for the layer on which the block is inserted


class Layer(NamedTuple):
    """In the drawing's unit."""

    lines: Floats  # (lines, 2, 2)
    quarter_arcs: Floats  # (arcs, 3, 2) the centre and both ends of what could be a door's swing


class Drawing(NamedTuple):
    layers: dict[str, Layer]
    hidden: set[str]  # the layers that are switched off or frozen
    unit_m: float | None


def read_drawing(path: Path) -> Drawing:
    document = open_document(path)
    try:
        layers = _Flattener(document).layers(document.modelspace(), ())
    except InputError:
        raise
    except Exception as error:  # ezdxf meets damaged entities with errors of many kinds
        raise InputError(f"a damaged DXF drawing: {error}") from None
    if not all(np.isfinite(layer.lines).all() for layer in layers.values()):
        raise InputError("a damaged DXF drawing: some coordinates are no numbers")
    hidden = {layer.dxf.name for layer in document.layers if layer.is_off() or layer.is_frozen()}
    filled = {name: layer for name, layer in layers.items() if len(layer.lines)}
    if not filled:
        raise InputError("the drawing's model space holds no lines")
    return Drawing(filled, hidden, declared_unit_m(document, path))


class _Flattener:
    """Each block is read once, however often it is inserted."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self._paths = optional_module("ezdxf.path")
        self._blocks: dict[str, dict[str, Layer]] = {}
        # Layers' names are alike in any letter case.
        self._spellings = {layer.dxf.name.casefold(): layer.dxf.name for layer in document.layers}
        self._lines_made = 0

    def layers(self, entities: Iterable[Any], parents: tuple[str, ...]) -> dict[str, Layer]:
        found = defaultdict(list)
        for entity in entities:
            if not entity.dxf.is_supported("layer") or entity.dxf.get("invisible", 0):
                continue
            name = self._spellings.setdefault(entity.dxf.layer.casefold(), entity.dxf.layer)
            for own, part in self._parts(entity, parents):
                self._lines_made += max(1, len(part.lines))
                _check_lines(self._lines_made)
                found[name if own == INHERITING_LAYER else own].append(part)
        return {
            name: Layer._make(map(np.concatenate, zip(*parts, strict=True)))
            for name, parts in found.items()
        }

    def _parts(self, entity: Any, parents: tuple[str, ...]) -> Iterator[tuple[str, Layer]]:
        if entity.dxftype() != "INSERT":
            chains = [np.array([point.xyz[:2] for point in each]) for each in self._chains(entity)]
            lines = [np.stack([each[:-1], each[1:]], axis=1) for each in chains if len(each) > 1]
            if lines:
                yield INHERITING_LAYER, Layer(np.concatenate(lines), _quarter_arcs(entity))
            return
        block = self._block(entity.dxf.name, parents)
        if not block:
            return
        _check_lines(entity.mcount * sum(len(layer.lines) for layer in block.values()))
        for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
            matrix = np.array(list(copy.matrix44().rows()))
            for name, layer in block.items():
                yield name, Layer._make(part @ matrix[:2, :2] + matrix[3, :2] for part in layer)

    def _block(self, name: str, parents: tuple[str, ...]) -> dict[str, Layer]:
        if name in parents or len(parents) > DEEPEST_BLOCK:
            raise InputError(f"the block {name!r} contains itself, or is nested too deeply")
        if name not in self._blocks:
            block = self._document.blocks.get(name)
            if block is None or (block.block.is_xref and not len(block)):
                warn_once(f"the block {name!r} is not in the file; bind external references first")
            self._blocks[name] = self.layers(block or (), (*parents, name))
        return self._blocks[name]

    def _chains(self, entity: Any) -> list[Iterable[Any]]:
        """An entity's runs of points; none for text, dimensions and the like."""
        kind = entity.dxftype()
        if kind == "LINE":
            return [(entity.dxf.start, entity.dxf.end)]
        if kind == "MLINE":
            return [chain for part in entity.virtual_entities() for chain in self._chains(part)]
        if kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
            return []
        if kind == "HATCH":
            paths = list(self._paths.from_hatch(entity))
        else:
            paths = [self._paths.make_path(entity)] if kind in CURVES else []
        runs = self._paths.single_paths(paths)
        return [run.flattening(np.inf, segments=PIECES_A_CURVE) for run in runs]


def _check_lines(count: int) -> None:
    if count > limits.MAX_DRAWING_LINES:
        raise InputError(
            f"it holds over {limits.MAX_DRAWING_LINES:,} lines with its blocks written out, which "
            "is the limit; export one floor's walls alone"
        )


def _quarter_arcs(entity: Any) -> Floats:
    if entity.dxftype() == "ARC":
        turn_deg = (entity.dxf.end_angle - entity.dxf.start_angle) % 360
        if QUARTER_TURN_DEG[0] <= turn_deg <= QUARTER_TURN_DEG[1]:
            points = entity.ocs().to_wcs(entity.dxf.center), entity.start_point, entity.end_point
            return np.array([[point.xyz[:2] for point in points]])
    return np.empty((0, 3, 2))
