"""Rules that tie several parts of a scenario together. They run before any job."""

import math
from itertools import pairwise

import numpy as np

from .. import limits
from ..channel import mac as ax
from ..channel.survey import Survey
from ..errors import InputError, unknown, warn_once
from ..files.text import located
from ..models.people import parent_intensity_per_m2
from ..models.time_grid import TimeGrid
from ..problem import TECHNOLOGIES
from .channels import ChannelModel
from .crowd import Crowd
from .equipment_checks import check_channel_list, check_frequency_plan, check_numbering, check_power
from .floor_checks import check_aps, check_users
from .inputs import Inputs
from .links import Light, Radio
from .rules import Rules
from .settings import Config, Mac, Mcs, Room
from .setup import Setup, prepare
from .site import Site

FAR_FROM_MAP_M = 1.0
MAP_PROBES = 40  # along each side of the floor


def checked_setup(config: Config, earlier: Inputs | None = None) -> Setup:
    _check_room(config.room)
    return checked(config, prepare(config, earlier))


def checked(config: Config, setup: Setup) -> Setup:
    """The setup of this config, if it keeps to the rules. No file is read."""
    model = setup.channel_model
    _check_updates(setup.crowd.time_grid, setup.handover.update_s)
    _check_size(setup.crowd, setup.site)
    _check_lamps(setup.rules.lamps_per_user, setup.crowd.time_grid)
    if model.sinr_map:
        _check_map(config.sinr_map.file, model.sinr_map, model, setup.rules.mac)
    if model.radio.survey and model.radio.own:
        raise InputError(
            "channel.wifi.function cannot act on survey.file, which replaces the model"
        )
    _check_blockage(model)
    check_aps(setup.floor, setup.site)
    check_users(setup.floor, setup.crowd)
    _check_patches(model.light)
    _check_mcs(setup.rules.mcs)
    _check_mac(setup.rules)
    if not model.sinr_map:
        _check_carrier_sense(setup.rules.mac, model.radio, setup.site)
        check_frequency_plan(model.radio)
        check_channel_list(config)
        for technology in TECHNOLOGIES:
            check_numbering(setup.site, config, technology)
        for technology in ("lifi",) if model.radio.survey else TECHNOLOGIES:
            check_power(setup.site, config.power, technology)
    if setup.rules.rate_models["wifi"] == "mcs":
        _check_survey(config.survey.file, model.radio, setup.rules.mcs)
    return setup


def _check_room(room: Room) -> None:
    if room.device_height_m >= room.size_m[2]:
        raise InputError(
            f"room.device_height_m is {room.device_height_m:g}; "
            f"allowed: below the ceiling at {room.size_m[2]:g}"
        )


def _check_updates(time_grid: TimeGrid, update_s: float) -> None:
    ratio = update_s / time_grid.step_s
    if time_grid.moving and not math.isclose(ratio, round(ratio)):
        raise InputError(
            f"movement.update_s is {update_s:g}; "
            f"allowed: a multiple of movement.step_s ({time_grid.step_s:g})"
        )


def _check_size(crowd: Crowd, site: Site) -> None:
    users, aps = len(crowd.names), len(site.names)
    limits.check_size(users, aps)
    most_steps = min(limits.MAX_STEPS, limits.MAX_LINK_SAMPLES // (users * aps))
    if crowd.time_grid.steps > most_steps:
        raise InputError(
            f"duration_s / movement.step_s gives {crowd.time_grid.steps:,} steps; "
            f"allowed: {most_steps:,} for this many links"
        )


def _check_lamps(lamps_per_user: int, time_grid: TimeGrid) -> None:
    if lamps_per_user > 1 and time_grid.moving:
        raise InputError(
            f"lamps_per_user is {lamps_per_user}; allowed on a walk: 1, "
            "since handovers are modelled for one lamp"
        )


def _check_map(file: str | None, sinr_map: Survey, model: ChannelModel, mac: Mac) -> None:
    for key, is_set in (
        ("blockage.model", model.blockage.model != "none"),
        ("tilt.model", model.tilt.model != "flat"),
        ("mac.carrier_sense_dbm", mac.carrier_sense_dbm is not None),
        ("a lamp's dimming", (model.light.lamps.dimming != 1).any()),
        ("channel.lifi.function", model.light.own is not None),
        ("channel.wifi.function", model.radio.own is not None),
    ):
        if is_set:
            raise InputError(f"{key} cannot act on sinr_map.file, which replaces the channel model")
    width_m, depth_m, _ = model.floor.size_m
    middles = (np.arange(MAP_PROBES) + 0.5) / MAP_PROBES
    probes_m = np.stack(np.meshgrid(middles * width_m, middles * depth_m), axis=-1)
    distance_m = sinr_map.distance_m(probes_m[model.floor.contains(probes_m)])
    if (far := (distance_m > FAR_FROM_MAP_M).sum() / max(1, len(distance_m))) > 0.02:
        warn_once(
            f"{file}: {far:.0%} of the floor is over {FAR_FROM_MAP_M:g} m from the map's points, "
            "and gets the SINR of the nearest; check sinr_map.scale_m and room.size_m"
        )


def _check_blockage(model: ChannelModel) -> None:
    if model.blockage.model in ("expected", "sampled"):
        with located("blockage"):
            crowding = (model.crowd.most_present - 1) / model.floor.area_m2
            parent_intensity_per_m2(crowding, 2 * model.blockage.radius_m)


def _check_patches(light: Light) -> None:
    patch_m = light.settings.patch_m
    finest_m = math.sqrt(light.floor.wall_area_m2 / limits.MAX_PATCHES)
    if light.settings.reflections and patch_m < finest_m:
        raise InputError(f"channel.lifi.patch_m is {patch_m:g}; allowed: at least {finest_m:.2g}")


def _check_mcs(mcs: Mcs) -> None:
    if len(mcs.lowest_sinr_db) != len(mcs.efficiency_bit_per_s_hz):
        raise InputError("channel.mcs needs as many lowest_sinr_db as efficiency_bit_per_s_hz")
    if any(low >= high for low, high in pairwise(mcs.lowest_sinr_db)):
        raise InputError("channel.mcs.lowest_sinr_db is out of order; allowed: rising values")


def _check_mac(rules: Rules) -> None:
    mac = rules.mac
    if mac.guard_ns not in ax.GUARDS_NS:
        raise InputError(unknown("mac.guard_ns", mac.guard_ns, map(str, ax.GUARDS_NS)))
    if mac.model != "ax":
        return
    for kind in dict.fromkeys(rules.site.technology):
        if (model := rules.rate_models[kind]) != "mcs":
            warn_once(f"channel.{kind}.rate is {model}, from which mac=ax takes no overhead")
    widths_mhz = rules.site.bandwidth_mhz[rules.uses_schemes]
    if odd := set(widths_mhz.tolist()) - set(ax.DATA_TONES):
        widths = ", ".join(f"{width:g}" for width in ax.DATA_TONES)
        raise InputError(f"an AP's bandwidth_mhz is {min(odd):g}; allowed with mac=ax: {widths}")
    if mac.payload_bytes > ax.LARGEST_PAYLOAD_BYTES:
        warn_once(
            f"802.11 carries a mac.payload_bytes of at most {ax.LARGEST_PAYLOAD_BYTES:,}; "
            "mac=ax extends its timing to yours"
        )
    if widths_mhz.max(initial=0) > ax.WIDEST_MHZ or mac.block_ack_window > ax.LARGEST_WINDOW:
        warn_once(
            f"802.11ax ends at channels of {ax.WIDEST_MHZ} MHz and a mac.block_ack_window of "
            f"{ax.LARGEST_WINDOW}; mac=ax extends its timing to yours"
        )


def _check_carrier_sense(mac: Mac, radio: Radio, site: Site) -> None:
    if mac.model != "ax" or mac.carrier_sense_dbm is not None:
        return
    if len(pairs := np.argwhere(radio.hearing(ax.CARRIER_SENSE_DBM))):
        one, other = (site.names[ap] for ap in pairs[0])
        warn_once(
            f"WiFi APs such as {one!r} and {other!r} hear each other on one channel, yet are taken "
            f"to send at once; mac.carrier_sense_dbm={ax.CARRIER_SENSE_DBM:g} lets them take turns"
        )


def _check_survey(file: str | None, radio: Radio, mcs: Mcs) -> None:
    if radio.survey is None:
        return
    narrowest_mhz = radio.aps.bandwidth_mhz.min()
    noise_dbm = radio.settings.noise_dbm_per_mhz + 10 * math.log10(narrowest_mhz)
    needed_dbm = noise_dbm + min(mcs.lowest_sinr_db, default=0.0)
    if (weak := float((radio.survey.power_dbm.max(axis=1) < needed_dbm).mean())) > 0.5:
        warn_once(
            f"{file}: {weak:.0%} of the scans hear no AP above {needed_dbm:.0f} dBm, "
            "which a link needs at this noise floor; measured signals go with channel=thermal"
        )
