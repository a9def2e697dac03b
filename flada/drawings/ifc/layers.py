"""What lies on layers that are off or frozen."""

from typing import Any


class Layers:
    """A layer holds whole representations, or single items, also within those that are mapped."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._off = {
            item
            for layer in file.by_type("IfcPresentationLayerWithStyle")
            if layer.LayerOn is False or layer.LayerFrozen is True
            for item in layer.AssignedItems
        }
        # IfcOpenShell meshes every item, so the hidden ones are removed in memory.
        self._trimmed = set()
        for shape in file.by_type("IfcShapeRepresentation") if self._off else ():
            shown = [item for item in shape.Items if not self.hides(item)]
            if 0 < len(shown) < len(shape.Items):
                shape.Items = shown
                self._trimmed.add(shape)

    def hides(self, entity: Any) -> bool:
        """All of a representation, or of one of its items."""
        if entity in self._off:
            return True
        if entity.is_a("IfcMappedItem"):
            return self.hides(entity.MappingSource.MappedRepresentation)
        return entity.is_a("IfcRepresentation") and all(map(self.hides, entity.Items))

    def hides_part_of(self, shape: Any) -> bool:
        return bool(self._trimmed) and not self._trimmed.isdisjoint(self._file.traverse(shape))
