"""Reading DXF: the file, its entities and blocks, the roles of its layers, and doors."""

from .reader import read_dxf

__all__ = ["read_dxf"]
