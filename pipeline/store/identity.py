"""Names for configurations, which stay the same whatever their results."""

import hashlib
import json
from dataclasses import asdict
from functools import reduce
from operator import getitem

from flada.plugins.source import function_name
from flada.scenario.settings import Application, Config, ListedAp, Wall, Zone

from ..config.points import Point

# Keys that the first manifest format did not have. At their defaults they change nothing.
ADDED_KEYS = (
    "survey.ap_column",
    "survey.where",
    "allocator.tie_break",
    "allocator.rounding",
    "allocator.reallocation",
    "allocator.reserve",
    "objective",
    "mac.carrier_sense_dbm",  # before its branch, which is older
    "mac",
    "handover.standby",
    "allocator.margin",
    "allocator.trigger_s",
    "room.walls",
    "room.walls_file",
    "channel.wifi.wall_loss_db",
    "allocator.seed",
    "allocator.threshold",
    "room.outline_m",
    "room.zones",
    "divisible",
    "lamps_per_user",
    "sinr_map",
    "channel.lifi.rate",
    "channel.wifi.rate",
    "demand.shape",
    "demand.range_mbps",
    "allocator.threads",
    "channel.lifi.function",
    "channel.lifi.options",
    "channel.wifi.function",
    "channel.wifi.options",
    "movement.function",
    "movement.options",
    "demand.function",
    "demand.options",
    "movement.bound",
    "metrics",
    "traffic",
    "duration_s",
    "ap.wifi.streams",
    "ap.wifi.gain_dbi",
    "ap.wifi.height_m",
    "ap.lifi.height_m",
    "channel.wifi.channels",
    "channel.wifi.material_loss_db",
    "ap.lifi.luminaire_file",
    "ap.lifi.turn_deg",
    "ap.lifi.tilt_deg",
    "ap.lifi.azimuth_deg",
    "ap.lifi.dimming",
    "lighting",
    "channel.wifi.extra_loss_db",
    "channel.wifi.corrections_file",
    "channel.wifi.corrections",
)
# The same for the items of lists.
ADDED_ITEM_KEYS = (
    "room.walls.door",
    "room.walls.material",
    "room.zones.class_shares",
    "demand.classes.weight",
    "demand.classes.min_rate_mbps",
    "demand.classes.traffic",
    "ap.listed.streams",
    "ap.listed.gain_dbi",
    "ap.listed.luminaire_file",
    "ap.listed.turn_deg",
    "ap.listed.tilt_deg",
    "ap.listed.azimuth_deg",
    "ap.listed.dimming",
)
ITEMS = {
    "walls": asdict(Wall()),
    "zones": asdict(Zone()),
    "classes": asdict(Application()),
    "listed": asdict(ListedAp()),
}


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def config_identity(config: Config) -> str:
    """The same in every release, so that a new result finds the run and the folder it replaces."""
    data, defaults = asdict(config), asdict(Config())
    function = config.allocator.function
    if function and config.allocator.name == function_name(function, with_folder=True):
        data["allocator"]["name"] = function_name(function)
    for key in ADDED_ITEM_KEYS:
        group, items, name = key.split(".")
        for item in data[group][items]:
            if item[name] == ITEMS[items][name]:
                del item[name]
    for key in ADDED_KEYS:
        *groups, name = key.split(".")
        own, default = (reduce(getitem, groups, whole) for whole in (data, defaults))
        if own[name] == default[name]:
            del own[name]
        del default[name]
    return digest(data)


def point_identity(point: Point) -> str:
    """A baseline that lacks a varied option still has a run at each of its values."""
    identity = config_identity(point.config)
    return (
        digest(identity, [point.axes[key] for key in point.lacking]) if point.lacking else identity
    )
