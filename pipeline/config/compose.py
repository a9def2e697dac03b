"""Hydra composes the groups; single values are then set and the result is checked."""

import copy
import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from hydra import compose, initialize_config_module
from hydra.core.config_store import ConfigStore
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from flada import InputError
from flada.channel.bands import band_at
from flada.errors import warn_once
from flada.scenario.effects import FIT_BASIS, warn_of_undone_fit
from flada.scenario.scenario import config_of, scenario_from
from flada.scenario.settings import Config
from flada.scenario.setup import prepare
from flada.scenario.typed import build, flatten, locate, merged

from .effects import check_effects
from .lacking import remove_lacking
from .nested import set_key
from .options import GLOBAL_GROUPS, GROUPS, Options
from .overrides import parse_overrides, spell
from .parts import parts_file, warn_of_outdated_parts
from .paths import look_beside
from .points import Label, Point, label_at

CONFIG_MODULE = "flada_pipeline.conf"
Setting = tuple[str, Any]
DEFAULTS = {
    "room": "small",
    "ap": "grid",
    "demand": "poisson",
    "channel": "reuse",
    "power": "paper",
}
# The keys that make an option what its name says. Other keys only tune it.
IDENTITY = (
    "room.size_m", "ap.lifi.grid", "ap.wifi.grid", "channel.lifi.reuse", "channel.wifi.reuse",
    "channel.wifi.noise_dbm_per_mhz", "demand.model", "blockage.model", "tilt.model",
    "movement.model", "power.lifi.idle_w", "power.wifi.idle_w", "mac.model",
    "channel.wifi.breakpoint_m", "channel.wifi.wall_loss_db",
)  # fmt: skip
# Whoever sets one of these on a calibrated site means to. An option may set it unnoticed.
FITTED = (
    "channel.wifi.slope_db_per_decade", "channel.wifi.wall_loss_db", "channel.wifi.shadowing_db",
    "ap.wifi.power_dbm", "ap.wifi.gain_dbi",
)  # fmt: skip
MODIFIED = "-modified"
# These only shape a run of Hydra's, and take a third of a composition's time.
UNREAD = ("help", "hydra_help", "hydra_logging", "job_logging", "launcher", "sweeper", "output")


@dataclass
class _Schema(Config):
    """Hydra knows no short form of a metric, so only flada checks those."""

    metrics: dict[str, Any] = field(default_factory=dict)


class Composer:
    """Resolves settings against the shipped options and those in the user's folders."""

    def __init__(self, folders: Iterable[Path] = (Path("conf"),)) -> None:
        ConfigStore.instance().store(name="schema", node=_Schema)
        self._options = Options(folders)
        self._branches: dict[tuple[object, str, str | None], Any] = {}
        self._checked_sites: set[str] = set()
        self.options = {group: list(files) for group, files in self._options.files.items()}

    def resolve(self, settings: Sequence[Setting]) -> Config:
        """The checked config. A group's name with text picks an option; any other key is set."""
        return self._checked(self._unchecked(settings), settings)

    def _choices(self, settings: Sequence[Setting]) -> dict[str, str]:
        return {k: self._options.find(k, v) for k, v in settings if _picks(k, v)}

    def _unchecked(self, settings: Sequence[Setting]) -> Config:
        choices = self._choices(settings)
        contents = {g: self._options.content(g, name) for g, name in (DEFAULTS | choices).items()}
        data = self._composed(choices)
        if choices.keys() & GLOBAL_GROUPS:
            for group in choices.keys() - GLOBAL_GROUPS:
                data = merged(data, contents[group])  # a chosen option wins over those
        data = copy.deepcopy(data)
        for key, value in settings:
            if not _picks(key, value):
                set_key(data, key, value)
        config = _built(data)
        if "site" in choices:
            self._check_changes_to_site(choices, config, settings)
        return config

    def _check_changes_to_site(
        self, choices: dict[str, str], config: Config, settings: Sequence[Setting]
    ) -> None:
        stated = self._options.content("site", choices["site"]).get("channel", {}).get("wifi", {})
        given = flatten({key: value for key, value in settings if not _picks(key, value)})
        used_ghz = config.channel.wifi.frequency_ghz
        if stated.get("corrections_file"):
            fitted = _built(self._composed({"site": choices["site"]}))
            warn_of_undone_fit(fitted, config, [*FIT_BASIS, *(k for k in FITTED if k not in given)])
        elif "channel.wifi.frequency_ghz" not in given and "equipment" in choices:
            stated_ghz = stated.get("frequency_ghz", used_ghz)
            if isinstance(stated_ghz, float) and band_at(stated_ghz) is not band_at(used_ghz):
                warn_once(
                    f"equipment={choices['equipment']} moves WiFi to {used_ghz:g} GHz, from the "
                    f"{stated_ghz:g} GHz of site={choices['site']}"
                )

    def _checked(self, config: Config, settings: Sequence[Setting]) -> Config:
        """With the names that tell the truth about its options."""
        config = config_of(scenario_from(config))
        for group in DEFAULTS:
            part = getattr(config, group)
            is_an_option = part.name in self.options[group]
            if is_an_option and not self._is_unmodified(config, group, part.name):
                part.name += MODIFIED
        if site := self._choices(settings).get("site"):
            self._check_parts(site)
        return config

    def _check_parts(self, site: str) -> None:
        """Once for each planned site, as it stands without other settings."""
        path = self._options.files["site"][site]
        if site not in self._checked_sites and parts_file(path).exists():
            self._checked_sites.add(site)
            with suppress(InputError):  # the other settings may be what makes it whole
                alone = _built(self._composed({"site": site}))
                warn_of_outdated_parts(path, prepare(alone))

    def hydra_name(self, group: str, option: object) -> str:
        return self._options.hydra_name(group, self._options.find(group, option))

    def point(
        self,
        settings: Sequence[Setting],
        sweep: str,
        axes: Sequence[str],
        beside: Sequence[Path] = (),
    ) -> Point:
        """A group's axis is labelled with its option's name, as long as that tells the truth.

        Any other axis is labelled with the config's value. Files are also looked for `beside`.
        """
        config = self._unchecked(settings)
        given = {key: label_at(config, key) for key in axes if key not in GROUPS}
        look_beside(config, beside)
        moved = [key for key in given if label_at(config, key) != given[key]]
        lacking = remove_lacking(config.allocator, axes)
        config = self._checked(config, settings)
        labels: dict[str, Label] = {}
        for key, value in settings:
            is_number = type(value) in (int, float)
            if _picks(key, value):
                name = self._options.find(key, value)
                labels[key] = name if self._is_unmodified(config, key, name) else name + MODIFIED
            elif key.startswith("allocator.options") and isinstance(value, dict):
                labels[key] = json.dumps(value)  # without the options of this one allocator
            elif key in (*moved, *lacking):
                labels[key] = given[key]
            elif key in axes and is_number and label_at(config, key) == str(value):
                labels[key] = value  # a number stays one, though its key holds text
            else:
                labels.pop(key, None)
        on_axes = {key: labels[key] if key in labels else label_at(config, key) for key in axes}
        files = self._options.own_files(self._choices(settings))
        return Point(config, sweep, on_axes, lacking, files)

    def without_conflicts(
        self, settings: list[Setting], key: str, value: Any, *, wholly: bool
    ) -> list[Setting]:
        """Earlier settings, less those that would keep this choice from taking effect.

        `wholly`, the option wins on every key that it sets, and replaces a group written out.
        """
        if not _picks(key, value):
            return settings
        own = flatten(self._options.content(key, self._options.find(key, value)))
        lost = {k for k in own if wholly or k in IDENTITY or k == f"{key}.name"}
        kept = []
        for name, given in settings:
            if _picks(name, given):
                if not (key in GLOBAL_GROUPS and any(k.startswith(f"{name}.") for k in lost)):
                    kept.append((name, given))
            elif not (wholly and name == key):
                kept += [pair for pair in _leaves(name, given, lost) if pair[0] not in lost]
        return kept

    def is_a_floor(self, site: object) -> bool:
        """Whether this site has a room of its own size."""
        content = self._options.content("site", self._options.find("site", site))
        return "size_m" in content.get("room", {})

    def single(self, overrides: Iterable[str]) -> Config:
        """The one config that these overrides give."""
        given = self.parse(overrides)
        for key, values in given.items():
            if len(values) != 1:
                raise InputError(f"{key} has {len(values)} values; a scenario takes one")
        config = self.resolve([(proper_key(key), values[0]) for key, values in given.items()])
        check_effects([config], {proper_key(key): values for key, values in given.items()})
        return config

    def check_value(self, key: str, values: Iterable[Any]) -> None:
        """Check what can be told of these values without the rest of a config."""
        for value in values:
            if _picks(key, value):
                self._options.content(key, self._options.find(key, value))
            else:
                set_key({}, key, value)

    def parse(self, overrides: Iterable[str]) -> dict[str, list[Any]]:
        return parse_overrides(overrides, self.options)

    def _composed(self, choices: dict[str, str]) -> dict[str, Any]:
        """A composition takes 0.1 s. A branch depends only on its option and the global ones."""
        picked = {
            g: f"{g}={spell(self.hydra_name(g, name))}" for g, name in sorted(choices.items())
        }
        whole = tuple(map(picked.get, GLOBAL_GROUPS))
        sources = {key.name: (whole, key.name, picked.get(key.name)) for key in fields(Config)}
        if not self._branches.keys() >= set(sources.values()):
            data = _compose_groups(list(picked.values()))
            self._branches |= {source: data[key] for key, source in sources.items()}
        return {key: self._branches[source] for key, source in sources.items()}

    def _is_unmodified(self, config: Config, group: str, name: str) -> bool:
        own = flatten(self._options.content(group, name))
        if group == "ap" and name in ("wifi-only", "lifi-only"):
            return set(prepare(config).site.technology) == {name.removesuffix("-only")}
        return all(
            label_at(config, key) == label_at({"value": own[key]}, "value")
            for key in IDENTITY
            if key in own
        )


def _leaves(key: str, value: Any, wanted: set[str]) -> list[Setting]:
    """A setting as dotted keys, as far as needed to reach the wanted ones."""
    if not isinstance(value, dict) or not any(name.startswith(f"{key}.") for name in wanted):
        return [(key, value)]
    return [
        pair
        for name, item in value.items()
        for pair in _leaves(proper_key(f"{key}.{name}"), item, wanted)
    ]


def _built(composed: dict[str, Any]) -> Config:
    """With OmegaConf's interpolations filled in."""
    if "${" not in json.dumps(composed):
        return build(Config, composed)
    try:
        return build(Config, OmegaConf.to_container(OmegaConf.create(composed), resolve=True))
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key}: {str(error).splitlines()[0]}") from None


def proper_key(key: str) -> str:
    return key if key in GROUPS else ".".join(locate(Config, key)[0])


def _picks(key: str, value: object) -> bool:
    return key in GROUPS and not isinstance(value, dict)


def _compose_groups(choices: list[str]) -> Any:
    left_out = [f"~hydra/{group}" for group in UNREAD]
    with initialize_config_module(CONFIG_MODULE, version_base="1.3"):
        return OmegaConf.to_container(compose("config", [*choices, *left_out]))
