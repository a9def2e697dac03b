"""Opening a DXF file, and the unit in its header."""

from pathlib import Path
from typing import Any

from ... import limits
from ...errors import InputError, warn_once
from ..sketch import head_and_tail, optional_module


def open_document(path: Path) -> Any:
    head, tail = head_and_tail(path, limits.MAX_DXF_BYTES)
    if head.startswith(b"AC10"):
        raise InputError("this is a DWG drawing; save it as DXF")
    if b"SECTION" not in head:
        raise InputError("not a DXF drawing")
    if b"SECTION " in head:
        raise InputError("its lines end in spaces, which DXF does not allow; export it again")
    if b"EOF" not in tail:
        raise InputError("the drawing is cut off")
    ezdxf = optional_module("ezdxf")
    try:
        return ezdxf.readfile(path)
    except Exception as error:
        cause = error
    try:
        document, _ = optional_module("ezdxf.recover").readfile(path)
    except Exception:
        raise InputError(f"a damaged DXF drawing: {cause}") from None
    warn_once(f"{path}: damaged ({cause}), so lines may be missing; check the picture")
    return document


def declared_unit_m(document: Any) -> float | None:
    units = optional_module("ezdxf.units")
    try:
        return float(units.conversion_factor(document.header.get("$INSUNITS", 0), units.M))
    except (TypeError, ValueError, IndexError):  # no unit, or one that ezdxf cannot convert
        return None
