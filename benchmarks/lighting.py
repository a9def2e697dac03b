"""Illuminance against Radiance, and the time and memory of an office's map.

    python benchmarks/lighting.py [ROOMS]

With a number, that many fresh rooms are traced too. That takes Radiance (pip install pyradiance),
and about a minute for each.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from common import FRESH_SEED, row, timed

import flada
from flada.floor.positions import at_height_m, positions_within_m
from flada.floor.segments import segments_of

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from helpers import DATA, EXAMPLES, lopsided_ies, radiance_scenario

Room = dict[str, Any]  # as in radiance_rooms.json
LUMENS_PER_W = 179  # Radiance's
BOUNCES = "-ab 30 -aa 0 -ad 262144 -as 0 -lr -30 -lw 1e-6"


def fresh_room(rng: np.random.Generator) -> Room:
    """With a slanted corner, up to four walls, and tilted lamps. Some parts have no lamp."""
    size_m = rng.uniform((4, 4, 2.5), (16, 10, 4.5))
    width_m, depth_m, height_m = size_m
    corner_m = rng.uniform(0.5, 0.9, 2) * size_m[:2]
    corners_m = [(0, 0), (width_m, 0), (width_m, corner_m[1]), corner_m]
    outline = shapely.Polygon(
        [*corners_m, (rng.uniform(0.6, 1) * corner_m[0], depth_m), (0, depth_m)]
    )
    inner = outline.buffer(-0.3)
    ends_m = positions_within_m(rng, 2 * rng.integers(1, 5), inner).reshape(-1, 2, 2)
    walls = [wall for wall in shapely.linestrings(ends_m) if inner.covers(wall)]
    free = inner - shapely.multilinestrings(walls).buffer(0.2) if walls else inner
    lamps = [
        {
            "position_m": [*xy_m, height_m - rng.uniform(0.1, 1)],
            "turn_deg": rng.uniform(0, 360),
            "tilt_deg": rng.choice([0, 0, 40, 180]),
        }
        for xy_m in positions_within_m(rng, rng.integers(1, 6), free)
    ]
    return {
        "size_m": size_m,
        "outline_m": shapely.get_coordinates(outline)[:-1],
        "walls_m": [shapely.get_coordinates(wall) for wall in walls],
        "reflectivity": {
            "wall": rng.uniform(0.3, 0.85),
            "ceiling": 0.8,
            "floor": rng.uniform(0, 0.5),
        },
        "ies": lopsided_ies(rng),
        "lamps": lamps,
        "points_m": at_height_m(positions_within_m(rng, 10, free), 0.85),
    }


def traced(room: Room, folder: Path) -> Room:
    import pyradiance

    paths = {"PATH": f"{pyradiance.BINPATH}:{os.environ['PATH']}"}
    paths["RAYPATH"] = f".:{pyradiance.BINPATH.parent / 'lib'}"

    def run(command: str, text: str = "") -> str:
        options: Any = {"cwd": folder, "env": os.environ | paths, "text": True}
        return subprocess.check_output(command, shell=True, input=text, **options)

    height_m = room["size_m"][2]
    outline = shapely.Polygon(room["outline_m"])
    polygons = [("floor", at_height_m(room["outline_m"], 0))]
    polygons.append(("ceiling", at_height_m(room["outline_m"], height_m)))
    for ends_m in [*segments_of(outline), *room["walls_m"]]:
        corners_m = np.vstack([at_height_m(ends_m, 0), at_height_m(ends_m[::-1], height_m)])
        polygons.append(("wall", corners_m))
    lines = [f"void plastic {k} 0 0 5 {v} {v} {v} 0 0" for k, v in room["reflectivity"].items()]
    lines += [f"{k} polygon p 0 0 {v.size} {' '.join(map(str, v.ravel()))}" for k, v in polygons]
    for lamp in room["lamps"]:
        place = " ".join(map(str, lamp["position_m"]))
        lines.append(f"!xform -rz {lamp['turn_deg']} -ry {-lamp['tilt_deg']} -t {place} lamp.rad")
    (folder / "lamp.ies").write_text(room["ies"])
    (folder / "room.rad").write_text("\n".join(lines) + "\n")
    run("ies2rad -dm -t default -c 1 1 1 lamp.ies && oconv room.rad > room.oct")
    points = "".join(f"{x} {y} {z} 0 0 1\n" for x, y, z in room["points_m"])
    for key, options in (("direct_lx", "-ab 0"), ("total_lx", BOUNCES)):
        rgb = run(f"rtrace -h -I -n 2 -dt 0 -dc 1 {options} room.oct", points).split()
        room[key] = LUMENS_PER_W * np.array(rgb[::3], float)
    return room


def compare(name: str, rooms: list[Room], folder: Path) -> None:
    direct, total = [], []
    for room in rooms:
        scenario = radiance_scenario(room, folder / "a.ies")
        off_lx = scenario.illuminance_lx(room["points_m"], direct=True) - room["direct_lx"]
        direct += list(abs(off_lx) / np.maximum(room["direct_lx"], 0.1 / 0.015))
        total += list(abs(scenario.illuminance_lx(room["points_m"]) / room["total_lx"] - 1))
    errors = max(direct), np.median(total), max(total)
    row(name, len(rooms), len(total), *(f"{100 * error:.1f}" for error in errors))


def time_the_office() -> None:
    room = {"size_m": [30, 14, 3], "walls_file": EXAMPLES / "office_floor_walls.csv"}
    office = flada.Scenario(room=room, ap={"lifi": {"grid": [12, 5]}, "wifi": {"grid": [0, 0]}})
    points_m = np.mgrid[0.1:30:0.2, 0.1:14:0.2].reshape(2, -1).T
    _, first_s = timed(office.illuminance_lx, points_m)
    lamps = [{"technology": "lifi", "position_m": each_m} for each_m in office.ap_positions_m]
    lamps[0]["position_m"] = [2, 2]
    _, moved_s = timed(lambda: office.replace(ap={"listed": lamps}).illuminance_lx(points_m))
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    row("Points", "First map, s", "After a lamp has moved, s", "Peak memory, MB")
    row(len(points_m), f"{first_s:.2f}", f"{moved_s:.2f}", f"{peak_mb:.0f}")


if __name__ == "__main__":
    time_the_office()
    row("Rooms", "Count", "Points", "Direct: worst error, %", "Total: median", "worst")
    with tempfile.TemporaryDirectory() as scratch:
        compare("stored", json.loads((DATA / "radiance_rooms.json").read_text()), Path(scratch))
        rng = np.random.default_rng(FRESH_SEED)
        for count in map(int, sys.argv[1:2]):
            fresh = [traced(fresh_room(rng), Path(scratch)) for _ in range(count)]
            compare("fresh", fresh, Path(scratch))
