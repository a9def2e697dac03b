"""The settings of traffic for each class of users, and the traces that they name."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import InputError, warn_once
from .inputs import Inputs
from .measurements.traces import FrameTable, Trace, load_trace
from .measurements.users import load_users
from .settings import Application, ClassTraffic, Config, Demand, Traffic

FOR_ANY_MODEL = ("deadline_ms", "lifetime_ms", "scheduler")
KEYS_OF_MODELS = {
    "none": (),
    "video": ("frame_rate_hz", "size_spread", "jitter_ms", *FOR_ANY_MODEL),
    "files": ("file_bytes", *FOR_ANY_MODEL),
    "trace": ("file", *FOR_ANY_MODEL),
}


class SourceSettings(NamedTuple):
    """What one class sends, or what all users do if they have no classes."""

    traffic: Traffic
    trace: Trace | None


def read_sources(config: Config, inputs: Inputs) -> list[SourceSettings]:
    """One for each class, or just one."""
    classes = config.demand.classes
    if not _draws_classes(config, inputs):
        if config.demand.model == "mix" and any(_given(each.traffic) for each in classes):
            warn_once("the traffic of demand.classes has no effect, since users have no classes")
        return [_read("traffic", config.traffic, inputs)]
    sources = []
    for index, application in enumerate(classes):
        key = f"demand.classes[{index}].traffic"
        given = _given(application.traffic)
        traffic = replace(config.traffic, **given)
        for name in sorted(given.keys() - {"model", *KEYS_OF_MODELS[traffic.model]}):
            warn_once(f"{key}.{name} has no effect, since that class's traffic is {traffic.model}")
        sources.append(_read(key if "model" in given else "traffic", traffic, inputs))
    return sources


def listed_length_s(sources: list[SourceSettings]) -> float | None:
    """Of the longest table of frames, if there is one."""
    tables = (each.trace for each in sources if isinstance(each.trace, FrameTable))
    return max((table.length_s for table in tables), default=None)


def models_in_use(config: Config) -> set[str]:
    """Of traffic, as far as the config alone tells."""
    return {own.model or config.traffic.model for own in _own_settings(config)}


def unused_traffic_keys(config: Config) -> Iterator[tuple[str, str]]:
    """Those under `traffic` that no user's model reads, each with the reason."""
    used = {"model"}
    for own in _own_settings(config):
        used |= set(KEYS_OF_MODELS[own.model or config.traffic.model]) - _given(own).keys()
    has_own = any(map(_given, _own_settings(config)))
    reason = "no class takes it from there" if has_own else f"traffic is {config.traffic.model}"
    return ((f"traffic.{name}", reason) for name in vars(config.traffic) if name not in used)


def _classes(demand: Demand) -> list[Application]:
    """Those that users are drawn from, unless a file gives their demands."""
    return demand.classes if demand.model == "mix" and not demand.function else []


def _own_settings(config: Config) -> list[ClassTraffic]:
    return [each.traffic for each in _classes(config.demand)] or [ClassTraffic()]


def _given(own: ClassTraffic) -> dict[str, Any]:
    return {name: value for name, value in vars(own).items() if value is not None}


def _draws_classes(config: Config, inputs: Inputs) -> bool:
    room = config.room
    if room.users_file:
        listed = load_users(inputs, room.users_file, room.size_m, room.device_height_m)
        if listed.demand_mbps is not None:
            return False
    return bool(_classes(config.demand))


def _read(key: str, traffic: Traffic, inputs: Inputs) -> SourceSettings:
    if traffic.model != "trace":
        return SourceSettings(traffic, None)
    if not traffic.file:
        raise InputError(f"{key}.file is missing; the model trace needs it")
    return SourceSettings(traffic, load_trace(inputs, traffic.file))
