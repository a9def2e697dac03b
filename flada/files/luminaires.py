"""Makers' photometric files: IES LM-63 and EULUMDAT.

The readers that exist for Python refuse common files, or mirror uneven planes wrongly.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..channel.emitters import Photometry
from ..errors import InputError, warn_once
from ..limits import MAX_LUMINAIRE_BYTES
from .text import MARKS, NUMBER, decoded, located

TILT_LINE = re.compile(r"^[ \t]*TILT[ \t]*=[ \t]*(.*)$", re.IGNORECASE | re.MULTILINE)
OTHER_FORMATS = {b"PK": "an archive, such as GLDF", b"<": "XML or a web page", b"{": "JSON"}
OTHER_TYPES = {2: "B, as for floodlights", 3: "A, as for vehicles"}
IES_HEADER_NUMBERS = 13
LDT_HEADER_LINES, LDT_SET_LINES, LDT_RATIOS = 26, 6, 10
NOISE_SHARE = 0.01  # of the peak; a goniometer may read this far under 0
FLUX_TOLERANCE = 0.1  # between a file's intensities and its light output ratio
HIGHEST_CD = 1e9

# Each gives the mirror image of an angle C.
Mirror = Callable[[Floats], Floats]
ABOUT_C0: list[Mirror] = [lambda c_deg: -c_deg]
ABOUT_C90: list[Mirror] = [lambda c_deg: 180 - c_deg]
IES_MIRRORS = {(0, 90): ABOUT_C0 + ABOUT_C90, (0, 180): ABOUT_C0, (90, 270): ABOUT_C90}
LDT_MIRRORS = {0: [], 1: [], 2: ABOUT_C0, 3: ABOUT_C90, 4: ABOUT_C0 + ABOUT_C90}


@lru_cache(32)
def parse_luminaire(path: Path, data: bytes) -> Photometry:
    """Errors leave naming the file to the caller."""
    if len(data) > MAX_LUMINAIRE_BYTES:
        raise InputError(f"larger than the limit of {MAX_LUMINAIRE_BYTES // 10**6} MB")
    for start, kind in OTHER_FORMATS.items():
        if data.lstrip().startswith(start) and path.suffix.lower() not in (".ies", ".ldt"):
            raise InputError(f"this is {kind}; allowed: an IES LM-63 or a EULUMDAT file")
    # Only their numbers are read, so any encoding of one byte a letter will do.
    has_mark = data.startswith(tuple(mark for mark, _ in MARKS))
    text = decoded(path, data, None if has_mark or b"\0" in data else "latin-1")
    if tilt := TILT_LINE.search(text):
        return _ies(text[: tilt.start()], tilt[1].strip(), text[tilt.end() :])
    if path.suffix.lower() == ".ies":
        raise InputError("it has no line that begins with TILT=, so it is no IES file")
    with located("as a EULUMDAT file"):
        return _eulumdat(path, text.split("\n"))


def _ies(keywords: str, tilt: str, body: str) -> Photometry:
    if tilt.upper() != "NONE":
        raise InputError(
            f"TILT={tilt:.40} is for a lamp whose output depends on its tilt, which is not "
            "modelled; allowed: TILT=NONE"
        )
    numbers = _numbers(body.replace(",", " ").split())
    if len(numbers) < IES_HEADER_NUMBERS:
        raise InputError("it ends within its header")
    _, _, multiplier, angles, planes, kind, *_, ballast, lamp_factor, _ = numbers[:13].tolist()
    if kind != 1:
        name = OTHER_TYPES.get(kind, f"{kind:g}")
        raise InputError(f"its photometry is of type {name}, which is not modelled; allowed: C")
    # From LM-63-1995 on, the place of the ballast-lamp factor has other uses.
    factor = (
        multiplier
        * ballast
        * (1 if "LM-63" in keywords.lstrip().partition("\n")[0] else lamp_factor)
    )
    angles, planes = _count(angles, "vertical angles"), _count(planes, "horizontal angles")
    gamma_deg, c_deg, values = _split(numbers[IES_HEADER_NUMBERS:], angles, planes, angles * planes)
    ends_deg = c_deg[0], c_deg[-1]
    is_whole = planes == 1 or (ends_deg[0] == 0 and ends_deg[1] > 180)
    if not is_whole and ends_deg not in IES_MIRRORS:
        raise InputError(
            "its horizontal angles run from {:g} to {:g}; allowed: 0 alone, 0 to 90, 0 to 180, "
            "90 to 270, or 0 to 360".format(*ends_deg)
        )
    _check_rising(c_deg, 360, "horizontal angles")
    return _photometry(c_deg, gamma_deg, factor * values, IES_MIRRORS.get(ends_deg, []))


def _eulumdat(path: Path, lines: list[str]) -> Photometry:
    def number(line: int) -> float:
        if line > len(lines):
            raise InputError("it ends within its header")
        with located(f"line {line}"):
            return _number(lines[line - 1])

    symmetry = number(3)
    if symmetry not in LDT_MIRRORS:
        raise InputError(f"its symmetry is {symmetry:g}; allowed: 0 to 4")
    planes, angles = _count(number(4), "C-planes"), _count(number(6), "angles")
    sets = _count(number(26), "sets of lamps")
    fluxes_lm = [number(LDT_HEADER_LINES + LDT_SET_LINES * each + 3) for each in range(sets)]
    if fluxes_lm[0] <= 0:
        raise InputError(f"its lamps' flux is {fluxes_lm[0]:g} lm; allowed: above 0")
    if sets > 1:
        warn_once(f"{path} has {sets} sets of lamps; the first is taken, of {fluxes_lm[0]:g} lm")
    if tilt_deg := number(25):
        warn_once(f"{path} was measured at a tilt of {tilt_deg:g}°, which stays in its pattern")
    words = " ".join(lines[LDT_HEADER_LINES + LDT_SET_LINES * sets :]).split()
    numbers = _numbers(words)[LDT_RATIOS:]
    _check_rising(numbers[:planes], 360, "C-planes")
    c_deg = _listed_planes_deg(numbers[:planes], int(symmetry))
    _, gamma_deg, values = _split(numbers, planes, angles, len(c_deg) * angles)
    values_cd = values * number(24) * fluxes_lm[0] / 1000
    found = _photometry(c_deg, gamma_deg, values_cd, LDT_MIRRORS[int(symmetry)])
    stated_lm = fluxes_lm[0] * number(23) / 100
    if stated_lm and abs(found.flux_lm / stated_lm - 1) > FLUX_TOLERANCE:
        warn_once(
            f"{path}: its intensities add up to {found.flux_lm:,.0f} lm, which is taken, but its "
            f"light output ratio says {stated_lm:,.0f} lm"
        )
    return found


def _listed_planes_deg(c_deg: Floats, symmetry: int) -> Floats:
    """Of all its planes, those whose intensities a EULUMDAT file lists, in its order."""
    if symmetry == 3:
        return np.append(c_deg[(c_deg >= 270) & (c_deg < 360)], c_deg[c_deg <= 90])
    return c_deg[:1] if symmetry == 1 else c_deg[c_deg <= {0: 360, 2: 180, 4: 90}[symmetry]]


def _photometry(
    c_deg: Floats, gamma_deg: Floats, values_cd: Floats, mirrors: list[Mirror]
) -> Photometry:
    _check_rising(gamma_deg, 180, "vertical angles")
    if len(gamma_deg) < 2 or gamma_deg[0] not in (0, 90):
        raise InputError("it needs two vertical angles or more, of which the first is 0 or 90")
    peak_cd = values_cd.max(initial=0)
    if not 0 < peak_cd <= HIGHEST_CD or values_cd.min() < -NOISE_SHARE * peak_cd:
        raise InputError(
            f"its intensities run from {values_cd.min(initial=peak_cd):g} to {peak_cd:g} cd; "
            f"allowed: 0 to {HIGHEST_CD:g}, and not all 0"
        )
    rows_cd = np.maximum(values_cd, 0).reshape(len(c_deg), len(gamma_deg))
    for mirror in mirrors:
        c_deg = np.append(c_deg, mirror(c_deg))
        rows_cd = np.vstack([rows_cd, rows_cd])
    c_deg, first = np.unique(c_deg.round(6) % 360, return_index=True)
    whole_deg = np.union1d(c_deg, [0.0, 360.0])
    columns_cd = [np.interp(whole_deg, c_deg, each, period=360) for each in rows_cd[first].T]
    return Photometry(np.radians(whole_deg), np.radians(gamma_deg), np.column_stack(columns_cd))


def _number(word: str) -> float:
    if not NUMBER.fullmatch(word.strip()) or not np.isfinite(
        found := float(word.replace(",", "."))
    ):
        raise InputError(f"{word.strip()!r:.40} is not a number")
    return found


def _numbers(words: list[str]) -> Floats:
    """Some files end with a word, such as END."""
    while words and not any(map(str.isdigit, words[-1])):
        words.pop()
    return np.array([_number(word) for word in words])


def _count(value: float, what: str) -> int:
    if value < 1 or value != int(value):
        raise InputError(f"it has {value:g} {what}; allowed: a whole number from 1")
    return int(value)


def _split(numbers: Floats, *counts: int) -> list[Floats]:
    if len(numbers) != sum(counts):
        raise InputError(
            f"it has {len(numbers):,} angles and intensities, "
            f"but its header asks for {sum(counts):,}"
        )
    return np.split(numbers, np.cumsum(counts)[:-1])


def _check_rising(angles_deg: Floats, highest_deg: float, what: str) -> None:
    if (np.diff(angles_deg) <= 0).any() or ((angles_deg < 0) | (angles_deg > highest_deg)).any():
        raise InputError(f"its {what} are out of order; allowed: rising, from 0 to {highest_deg}")
