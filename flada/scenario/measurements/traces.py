"""Traces of traffic: a table of all users' frames, or one stream's sizes and gaps."""

import math
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError, warn_once
from ...files.delimited import NoTableError, has_title, parse_table
from ...files.table import Table
from ...limits import MAX_DURATION_S, MAX_FRAME_BYTES
from ...models.traffic import BYTES_A_MBIT, LoopedTrace
from .common import filled, from_file, labels_in

TABLE_COLUMNS = ("user", "time_s", "bytes")
STREAM_COLUMNS = ("bytes", "gap_s")
NS3_COLUMNS = ("burstSizeBytes", "timeToNextFrameSeconds")  # the same in ns-3's VR application
SECONDS = ("", "s", "sec", "secs", "second", "seconds")
SHAPE = (
    "a trace needs the columns user, time_s and bytes, or for one stream the columns bytes and "
    "gap_s, whose header may be left out"
)
LONGEST_USUAL_GAP_S = 1.0
FEWEST_TELLING_GAPS = 10


@dataclass(frozen=True, eq=False)
class FrameTable:
    """Frames of users who are named as the file names them."""

    labels: list[str]
    user: Ints  # (frames,) among the labels
    time_s: Floats
    size_bytes: Ints

    @property
    def length_s(self) -> float:
        """Up to the first whole tenth of a second after the last frame."""
        tenths = math.floor(10 * float(self.time_s.max()) + 1e-9)
        return (tenths + 1) / 10

    @property
    def mean_mbps(self) -> float:
        """Of one user."""
        return float(self.size_bytes.sum()) / BYTES_A_MBIT / self.length_s / len(self.labels)


Trace = FrameTable | LoopedTrace


@from_file
def load_trace(path: Path, text: str) -> Trace:
    try:
        table = parse_table(text, TABLE_COLUMNS)
    except NoTableError as error:
        if found := _stream_table(text):
            return _stream(path, *found)
        raise InputError(f"{error}; {SHAPE}") from None
    return _frames(path, filled(table))


def _frames(path: Path, table: Table) -> FrameTable:
    labels = labels_in(table, "user", "a user")
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    time_s = _seconds(table, "time_s", "a time")
    if time_s.min() > max(np.ptp(time_s), LONGEST_USUAL_GAP_S):
        warn_once(
            f"{path}: the first frame comes after {time_s.min():g} s, and the wait lowers the "
            "demands; let the times count from 0"
        )
    user = np.array([numbers[label] for label in labels])
    return FrameTable(list(numbers), user, time_s, _sizes(table, "bytes"))


def _stream_table(text: str) -> tuple[Table, str, str] | None:
    """With the names of its columns of sizes and of gaps."""
    with suppress(NoTableError):
        return filled(parse_table(text, STREAM_COLUMNS)), *STREAM_COLUMNS
    with suppress(NoTableError):
        # Any other header may name other quantities or units.
        if has_title(text):
            return filled(parse_table(text, NS3_COLUMNS)), *NS3_COLUMNS
        table = parse_table(text, (), has_header=False)
        used = [column for column in table.header if any(table.cells(column))]
        return (table, used[0], used[1]) if len(used) == 2 else None
    return None


def _stream(path: Path, table: Table, size_column: str, gap_column: str) -> LoopedTrace:
    if table.has("user") and len(set(table.cells("user"))) > 1:
        raise InputError(f"it has gaps, but several users; {SHAPE}")
    size_bytes = _sizes(table, size_column)
    gap_s = _seconds(table, gap_column, "a gap")
    if not gap_s.any():
        raise InputError("all gaps are 0; allowed: at least one above 0")
    if len(gap_s) >= FEWEST_TELLING_GAPS and (np.diff(gap_s) > 0).all():
        raise InputError(f"every gap is longer than the last, so they look like times; {SHAPE}")
    if (usual_s := float(np.median(gap_s))) > LONGEST_USUAL_GAP_S:
        warn_once(f"{path}: frames are typically {usual_s:.3g} s apart; gaps count in seconds")
    return LoopedTrace(size_bytes, gap_s)


def _sizes(table: Table, column: str) -> Ints:
    def check(size_bytes: float) -> float:
        if not (1 <= size_bytes <= MAX_FRAME_BYTES and size_bytes.is_integer()):
            raise InputError(
                f"the size is {size_bytes:g}; allowed: whole bytes from 1 to {MAX_FRAME_BYTES:,}"
            )
        return size_bytes

    return table.numbers(column, check=check).astype(np.int64)


def _seconds(table: Table, column: str, what: str) -> Floats:
    if (unit := table.unit(column)).casefold() not in SECONDS:
        raise InputError(f"column {column!r} is in {unit}; convert it to s")

    def check(seconds: float) -> float:
        if not 0 <= seconds <= MAX_DURATION_S:
            raise InputError(f"{what} is {seconds:.10g} s; allowed: 0 to {MAX_DURATION_S:,.0f}")
        return seconds

    return table.numbers(column, check=check)
