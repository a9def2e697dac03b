"""Keys that the rest of a config leaves without effect."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from operator import attrgetter
from typing import Any

from ..allocators import OPTION_RANGES, READINGS
from ..errors import warn_once
from .channels import ChannelModel
from .crowd import zones_count_users
from .method import context_of, options_of
from .settings import Config, ListedAp
from .setup import Setup
from .sources import models_in_use, unused_traffic_keys
from .typed import flatten, normalise

LISTED = "ap.listed replaces the grid"
COPIED_SHARE = 0.8  # under 1, since settings from an earlier release lack the newer keys
SOLVER_KEYS = (*OPTION_RANGES, *READINGS, "seed")
AIM = ("luminaire_file", "turn_deg", "tilt_deg", "azimuth_deg")
FIT_BASIS = ("channel.wifi.frequency_ghz", "channel.wifi.breakpoint_m")
GRID = ("grid", "spacing_m")
# The keys that reach a user's channel only through these of its arguments.
OPTICS = (
    "half_power_angle_deg", "area_cm2", "fov_deg", "filter_gain", "refractive_index", "reflections",
    "patch_m",
)  # fmt: skip
LOSSES = (
    "frequency_ghz", "slope_db_per_decade", "shadowing_db", "wall_loss_db", "material_loss_db",
    "extra_loss_db", "corrections", "corrections_file",
)  # fmt: skip
THROUGH_LIGHT = {f"channel.lifi.{key}": ["gain"] for key in OPTICS}
THROUGH_LIGHT |= {"blockage": ["gain", "clear"], "tilt": ["gain", "normal"]}
THROUGH_RADIO = {f"channel.wifi.{key}": ["loss_db"] for key in LOSSES}


def warn_of_unused(config: Config, setup: Setup, settings: Mapping[str, Any]) -> None:
    """Of those among a caller's nested settings that have no effect."""
    unused = dict([*unused_keys(config), *bypassed_keys(setup.channel_model)])
    defaults = asdict(Config())
    for name, value in normalise(Config, settings).items():
        given = flatten({name: value})
        usual = flatten({name: defaults[name]})
        # Whoever gives nearly all keys of a branch has copied `Scenario.settings`, and has chosen
        # only the values that differ.
        is_copied = len(given) >= COPIED_SHARE * len(usual)
        for key, chosen in given.items():
            reason = reason_for(key, unused)
            if reason is None or (is_copied and chosen == usual.get(key)):
                continue
            # An empty grid beside listed APs asks for what happens anyway.
            if (reason, chosen) != (LISTED, [0, 0]):
                warn_once(no_effect(key, reason))


def warn_of_undone_fit(fitted: Config, changed: Config, keys: Sequence[str] = FIT_BASIS) -> None:
    """If a calibrated scenario keeps its corrections, but not what they were fitted for."""
    before, after = (
        (c.channel.wifi.corrections, c.channel.wifi.corrections_file) for c in (fitted, changed)
    )
    differing = [key for key in keys if attrgetter(key)(fitted) != attrgetter(key)(changed)]
    if any(before) and before == after and differing:
        warn_once(
            "the calibration no longer holds, since it was made with another "
            f"{', '.join(differing)}; make such choices before you calibrate"
        )


def no_effect(key: str, reason: str | None) -> str:
    return f"{key} has no effect, since {reason}"


def reason_for(key: str, unused: dict[str, str]) -> str | None:
    parts = key.split(".")
    branches = (".".join(parts[: depth + 1]) for depth in range(len(parts)))
    return next((unused[branch] for branch in branches if branch in unused), None)


def unused_keys(config: Config) -> Iterator[tuple[str, str]]:
    """Keys, or whole branches of them, each with the reason."""
    movement, demand, allocator = config.movement, config.demand, config.allocator

    def keys(branch: str, names: Sequence[str], reason: str) -> Iterator[tuple[str, str]]:
        return ((f"{branch}.{name}", reason) for name in names)

    def all_but(branch: str, used: Sequence[str], reason: str) -> Iterator[tuple[str, str]]:
        names = vars(attrgetter(branch)(config))
        return keys(branch, [name for name in names if name not in used], reason)

    if config.room.users_file or movement.model == "tracks":
        yield "room.users", "a file lists the users"
    elif zones_count_users(config.room):
        yield "room.users", "room.zones count the users"
        if all(zone.demand_mbps for zone in config.room.zones if zone.users):
            yield "demand.mean_mbps", "room.zones give the demands"
    if demand.function:
        yield from all_but("demand", ("name", "function", "options"), "demand.function is set")
    else:
        replaced = "mean_mbps" if demand.model == "mix" else "classes"
        yield f"demand.{replaced}", f"demand is {demand.model}"
        if demand.model != "gamma":
            yield from keys("demand", ("shape", "range_mbps"), f"demand is {demand.model}")
    for slot in ("channel.lifi", "channel.wifi", "movement", "demand"):
        if not attrgetter(slot)(config).function:
            yield f"{slot}.options", f"{slot}.function is not set"
    for name, metric in config.metrics.items():
        if not metric.function:
            yield f"metrics.{name}.options", f"metrics.{name}.function is not set"
    if not config.aggregation:
        yield "lamps_per_user", "aggregation is off"
    if "mcs" not in (config.channel.wifi.rate, config.channel.lifi.rate):
        yield "channel.mcs", "neither technology's rate is mcs"
    if config.tilt.model == "flat":
        yield from keys("tilt", ("polar_deg", "polar_std_deg", "azimuth_deg"), "tilt is flat")
    yield from unused_traffic_keys(config)
    models = models_in_use(config)
    has_traffic = models != {"none"}
    if models == {"trace"} and demand.model != "mix":
        yield from keys("demand", ("mean_mbps", "shape", "range_mbps"), "a trace gives the demands")
    if config.duration_s and movement.duration_s != 0 and (movement.moves or has_traffic):
        yield "movement.duration_s", "duration_s is set"
    if not movement.moves and not has_traffic:
        yield "duration_s", "movement is static, and there is no traffic"
    if not movement.moves:
        # An allocator that is given the handover settings may act on them while nobody moves.
        gets_handover = "handover" in context_of(allocator)
        given = ["model", "function", "options"]
        given += ["update_s"] * gets_handover
        given += ["duration_s"] * (bool(movement.function) or has_traffic)
        if not gets_handover:
            yield "handover", "movement is static"
        yield from all_but("movement", given, "movement is static")
    elif movement.function:
        replaced_keys = ("speed_m_per_s", "pause_s", "tracks")
        yield from keys("movement", replaced_keys, "movement.function is set")
    elif movement.model == "tracks":
        yield from keys("movement", ("speed_m_per_s", "pause_s"), "movement is tracks")
    else:
        yield "movement.tracks", "movement is waypoint"
    if config.blockage.model in ("none", "none" if movement.moves else "auto"):
        yield from keys("blockage", ("radius_m", "height_m"), "there is no blockage")
    if not config.channel.lifi.reflections:
        yield "channel.lifi.patch_m", "reflections are off"
    if config.mac.model == "none":
        yield from keys("mac", ("guard_ns", "payload_bytes", "block_ack_window"), "mac is none")
    else:
        yield "channel.mcs.symbol_rate", "mac=ax sets the symbol rate"
    if config.channel.wifi.channels:
        yield "channel.wifi.reuse", "channel.wifi.channels is set"
    if config.survey.file:
        receiving = ["reuse", "channels", "noise_dbm_per_mhz", "rate"]
        receiving += ["frequency_ghz"] * bool(config.channel.wifi.channels)
        yield from all_but("channel.wifi", receiving, "a survey replaces the WiFi model")
        yield from keys("ap.wifi", (*GRID, "power_dbm", "gain_dbi"), "a survey gives the WiFi APs")
    else:
        yield from all_but("survey", ("file",), "survey.file is not set")
    if config.sinr_map.file:
        reason = "sinr_map.file replaces the channel model"
        for kind in ("wifi", "lifi"):
            yield from all_but(f"channel.{kind}", ("rate",), reason)
            yield from keys(f"ap.{kind}", (*GRID, "power_w", "power_dbm", "gain_dbi"), reason)
        yield from keys("ap.lifi", AIM, reason)
        yield "room.device_height_m", reason
        yield "lighting", reason
    else:
        yield from all_but("sinr_map", ("file",), "sinr_map.file is not set")
    for kind in ("wifi", "lifi"):
        if any(ap.technology == kind for ap in config.ap.listed):
            yield from keys(f"ap.{kind}", GRID, LISTED)
        elif getattr(config.ap, kind).grid:
            yield f"ap.{kind}.spacing_m", f"ap.{kind}.grid is set"
    yield from _unused_lamp_keys(config)
    ignored = [key for key in SOLVER_KEYS if allocator.function or key not in options_of(allocator)]
    yield from keys("allocator", ignored, f"{allocator.name} has no such option")


def _unused_lamp_keys(config: Config) -> Iterator[tuple[str, str]]:
    lifi = config.ap.lifi
    lamps = [ap for ap in config.ap.listed if ap.technology == "lifi"]
    if lifi.luminaire_file:
        yield "channel.lifi.half_power_angle_deg", "ap.lifi.luminaire_file gives the pattern"
    elif not any(lamp.luminaire_file for lamp in lamps):
        yield "ap.lifi.turn_deg", "a lamp without a luminaire_file shines alike all round"
    has_files = [bool(lamp.luminaire_file or lifi.luminaire_file) for lamp in lamps or [ListedAp()]]
    if all(has_files):
        yield "lighting.efficacy_lm_per_w", "each lamp's luminaire_file gives its lumens"
    elif not any(has_files) and not config.lighting.efficacy_lm_per_w:
        yield "lighting.ceiling_reflectivity", "the lamps are infrared"
        yield "lighting.floor_reflectivity", "the lamps are infrared"
        if not config.channel.lifi.reflections:
            yield (
                "channel.lifi.wall_reflectivity",
                "the lamps are infrared, and reflections are off",
            )
    if not lifi.tilt_deg and not any(lamp.tilt_deg for lamp in lamps):
        yield "ap.lifi.azimuth_deg", "no lamp has a tilt_deg"


def bypassed_keys(model: ChannelModel) -> Iterator[tuple[str, str]]:
    """The same for the keys of a built-in model that a user's function makes no use of."""
    for slot, through in ((model.light.own, THROUGH_LIGHT), (model.radio.own, THROUGH_RADIO)):
        for key, arguments in through.items():
            if slot and all(map(slot.function.lacks, arguments)):
                yield key, f"{slot.key} does not ask for {' or '.join(arguments)}"
