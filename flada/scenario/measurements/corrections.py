"""The table of corrections that `calibrate` makes, with a row for each term."""

import csv
import io
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...channel.corrections import Correction
from ...errors import InputError, warn_once
from ...files.text import located
from ..inputs import Inputs
from ..settings import WifiChannel
from .common import fixed_table, from_file, labels_in

COLUMNS = ("ap", "ap_x_m", "ap_y_m", "x_m", "y_m", "range_m", "range_deg", "gain_db")
MOVED_M = 0.05
MOST_GAIN_DB = 300.0


def corrections_of(
    wifi: WifiChannel, inputs: Inputs, names: Sequence[str], position_m: Floats
) -> tuple[Correction | None, ...]:
    """For each of these APs that is still where it was surveyed."""
    if wifi.corrections and wifi.corrections_file:
        raise InputError("channel.wifi has corrections and a corrections_file; allowed: one")
    surveyed: dict[str, Correction] = {}
    if wifi.corrections_file:
        surveyed = _load(inputs, wifi.corrections_file)
    elif wifi.corrections:
        with located("channel.wifi.corrections"):
            surveyed = _parse(Path("channel.wifi.corrections"), wifi.corrections)
    found = {}
    for name, ap_m in zip(names, position_m, strict=True):
        if name not in surveyed:
            continue
        if np.linalg.norm(ap_m[:2] - surveyed[name].ap_m) <= MOVED_M:
            found[name] = surveyed[name]
        else:
            warn_once(f"the AP {name!r} has moved since the survey, so its map is not corrected")
    return tuple(found.get(name) for name in names)


def corrections_text(surveyed: dict[str, Correction]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for name, terms in surveyed.items():
        for term in np.column_stack([terms.xy_m, terms.range_m, terms.range_deg, terms.gain_db]):
            numbers = (*terms.ap_m, *term)
            # The apostrophe keeps a spreadsheet from reading a name as a formula.
            label = name if name[0].isalnum() else f"'{name}"
            writer.writerow([label, *(f"{each:.4f}" if each < np.inf else "" for each in numbers)])
    return text.getvalue()


@lru_cache(4)
def _parse(path: Path, text: str) -> dict[str, Correction]:
    def positive(value: float) -> float:
        if value <= 0:
            raise InputError(f"{value:g}; allowed: above 0, or empty for a term that does not fall")
        return value

    def bounded(gain_db: float) -> float:
        if abs(gain_db) > MOST_GAIN_DB:
            raise InputError(f"{gain_db:g} dB; allowed: up to {MOST_GAIN_DB:g} either way")
        return gain_db

    table = fixed_table(path, text, [name for name in COLUMNS if name != "range_deg"], COLUMNS)
    names = np.array([label.removeprefix("'") for label in labels_in(table, "ap", "an AP's name")])
    ap_m, xy_m = (np.column_stack([table.numbers(f"{x}{k}_m") for k in "xy"]) for x in ("ap_", ""))
    range_m = table.numbers("range_m", np.inf, positive)
    range_deg = np.full_like(range_m, np.inf)
    if table.has("range_deg"):
        range_deg = table.numbers("range_deg", np.inf, positive)
    gain_db = table.numbers("gain_db", check=bounded)
    found = {}
    for name in dict.fromkeys(names.tolist()):
        own = names == name
        found[name] = Correction(
            ap_m[own][0], xy_m[own], range_m[own], range_deg[own], gain_db[own]
        )
    return found


_load = from_file(_parse)
