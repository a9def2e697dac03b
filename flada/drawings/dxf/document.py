"""Opening a DXF file, the unit in its header, and the encoding of its names."""

import re
from pathlib import Path
from typing import Any

from ... import limits
from ...errors import InputError, warn_once
from ..sketch import head_and_tail, optional_module

INCH_M, SURVEY_INCH_M = 0.0254, 100 / 3937
# By the code in $INSUNITS. ezdxf has no factor for six of them.
INSUNITS_M = {
    1: INCH_M,
    2: 12 * INCH_M,
    3: 63_360 * INCH_M,
    4: 1e-3,
    5: 1e-2,
    6: 1.0,
    7: 1e3,
    8: 1e-6 * INCH_M,
    9: 1e-3 * INCH_M,
    10: 36 * INCH_M,
    11: 1e-10,
    12: 1e-9,
    13: 1e-6,
    14: 0.1,
    15: 10.0,
    16: 100.0,
    17: 1e9,
    18: 1.495978707e11,
    19: 9.4607304725808e15,
    20: 3.0856775814914e16,
    21: 12 * SURVEY_INCH_M,
    22: SURVEY_INCH_M,
    23: 36 * SURVEY_INCH_M,
    24: 63_360 * SURVEY_INCH_M,
}
PADDED_SECTION = re.compile(rb"^ *0 *\r?\nSECTION +\r?$", re.MULTILINE)
COMMENT_CODE = b"999"
# A code point, or two bytes of an Asian code page. ezdxf has a public decoder only for the first.
ESCAPE = re.compile(r"\\(?:U\+|M\+([1-5]))([0-9A-Fa-f]{4})")
MIF_CODE_PAGES = {"1": "cp932", "2": "cp950", "3": "cp949", "4": "johab", "5": "cp936"}


def open_document(path: Path) -> Any:
    head, tail = head_and_tail(path, limits.MAX_DXF_BYTES)
    if head.startswith(b"AC10"):
        raise InputError("this is a DWG drawing; save it as DXF")
    if b"SECTION" not in head and not head.lstrip().startswith(COMMENT_CODE):
        raise InputError("not a DXF drawing")
    if PADDED_SECTION.search(head):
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


def declared_unit_m(document: Any, path: Path) -> float | None:
    # For a file without a header, ezdxf makes one that says metres.
    if b"$INSUNITS" not in path.read_bytes():
        return None
    return INSUNITS_M.get(document.header.get("$INSUNITS"))


def decoded(name: str) -> str:
    """Before R2007, a letter outside the file's code page is written as an escape."""
    return ESCAPE.sub(_letter, name)


def _letter(escape: re.Match[str]) -> str:
    code_page, digits = escape.groups()
    return bytes.fromhex(digits).decode(MIF_CODE_PAGES.get(code_page, "utf-16-be"), "replace")
