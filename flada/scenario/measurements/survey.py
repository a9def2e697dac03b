"""A WiFi survey: a column for each AP, or a row for each AP heard."""

import math
import re
from collections import Counter
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...channel.survey import Survey
from ...errors import InputError, warn_once
from ...files.table import Table, count_numbers
from ...files.text import fold
from ...limits import check_size
from .. import settings
from .common import from_file, warn_of_lookalikes
from .points import FLOOR_COLUMN, Measured, points_m, wanted_rows, warn_of_mixed_floors

SIGNAL_RANGE_DBM = (-150, 30)
# An AP of 20 dBm gives this at 0.3 m in free space, at 2.4 GHz.
HIGHEST_LIKELY_DBM = -10
# A lone W may mean west. Watts are then known by their values.
OTHER_UNIT = re.compile(r".*?((?i:dBW|dB[µu]V)|(?<=[ _/(\[])([mµunp]W|[Ww]atts?|percent|%))[)\]]?")
AP_COLUMN = re.compile(r"(ap|wap|accesspoint|b?ssid|mac|beacon|transmitter)(id|name|address)?")
# A survey that spans less than this share of both sides of the room has likely the wrong scale.
SMALL_EXTENT = 0.25


@from_file
def load_survey(path: Path, text: str, survey: settings.Survey, size_m: list[float]) -> Measured:
    if not survey.signal_columns or (survey.ap_column and len(survey.signal_columns) > 1):
        raise InputError(
            "survey.signal_columns must name one column for each WiFi AP, "
            "or with survey.ap_column the one column of signal levels"
        )
    by_row = [survey.ap_column] if survey.ap_column else []
    table = wanted_rows(text, survey, [*survey.signal_columns, *by_row], "survey")
    names = table.expand(survey.signal_columns)
    used = [survey.x_column, survey.y_column, *names]
    if len(set(map(table.index, used))) < len(used):
        raise InputError("survey.signal_columns names a column twice, or a position's")

    def signal(signal_dbm: float) -> float:
        if signal_dbm == survey.not_heard_dbm:
            return -math.inf
        if not SIGNAL_RANGE_DBM[0] <= signal_dbm <= SIGNAL_RANGE_DBM[1]:
            raise InputError(
                f"{signal_dbm:g} is no signal level (allowed: {SIGNAL_RANGE_DBM[0]} to "
                f"{SIGNAL_RANGE_DBM[1]} dBm); convert the values to dBm, or set "
                "survey.not_heard_dbm if that means 'not heard'"
            )
        return signal_dbm

    _refuse_other_units(table, names)
    xy_m = points_m(path, table, survey, size_m, "survey")
    signals_dbm = np.stack([table.numbers(name, -math.inf, signal) for name in names], axis=-1)
    _check_signal_levels(path, names, signals_dbm)
    _warn_of_mixing(survey, path, table, names)
    _warn_of_extent(size_m, path, xy_m)
    if survey.ap_column:
        heard = table.convert(survey.ap_column, _ap_name)
        names, xy_m, signals_dbm = _as_scans(heard, xy_m, signals_dbm[:, 0])
        warn_of_lookalikes(path, names)
    return Measured({"wifi": names}, Survey(xy_m, signals_dbm))


@from_file
def signal_columns_among(
    path: Path, text: str, survey: settings.Survey, aps: list[str]
) -> list[str]:
    """Those of these APs that have a column."""
    table = wanted_rows(text, survey, [], "survey")
    found = [name for name in aps if table.has(name)]
    if not found:
        raise InputError(
            f"none of its columns ({', '.join(table.header[:12])}) is named for a WiFi AP of the "
            f"scenario ({', '.join(aps[:12])}); give each AP of ap.listed its column's name"
        )
    used = {table.index(name) for name in (survey.x_column, survey.y_column, *found, *survey.where)}
    for index, column in enumerate(table.header):
        cells = [row[index] for _, row in table.rows]
        if (
            index not in used
            and any(cell.startswith("-") for cell in cells)
            and count_numbers(cells)
        ):
            warn_once(f"{path}: column {column!r} is left out, since no WiFi AP has that name")
    return found


def _refuse_other_units(table: Table, names: list[str]) -> None:
    for name in names:
        if found := OTHER_UNIT.fullmatch(f"{name} {table.unit(name)}".rstrip()):
            raise InputError(f"column {name!r} is in {found[1]}; convert it to dBm")


def _check_signal_levels(path: Path, names: list[str], signals_dbm: Floats) -> None:
    """Watts, and a 0 or -1 for an AP that was not heard, would pass as superb signals."""
    is_unlikely = signals_dbm > HIGHEST_LIKELY_DBM
    if not is_unlikely.any():
        return
    scan, column = np.argwhere(is_unlikely)[0]
    heard = np.isfinite(signals_dbm).sum()
    message = (
        f"{is_unlikely.sum():,} of {heard:,} signal levels are above {HIGHEST_LIKELY_DBM} dBm, "
        f"such as {signals_dbm[scan, column]:g} in column {names[column]!r}, which hardly any "
        "device receives; convert them to dBm, or set survey.not_heard_dbm if that means "
        "'not heard'"
    )
    if is_unlikely.sum() == heard:
        raise InputError(message)
    warn_once(f"{path}: {message}")


def _ap_name(cell: str) -> str:
    if not cell:
        raise InputError("an access point's name is missing")
    return cell


def _as_scans(
    heard: list[str], xy_m: Floats, signal_dbm: Floats
) -> tuple[list[str], Floats, Floats]:
    """The n-th reading of each AP at a point goes into that point's n-th scan."""
    column = {name: index for index, name in enumerate(dict.fromkeys(heard))}
    readings: Counter[tuple[float, float, str]] = Counter()
    scans: dict[tuple[float, float, int], int] = {}
    rows = []
    for (x, y), name in zip(xy_m.tolist(), heard, strict=True):
        rows.append(scans.setdefault((x, y, readings[x, y, name]), len(scans)))
        readings[x, y, name] += 1
    check_size(0, len(column))
    signals_dbm = np.full((len(scans), len(column)), -np.inf)
    signals_dbm[rows, [column[name] for name in heard]] = signal_dbm
    return list(column), np.array([scan[:2] for scan in scans]), signals_dbm


def _warn_of_mixing(survey: settings.Survey, path: Path, table: Table, signals: list[str]) -> None:
    used = [survey.x_column, survey.y_column, *signals, *filter(None, [survey.ap_column])]
    for column in sorted(set(table.header) - {table.header[table.index(name)] for name in used}):
        floor, ap = FLOOR_COLUMN.fullmatch(fold(column)), AP_COLUMN.fullmatch(fold(column))
        values = list(dict.fromkeys(table.cells(column))) if floor or ap else []
        if floor and len(values) > 1:
            warn_of_mixed_floors(path, column, values, "survey")
        elif len(values) > 1 and len(signals) == 1 and not survey.ap_column:
            is_signal = count_numbers(values) == len(values) and values[0].startswith("-")
            if not is_signal:
                warn_once(
                    f"{path}: column {column!r} names {len(values)} access points, whose signals "
                    f"are taken as one AP's; set survey.ap_column={column}"
                )


def _warn_of_extent(size_m: list[float], path: Path, xy_m: Floats) -> None:
    span_m, room_m = np.ptp(xy_m, axis=0), size_m[:2]
    if (span_m < SMALL_EXTENT * np.array(room_m)).all():
        warn_once(
            f"{path}: the survey spans {span_m[0]:.3g} x {span_m[1]:.3g} m of a room of "
            f"{room_m[0]:g} x {room_m[1]:g} m; check survey.scale_m and room.size_m"
        )
