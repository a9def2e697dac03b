"""From the settings of the access points to a `Site`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Floats
from ..channel.mcs import resource_units
from ..channel.radio import from_db
from ..errors import InputError, warn_once
from ..files.problems import checked_rate
from ..files.text import located
from ..floor.floor import Floor
from ..floor.positions import fitted_grid
from ..problem import NOUNS, TECHNOLOGIES, numbered
from .inputs import Inputs
from .lamps import emitters_of
from .measurements.corrections import corrections_of
from .settings import Aps, Channel, Config, LifiAps, ListedAp, WifiAps, WifiChannel
from .site import Site
from .spectrum import channel_numbers, checked_low_edge_mhz

# The keys of a listed AP that only one technology has.
OWN_KEYS = {
    "wifi": ("streams", "gain_dbi"),
    "lifi": ("luminaire_file", "turn_deg", "tilt_deg", "azimuth_deg", "dimming"),
}


def site_of(
    config: Config, floor: Floor, measured: Mapping[str, Sequence[str]], inputs: Inputs
) -> Site:
    """`measured` names all APs of the technologies that a survey or a map of SINR covers."""
    aps, channel = config.ap, config.channel
    for index, ap in enumerate(aps.listed):
        with located(f"ap.listed[{index}]"):
            _check_listed(ap, floor, ap.technology in measured)
    found = list(_access_points("wifi", aps, channel, floor, measured.get("wifi")))
    found += _access_points("lifi", aps, channel, floor, measured.get("lifi"))
    if not found:
        raise InputError(
            "ap: there is no access point; set ap.lifi.grid, ap.wifi.grid or ap.listed"
        )
    technology = tuple(str(ap.technology) for ap in found)
    names = tuple(ap.name or usual for ap, usual in zip(found, numbered(technology), strict=True))
    if len(set(names)) < len(names):
        raise InputError(f"ap.listed: duplicate name {max(names, key=names.count)!r}")
    dimming = np.array([_first(ap.dimming, 1.0) for ap in found])
    position_m = np.array([ap.position_m for ap in found])
    return Site(
        names=names,
        technology=technology,
        position_m=position_m,
        channel=np.array([ap.channel for ap in found]),
        power_w=dimming * np.array([ap.power_w for ap in found]),
        bandwidth_mhz=np.array([ap.bandwidth_mhz for ap in found]),
        backhaul_mbps=np.array([ap.backhaul_mbps for ap in found]),
        resource_units=np.array([ap.resource_units for ap in found]),
        streams=np.array([ap.streams or 1 for ap in found]),
        low_edge_mhz=_low_edges_mhz(found, names, channel.wifi),
        gain_dbi=np.array([ap.gain_dbi or 0.0 for ap in found]),
        emitters=emitters_of(found, config, inputs),
        dimming=dimming,
        corrections=corrections_of(channel.wifi, inputs, names, position_m),
    )


def _low_edges_mhz(aps: list[ListedAp], names: Sequence[str], wifi: WifiChannel) -> Floats:
    edges_mhz = np.full(len(aps), np.nan)
    for index, ap in enumerate(aps):
        if ap.technology == "wifi":
            with located(f"the WiFi AP {names[index]!r}"):
                edges_mhz[index] = checked_low_edge_mhz(
                    wifi, _first(ap.channel), _first(ap.bandwidth_mhz)
                )
    return edges_mhz


def mounting_height_m(aps: Aps, technology: str, floor: Floor) -> float:
    """Of an AP whose position has no z."""
    ceiling_m = floor.size_m[2]
    height_m: float = _first(getattr(aps, technology).height_m, ceiling_m)
    if height_m > ceiling_m:
        raise InputError(
            f"ap.{technology}.height_m is {height_m:g}; allowed: up to the ceiling at {ceiling_m:g}"
        )
    if technology == "lifi" and height_m <= floor.device_height_m:
        raise InputError(
            f"ap.lifi.height_m is {height_m:g}; "
            f"allowed: above the devices at {floor.device_height_m:g}"
        )
    return height_m


def _check_listed(ap: ListedAp, floor: Floor, is_measured: bool) -> None:
    position_m = ap.position_m
    if ap.technology is None:
        raise InputError(f"technology is missing; allowed: {', '.join(TECHNOLOGIES)}")
    for kind, keys in OWN_KEYS.items():
        given = [key for key in keys if getattr(ap, key) is not None]
        if given and kind != ap.technology:
            raise InputError(f"{given[0]} is for a {NOUNS[kind]}, not a {NOUNS[ap.technology]}")
    if ap.power_w is not None and ap.power_dbm is not None:
        raise InputError("give power_w or power_dbm, not both")
    if position_m is None and is_measured:
        return
    if position_m is None or len(position_m) not in (2, 3):
        raise InputError("position_m needs [x, y] or [x, y, z]")
    if not all(0 <= value <= most for value, most in zip(position_m, floor.size_m, strict=False)):
        raise InputError(
            f"position_m is {position_m}; allowed: inside the room, up to {list(floor.size_m)}"
        )
    if not floor.contains(np.array(position_m)):
        raise InputError(f"position_m is {position_m}; allowed: inside room.outline_m")


def _access_points(
    technology: str, aps: Aps, channel: Channel, floor: Floor, measured: Sequence[str] | None
) -> Iterator[ListedAp]:
    """Those of one technology: the listed ones, else the measured ones, else a grid.

    What an AP leaves out is filled in, and its power is in watts.
    """
    common = aps.wifi if technology == "wifi" else aps.lifi
    listed = [ap for ap in aps.listed if ap.technology == technology]
    numbers = channel_numbers(channel, technology)
    if measured is None:
        listed = listed or _grid(technology, common, numbers, floor)
    elif not listed:
        listed = [ListedAp() for _ in measured]
    elif len(listed) != len(measured):
        raise InputError(
            f"ap.listed has {len(listed)} {'WiFi APs' if technology == 'wifi' else 'lamps'}; "
            f"allowed: none, or one for each of the {len(measured)} in the survey or the map"
        )
    usual_w = _watts(common.power_dbm) if isinstance(common, WifiAps) else common.power_w
    height_m = mounting_height_m(aps, technology, floor)
    for index, ap in enumerate(listed):
        bandwidth_mhz = ap.bandwidth_mhz or common.bandwidth_mhz
        units = _first(ap.resource_units, common.resource_units, resource_units(bandwidth_mhz))
        if units > limits.MAX_RESOURCE_UNITS:
            raise InputError(
                f"ap.{technology}: a bandwidth_mhz of {bandwidth_mhz:g} gives {units} resource "
                f"units; allowed: at most {limits.MAX_RESOURCE_UNITS}"
            )
        with located(f"ap.{technology}.backhaul_mbps"):
            backhaul_mbps = checked_rate(_first(ap.backhaul_mbps, common.backhaul_mbps))
        yield ListedAp(
            name=ap.name or (measured[index] if measured else None),
            technology=technology,
            position_m=[*ap.position_m, height_m][:3] if ap.position_m else [np.nan] * 3,
            channel=_first(ap.channel, numbers[index % len(numbers)]),
            power_w=(ap.power_w or usual_w) if ap.power_dbm is None else _watts(ap.power_dbm),
            bandwidth_mhz=bandwidth_mhz,
            backhaul_mbps=backhaul_mbps,
            resource_units=units,
            **{key: _first(getattr(ap, key), getattr(common, key)) for key in OWN_KEYS[technology]},
        )


def _grid(
    technology: str, common: WifiAps | LifiAps, numbers: Sequence[int], floor: Floor
) -> list[ListedAp]:
    by_spacing = [max(1, round(side_m / common.spacing_m)) for side_m in floor.size_m[:2]]
    columns, rows = common.grid or by_spacing
    with located(f"ap.{technology}"):
        limits.check_size(0, columns * rows)
    if not columns * rows:
        return []
    places_m, indexes = fitted_grid(floor, columns, rows, len(numbers))
    if common.grid and (left_out := columns * rows - len(places_m)):
        warn_once(
            f"ap.{technology}.grid gives {len(places_m)} APs, since {left_out} of its cells lie "
            "mostly outside room.outline_m"
        )
    aps = zip(places_m[:, :2].tolist(), indexes.tolist(), strict=True)
    return [ListedAp(position_m=place_m, channel=numbers[index]) for place_m, index in aps]


def _first(*values: Any) -> Any:
    return next((value for value in values if value is not None), None)


def _watts(power_dbm: float) -> float:
    return float(from_db(power_dbm)) / 1000
