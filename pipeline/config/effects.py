"""Keys that were given, but that the rest of a config leaves without effect."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from flada.errors import InputError, warn_once
from flada.scenario.effects import bypassed_keys, no_effect, reason_for, unused_keys
from flada.scenario.settings import Config
from flada.scenario.setup import prepare
from flada.scenario.typed import flatten

# These describe the scenario, so a label with one of them would claim what was not run.
DESCRIBING = (
    "room.users", "demand.mean_mbps", "demand.classes", "tilt.polar", "movement.speed_m_per_s",
    "movement.tracks.file", "ap.lifi.", "ap.wifi.", "demand.shape", "demand.range_mbps",
    "traffic.",
)  # fmt: skip


def check_effects(
    configs: Sequence[Config], overrides: Mapping[str, list[Any]], axes: Collection[str] = ()
) -> None:
    """Refuse, or warn of, an override or an axis that changes none of these configs."""
    given = [key for name, values in overrides.items() for key in flatten({name: values[0]})]
    unused = [_unused(config) for config in configs] if given or axes else []
    for key in dict.fromkeys([*given, *axes]):
        reasons = [reason_for(key, each) for each in unused]
        if all(reasons):
            message = no_effect(key, reasons[0])
            if key in given and key.startswith(DESCRIBING):
                raise InputError(message)
            warn_once(message)


def _unused(config: Config) -> dict[str, str]:
    unused = dict(unused_keys(config))
    if config.channel.lifi.function or config.channel.wifi.function:
        unused.update(bypassed_keys(prepare(config).channel_model))
    return unused
