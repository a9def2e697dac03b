"""A traced floor as the text of a site's files."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from flada.channel.materials import NO_MATERIAL, material_name
from flada.channel.walls import Walls
from flada.drawings.trace import Traced
from flada.scenario.measurements.walls import ENDS, PROPERTIES
from flada.scenario.settings import Room

from .site_files import quoted

USUAL_HEIGHT_M = 3.0
AREA_A_USER_M2 = 20.0


def room_of(traced: Traced, name: str, height_m: float | None, area_m2: float) -> Room:
    """Without its walls and zones."""
    return Room(
        name=name,
        size_m=[*traced.outline_m.max(axis=0).tolist(), round(height_m or USUAL_HEIGHT_M, 2)],
        users=min(max(2, round(area_m2 / AREA_A_USER_M2)), 1000),
        outline_m=traced.outline_m.tolist(),
    )


def site_text(room: Room, traced: Traced, source: Path, walls_file: Path, assumed: bool) -> str:
    x_m, y_m = traced.origin_m.round(3) + 0.0
    lines = [
        f"# Imported from {source.name!a}, in which this floor's origin lies at ({x_m}, {y_m}) m.",
        "room:",
        f"  name: {quoted(room.name)}",
        f"  size_m: {json.dumps(room.size_m)}" + "  # the height is an assumption" * assumed,
        f"  users: {room.users}  # an assumption: one in {AREA_A_USER_M2:g} square metres",
        f"  outline_m: {json.dumps(room.outline_m)}",
    ]
    if len(traced.walls.ends_m):
        lines.append(f"  walls_file: {walls_file.as_posix()}")
    if traced.zones:
        lines.append("  zones:  # each may be given users and demand_mbps")
    for name, corners_m in traced.zones.items():
        lines.append(f"    - {{name: {quoted(name)}, outline_m: {json.dumps(corners_m.tolist())}}}")
    return "\n".join(lines) + "\n"


def rows_of(walls: Walls) -> Iterator[tuple[Any, ...]]:
    return zip(*(column.tolist() for column in walls), strict=True)


def walls_text(walls: Walls) -> str:
    """From left to right, so that a wall of the picture is easy to find."""
    rows = [[*ENDS, *PROPERTIES]]
    for ends_m, loss_db, opaque, door, material, _ in sorted(
        rows_of(walls), key=lambda r: sorted(r[0])
    ):
        start_m, end_m = sorted(ends_m)
        cells = [f"{value_m:.7g}" for value_m in start_m + end_m]
        cells.append("" if math.isnan(loss_db) else f"{loss_db:g}")
        rows.append([*cells, json.dumps(opaque), json.dumps(door), material_name(material) or ""])
    columns = len(rows[0]) - (walls.material == NO_MATERIAL).all()
    return "".join(",".join(row[:columns]) + "\n" for row in rows) if rows[1:] else ""
