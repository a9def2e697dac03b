"""A config and a seed give the drop that they gave in release 0500183."""

import json
from pathlib import Path

import numpy as np
import pytest

from flada_pipeline import load_scenario
from helpers import DATA

WALK = "movement=waypoint movement.duration_s=3"
FLOOR = "room.size_m=[10,6,3] ap.lifi.grid=[3,2] ap.wifi.grid=[2,1]"
WALLS = (
    f"{FLOOR} room.walls=[{{from_m:[4,0],to_m:[4,4.5],loss_db:9}},"
    "{from_m:[4,1],to_m:[4,2],door:true},{from_m:[6,2],to_m:[10,2],opaque:false}]"
)
SCREENS = f"{FLOOR} room.walls_file=screens.csv"
OUTLINE = f"{FLOOR} room.outline_m=[[0,0],[10,0],[10,3.5],[4,3.5],[4,6],[0,6]]"
WEST, EAST = "outline_m:[[0,0],[4,0],[4,6],[0,6]]", "outline_m:[[4,0],[10,0],[10,6],[4,6]]"
COUNTED_ZONES = f"room.zones=[{{name:a,users:2,{WEST}}},{{name:b,users:1,demand_mbps:30,{EAST}}}]"
TRACKS = "movement=tracks movement.tracks.file=tracks.csv"
SURVEY = "channel=thermal survey={file:levels.csv,signal_columns:[dbm1,dbm2]}"
MAP = "sinr_map={file:levels.csv,wifi_columns:[db1],lifi_columns:[db2]}"
KINDS = {
    "room": "",
    "another seed": "seed=12345678901",
    "hall": "room=large",
    "shared channel": "channel=shared",
    "listed APs": "ap.listed=[{technology:wifi,position_m:[1,2],power_dbm:5},"
    "{technology:wifi,position_m:[4,4,2],channel:0},{technology:lifi,position_m:[2,3]}]",
    "fixed demand": "demand=fixed",
    "mixed demand": "demand=mix",
    "gamma demand": "demand=gamma",
    "fixed tilt": "tilt=fixed",
    "random tilt": "tilt=random",
    "expected blockage": "blockage=expected blockage.radius_m=0.5",
    "sampled blockage": "blockage=sampled blockage.radius_m=0.5",
    "blockage by users": "blockage=users blockage.radius_m=0.8",
    "reflections": f"{WALLS} tilt=random channel.lifi.reflections=true channel.lifi.patch_m=0.5",
    "802.11ax tones": "channel.mcs.symbol_rate=802.11ax",
    "goodput": "mac=ax channel=tgax-enterprise ap.wifi.bandwidth_mhz=40",
    "carrier sense": f"{FLOOR} mac=ax channel.wifi.reuse=1 mac.carrier_sense_dbm=-82",
    "capacity formulas": "site=gat-hetnet channel.lifi.rate=intensity",
    "walls": f"{WALLS} channel=tgax-residential",
    "screens and a pillar": SCREENS,
    "outline": OUTLINE,
    "zones with demands": f"{FLOOR} room.zones=[{{name:b,demand_mbps:30,{EAST}}}] demand=mix",
    "zones with users": f"{WALLS} {COUNTED_ZONES}",
    "listed users": "room.users_file=users.csv",
    "survey": SURVEY,
    "map of SINR": MAP,
    "walk": f"{WALK} tilt=random",
    "walk with pauses": f"{WALK} movement.pause_s=1 movement.frozen=true blockage=sampled",
    "walk among walls": f"{WALK} {WALLS}",
    "walk among screens": f"{WALK} {SCREENS}",
    "walk in an outline": f"{WALK} {OUTLINE}",
    "walk in zones": f"{WALK} {WALLS} {COUNTED_ZONES}",
    "walk on a survey": f"{WALK} {SURVEY}",
    "walk on a map": f"{WALK} {MAP}",
    "tracks": TRACKS,
}
DROPS = (3, 2**32)  # a study's, and one to train on


def write_inputs():
    points = [(x, y, scan) for x in range(6) for y in range(6) for scan in range(2)]
    levels = [
        f"{x},{y},{-40 - 5 * x - k},{-75 + 4 * y + k},{30 - 3 * x + k},{8 + 5 * y - k}"
        for x, y, k in points
    ]
    screens = [
        f"{x},{y},{x + 0.9},{y + (0.6 if x % 4 == 1 else -0.4)}"
        for x in (1, 3, 5, 7)
        for y in (1, 2.6, 4.2)
    ]
    pillar = ["8.6,3,9.3,3", "9.3,3,9.3,3.7", "9.3,3.7,8.6,3.7", "8.6,3.7,8.6,3"]
    for name, lines in {
        "levels.csv": ["x,y,dbm1,dbm2,db1,db2", *levels],
        "screens.csv": ["from_x_m,from_y_m,to_x_m,to_y_m", *screens, *pillar],
        "users.csv": ["name,x_m,y_m,demand_mbps", "a,1,2,50", "b,4,3.5,0"],
        "tracks.csv": ["id,time,x,y", "a,0,1,1", "a,2,3,2", "b,0,4,4", "b,1,4,3"],
    }.items():
        Path(name).write_text("\n".join(lines))


def drawn(kind):
    """Each drop's last step, which follows from all the earlier ones."""
    overrides = KINDS[kind].split()
    has_own_users = any(word in KINDS[kind] for word in ("users:", "users_file", "tracks"))
    scenario = load_scenario(*overrides, *["room.users=3"] * (not has_own_users))
    step = scenario.steps - 1
    return {
        "ap_position_m": scenario.ap_positions_m,
        "position_m": [scenario.positions_m(drop, step) for drop in DROPS],
        "sinr_db": [scenario.sinr_db(drop, step) for drop in DROPS],
        "demand_mbps": [scenario.problem(drop, step).demand_mbps for drop in DROPS],
        "rate_per_ru_mbps": [scenario.problem(drop, step).rate_per_ru_mbps for drop in DROPS],
    }


@pytest.mark.parametrize("kind", KINDS)
def test_a_config_and_a_seed_keep_their_drop(folder, kind):
    write_inputs()
    released = json.loads((DATA / "drops-0500183.json").read_text())[kind]
    for name, values in drawn(kind).items():
        np.testing.assert_allclose(np.ravel(values), released[name], 1e-7, 1e-7, err_msg=name)
