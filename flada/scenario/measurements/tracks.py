"""Recorded tracks: a table of samples, or an ns-2 movement trace."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...errors import InputError, warn_once
from ...files.clock import clock_seconds, holds_clock_times
from ...files.delimited import NoTableError, parse_table
from ...files.ns2 import is_ns2, read_ns2
from ...files.table import MISSING, Table
from ...floor.floor import Floor
from ...limits import check_size
from ...models.mobility import Recording
from ..inputs import Inputs
from ..settings import Tracks
from .common import check_length_unit, filled, from_file, labels_in, warn_of_lookalikes

RATES_HZ = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e3, "µs": 1e6, "us": 1e6, "min": 1 / 60}
FASTEST_WALK_M_PER_S = 10.0
SHAPE = (
    "tracks need a row for each person and time, with the columns that movement.tracks.id_column, "
    "time_column, x_column and y_column name, or an ns-2 movement trace"
)


def load_tracks(inputs: Inputs, file: str, tracks: Tracks, floor: Floor) -> Recording:
    recording = _load(inputs, file, tracks)
    xy_m = recording.xy_m
    if outside := int((~floor.contains(xy_m)).sum()):
        message = (
            f"{Path(file)}: {outside:,} of {len(xy_m):,} samples lie outside the room; the tracks "
            f"span {xy_m.min(axis=0).round(2).tolist()} to {xy_m.max(axis=0).round(2).tolist()} m"
        )
        if outside == len(xy_m):
            raise InputError(f"{message}; check scale_m and offset_m")
        key = "room.size_m" if floor.is_rectangle else "room.outline_m"
        warn_once(
            f"{message}. People there count as absent; {key} and movement.tracks.offset_m "
            "change that"
        )
    return recording


@from_file
def _load(path: Path, text: str, tracks: Tracks) -> Recording:
    raw = _from_trace(text) if is_ns2(text) else _from_table(path, text, tracks)
    check_size(len(raw.names), 0)
    recording = replace(raw, xy_m=raw.xy_m * tracks.scale_m + tracks.offset_m)
    if not recording.continuous:
        _warn_of_timing(path, recording, tracks)
    return recording


def _from_trace(text: str) -> Recording:
    nodes = read_ns2(text)
    person = np.repeat(np.arange(len(nodes)), [len(corners) for corners in nodes.values()])
    corners = np.concatenate(list(nodes.values()))
    return Recording(list(nodes), person, corners[:, 0], corners[:, 1:], continuous=True)


def _from_table(path: Path, text: str, tracks: Tracks) -> Recording:
    columns = (tracks.id_column, tracks.time_column, tracks.x_column, tracks.y_column)
    try:
        table = filled(parse_table(text, columns, has_header=tracks.header))
    except NoTableError as error:
        raise InputError(f"{error}; {SHAPE}") from None
    # A tracker that has lost someone leaves the position out.
    places = zip(table.cells(tracks.x_column), table.cells(tracks.y_column), strict=True)
    seen = [x.casefold() not in MISSING or y.casefold() not in MISSING for x, y in places]
    table = filled(table.only(seen))
    ids = labels_in(table, tracks.id_column, "an id")
    index = {name: k for k, name in enumerate(dict.fromkeys(ids))}
    warn_of_lookalikes(path, index)
    clock = _clock(path, table, tracks)
    _refuse_repeated_samples(table, ids, clock.tolist())
    check_length_unit(path, table.unit(tracks.x_column), tracks.scale_m, "movement.tracks.scale_m")
    return Recording(
        list(index),
        np.array([index[name] for name in ids]),
        (clock - clock.min()) / tracks.frame_rate_hz,
        np.stack([table.numbers(column) for column in columns[2:]], axis=-1),
    )


def _clock(path: Path, table: Table, tracks: Tracks) -> Floats:
    column, key, rate_hz = tracks.time_column, "movement.tracks.frame_rate_hz", tracks.frame_rate_hz
    if holds_clock_times(table, column):
        if rate_hz != 1:
            raise InputError(f"column {column!r} holds clock times, so {key} must be 1")
        return clock_seconds(table, column)
    unit = table.unit(column)
    if not math.isclose(stated_hz := RATES_HZ.get(unit, rate_hz), rate_hz, rel_tol=1e-2):
        warn_once(f"{path}: times are in {unit}, but {key} is {rate_hz:g}, not {stated_hz:g}")
    elif rate_hz == 1 and "frame" in f"{column} {unit}".casefold():
        warn_once(f"{path}: column {column!r} counts frames, each taken as a second; set {key}")
    return table.numbers(column)


def _warn_of_timing(path: Path, recording: Recording, tracks: Tracks) -> None:
    order = np.lexsort((recording.time_s, recording.person))
    same = np.diff(recording.person[order]) == 0
    gaps_s = np.diff(recording.time_s[order])[same]
    if not len(gaps_s):
        warn_once(f"{path}: nobody has two samples; check movement.tracks.id_column")
    elif (gaps_s > tracks.longest_gap_s).mean() > 0.5:
        warn_once(
            f"{path}: samples are typically {np.median(gaps_s):.3g} s apart, and people count as "
            f"absent in gaps over {tracks.longest_gap_s:g} s; raise movement.tracks.longest_gap_s, "
            "or set frame_rate_hz"
        )
    else:
        moves_m = np.linalg.norm(np.diff(recording.xy_m[order], axis=0), axis=-1)[same]
        if (speed := float(np.median(moves_m / gaps_s))) > FASTEST_WALK_M_PER_S:
            warn_once(
                f"{path}: people typically move at {speed:.3g} m/s; "
                "check movement.tracks.scale_m and frame_rate_hz"
            )


def _refuse_repeated_samples(table: Table, ids: list[str], clock: list[float]) -> None:
    seen = set()
    for (line, _), sample in zip(table.rows, zip(ids, clock, strict=True), strict=True):
        if sample in seen:
            raise InputError(f"line {line}: a second position for {sample[0]!r} at {sample[1]:g}")
        seen.add(sample)
