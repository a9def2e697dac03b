"""Reading IFC: the model, its storeys, and the shapes of its elements."""

from .reader import read_ifc

__all__ = ["read_ifc"]
