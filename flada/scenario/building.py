"""From a room's settings to its floor."""

import numpy as np
import shapely

from .. import limits
from ..arrays import Floats
from ..channel.materials import MATERIALS, NO_MATERIAL, TABLE_GHZ, material_loss_db
from ..channel.walls import Walls
from ..errors import InputError, warn_once
from ..files.text import Faults, Vocabulary, located
from ..floor.floor import Floor, Zone
from ..floor.overlaps import inner_walls, recessed_walls, warn_of_faces
from ..floor.segments import SHORTEST_M, lengths_m
from . import settings
from .inputs import Inputs
from .measurements.common import check_inside
from .measurements.walls import read_walls

# A zone's users need this much of the open space.
LEAST_ZONE_M2 = 0.1


def floor_of(room: settings.Room, wifi: settings.WifiChannel, inputs: Inputs) -> Floor:
    width_m, depth_m, _ = room.size_m
    outline_m = np.array([[0, 0], [width_m, 0], [width_m, depth_m], [0, depth_m]], float)
    if room.outline_m is not None:
        with located("room.outline_m"):
            outline_m = _checked_outline_m(room.outline_m, room.size_m)
    outline = shapely.Polygon(outline_m)
    listed = _with_losses(read_walls(room, inputs), wifi)
    listed = listed.only(lengths_m(listed.ends_m) > SHORTEST_M)
    floor = Floor(
        size_m=tuple(room.size_m),
        device_height_m=room.device_height_m,
        outline_m=outline_m,
        walls=inner_walls(listed, outline),
        recessed=recessed_walls(listed, outline, wifi.wall_loss_db),
        zones=_zones(room),
    )
    warn_of_faces(floor.walls)
    _check_zones(floor, room.zones)
    return floor


def material_losses_db(wifi: settings.WifiChannel) -> dict[str, float]:
    losses_db = {
        name: material_loss_db(each, wifi.frequency_ghz) for name, each in MATERIALS.items()
    }
    with located("channel.wifi.material_loss_db"):
        names = Vocabulary("material", MATERIALS)
        return losses_db | {names.find(name): loss for name, loss in wifi.material_loss_db.items()}


def _with_losses(walls: Walls, wifi: settings.WifiChannel) -> Walls:
    """For those that state none."""
    is_open = ~walls.has_own_loss
    is_in_table = TABLE_GHZ[0] <= wifi.frequency_ghz <= TABLE_GHZ[1]
    if not is_in_table and (is_open & (walls.material != NO_MATERIAL)).any():
        warn_once(
            f"the losses of materials hold from {TABLE_GHZ[0]:g} to {TABLE_GHZ[1]:g} GHz; "
            f"for {wifi.frequency_ghz:g} GHz, set channel.wifi.material_loss_db"
        )
    usual_db = np.array([*material_losses_db(wifi).values(), wifi.wall_loss_db])[walls.material]
    return walls._replace(loss_db=np.where(is_open, usual_db, walls.loss_db))


def _zones(room: settings.Room) -> tuple[Zone, ...]:
    if len(room.zones) > limits.MAX_ZONES:
        raise InputError(f"{len(room.zones):,} zones; the limit is {limits.MAX_ZONES:,}")
    faults = Faults()
    zones: dict[str, Zone] = {}
    for index, zone in enumerate(room.zones):
        with faults.at(f"room.zones[{index}]"):
            if not zone.name or zone.outline_m is None:
                raise InputError("a zone needs name and outline_m")
            if zone.name in zones:
                raise InputError(f"duplicate name {zone.name!r}")
            with located(f"the outline of {zone.name!r}"):
                zones[zone.name] = Zone(zone.name, _checked_outline_m(zone.outline_m, room.size_m))
    faults.refuse_any()
    return tuple(zones.values())


def _check_zones(floor: Floor, zones: list[settings.Zone]) -> None:
    faults = Faults()
    for index, zone in enumerate(zones):
        with faults.at(f"room.zones[{index}]"):
            if not (floor.zones[index].outline & floor.outline).area:
                raise InputError(f"{zone.name!r} lies outside room.outline_m")
            if zone.users and floor.zone_spaces[index].area < LEAST_ZONE_M2:
                raise InputError(f"{zone.name!r} has no room for its users between the walls")
    faults.refuse_any()


def _checked_outline_m(corners_m: list[list[float]], size_m: list[float]) -> Floats:
    if not 3 <= len(corners_m) <= limits.MAX_CORNERS:
        raise InputError(f"{len(corners_m):,} corners; allowed: 3 to {limits.MAX_CORNERS:,}")
    check_inside(corners_m, size_m)
    if not (outline := shapely.Polygon(corners_m)).is_valid:
        raise InputError(
            f"not a simple shape ({shapely.is_valid_reason(outline)}); "
            "list the corners in their order around it"
        )
    return np.array(corners_m, float)
