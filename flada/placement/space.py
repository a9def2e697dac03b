"""The design space: what is installed, where more may go, and the scenario that a plan gives."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..channel.bands import overlaps_mhz
from ..errors import InputError, warn_once
from ..files.text import located
from ..problem import TECHNOLOGIES
from ..scenario.access_points import mounting_height_m
from ..scenario.checks import checked
from ..scenario.method import method_of
from ..scenario.scenario import Scenario, scenario_from, setup_of
from ..scenario.settings import Allocator, Config, ListedAp, WifiChannel
from ..scenario.setup import Setup, with_aps
from ..scenario.spectrum import channel_numbers, checked_low_edge_mhz
from ..scenario.typed import as_data, build
from .layout import Layout, NewAp
from .spots import ceiling_spots, read_spots

PLANNING_ALLOCATOR = "flada-plus"


class ChannelTable(NamedTuple):
    """Its first channels are those that new APs may take."""

    of_installed: list[int]  # the index of each installed AP's channel
    coupling: Floats  # (channels, channels) the share of the second that lies within the first


class DesignSpace:
    def __init__(
        self, scenario: Scenario, kinds: list[str], spots_file: str | os.PathLike[str] | None
    ) -> None:
        """`kinds` are the technologies that may be bought."""
        if not isinstance(spots_file, str | os.PathLike | None):
            raise InputError(f"spots_file must be a path, not {type(spots_file).__name__}")
        setup = setup_of(scenario)
        self._config = build(Config, scenario.settings)
        _refuse_unplannable(self._config, setup)
        if setup.traffic:
            warn_once("APs are placed for the users' rates, not for the delays of their traffic")
        if self._config.allocator == Allocator():
            self._config.allocator = Allocator(name=PLANNING_ALLOCATOR)
            setup = replace(setup, method=method_of(self._config.allocator))
        self._config.ap.lifi.grid = [0, 0]
        self._config.ap.wifi.grid = [0, 0]
        self._setup = setup
        self.floor = setup.floor
        self.users = len(setup.crowd.names)
        self.has_fairness = self._config.gamma > 0
        self.seed = self._config.seed
        listed = {ap.technology for ap in self._config.ap.listed}
        if self._config.survey.file:
            listed.add("wifi")
        if self._config.survey.file and "wifi" in kinds:
            warn_once(
                "survey.file cannot tell how new WiFi APs would be heard, so none is placed; "
                "flada calibrate makes a site that can"
            )
            kinds = [kind for kind in kinds if kind != "wifi"]
        self.installed = {
            kind: setup.site.aps_of(kind) if kind in listed else np.empty(0, np.int64)
            for kind in TECHNOLOGIES
        }
        names = setup.site.names
        self.installed_names = {names[ap] for aps in self.installed.values() for ap in aps}
        self.is_anywhere = spots_file is None
        path = None if spots_file is None else Path(spots_file)
        self.heights_m = {
            k: mounting_height_m(self._config.ap, k, self.floor) for k in TECHNOLOGIES
        }
        place = self.floor, self.heights_m
        spots_of = read_spots(path, *place) if path else ceiling_spots(*place)
        installed_m = {kind: setup.site.position_m[aps] for kind, aps in self.installed.items()}
        free = {kind: spots_of[kind].apart_from(installed_m[kind]) for kind in kinds}
        self.spots = {kind: spots for kind, spots in free.items() if len(spots)}
        if not self.spots:
            raise InputError("no free spot is left for the kinds of AP that may be placed")
        self.channels = {kind: self._channels(kind) for kind in TECHNOLOGIES}
        self._check_new_aps()
        if "wifi" in self.spots or len(self.installed["wifi"]):
            _warn_of_the_papers_noise(self._config.channel.wifi)

    def _channels(self, kind: str) -> list[int]:
        """Those that new APs may take. Labels are those in use, and more up to `reuse`."""
        numbers = channel_numbers(self._config.channel, kind)
        if kind == "wifi" and self._config.channel.wifi.channels:
            return list(numbers)
        labels = set(self._setup.site.channel[self.installed[kind]].tolist())
        further = [label for label in numbers if label not in labels]
        return sorted([*labels, *further[: max(0, len(numbers) - len(labels))]])

    @cached_property
    def wifi_channels(self) -> ChannelTable:
        """The channels of new and of installed WiFi APs."""
        site = self._setup.site
        installed = self.installed["wifi"]
        numbers = self.channels["wifi"]
        wifi = self._config.channel.wifi
        if not wifi.channels:
            indexes = [numbers.index(label) for label in site.channel[installed]]
            return ChannelTable(indexes, np.eye(len(numbers)))
        new_mhz = self._config.ap.wifi.bandwidth_mhz
        with located("channel.wifi.channels"):
            low_mhz = [checked_low_edge_mhz(wifi, number, new_mhz) for number in numbers]
        low_mhz += site.low_edge_mhz[installed].tolist()
        width_mhz = np.append(np.full(len(numbers), new_mhz), site.bandwidth_mhz[installed])
        coupling = overlaps_mhz(np.array(low_mhz), width_mhz) / width_mhz
        return ChannelTable(list(range(len(numbers), len(low_mhz))), coupling)

    def _check_new_aps(self) -> None:
        """One of each kind, since a scenario checks only the technologies that it has."""
        listed = [
            ListedAp(kind, position_m=spots.position_m[0].tolist())
            for kind, spots in self.spots.items()
        ]
        config = replace(self._config, ap=replace(self._config.ap, listed=listed))
        checked(config, with_aps(self._setup, config))

    @property
    def has_installed(self) -> bool:
        return bool(self.installed_names)

    def backhaul_mbps(self, kind: str) -> float:
        """That of a new AP."""
        return float(getattr(self._config.ap, kind).backhaul_mbps)

    def drops_with_demand(self, drops: Iterable[int]) -> Iterator[int]:
        return self._setup.crowd.drops_with_demand(self.seed, drops)

    def at_spot(self, kind: str, spot: int, channel: int) -> NewAp:
        """`channel` is an index into `channels`."""
        x_m, y_m, z_m = self.spots[kind].position_m[spot].tolist()
        return NewAp(kind, (x_m, y_m, z_m), self.channels[kind][channel])

    def setup_with(self, layout: Layout) -> Setup:
        """Quick, since it shares the floor and reads no file."""
        return with_aps(self._setup, self.config_with(layout))

    @cached_property
    def full_setup(self) -> Setup:
        """With an AP at every spot, in their order. A technology's installed APs come first."""
        pairs = ((kind, spot) for kind, spots in self.spots.items() for spot in range(len(spots)))
        return self.setup_with(tuple(self.at_spot(kind, spot, 0) for kind, spot in pairs))

    def scenario_with(self, layout: Layout) -> Scenario:
        """With what the files held at the start, which may have changed since."""
        return scenario_from(self.config_with(layout), self.setup_with(layout))

    def checked_scenario_with(self, layout: Layout) -> Scenario:
        """The same, with the warnings that a user's own scenario would get."""
        config = build(Config, as_data(self.config_with(layout)))
        return scenario_from(config, checked(config, with_aps(self._setup, config)))

    def config_with(self, layout: Layout) -> Config:
        listed = [
            ListedAp(ap.technology, name, list(ap.position_m), ap.channel)
            for ap, name in zip(layout, self._names(layout), strict=True)
        ]
        aps = replace(self._config.ap, listed=[*self._config.ap.listed, *listed])
        return replace(self._config, ap=aps)

    def _names(self, layout: Layout) -> list[str]:
        """That of its spot, else the next number that is free."""
        of_spots = {
            (kind, tuple(position_m)): name
            for kind, spots in self.spots.items()
            if spots.names[0] is not None
            for position_m, name in zip(spots.position_m.tolist(), spots.names, strict=True)
        }
        taken = set(self.installed_names)
        numbers = {kind: count(len(aps)) for kind, aps in self.installed.items()}
        names = []
        for kind, position_m, _ in layout:
            stem = of_spots.get((kind, position_m))
            name = stem
            while name is None or name in taken:
                name = f"{stem} {kind}" if stem else f"{kind}-{next(numbers[kind])}"
                stem = None
            taken.add(name)
            names.append(name)
        return names


def _warn_of_the_papers_noise(wifi: WifiChannel) -> None:
    if wifi.noise_dbm_per_mhz == WifiChannel.noise_dbm_per_mhz:
        warn_once(
            "this plan is for the paper's noise floor of -62 dBm in 20 MHz, where real WiFi has "
            "about -94, so it may buy APs that nobody needs; choose equipment=wifi6-office, or "
            "set channel.wifi.noise_dbm_per_mhz"
        )


def _refuse_unplannable(config: Config, setup: Setup) -> None:
    if config.movement.function and config.movement.moves:
        raise InputError(
            "movement.function moves the users; placing APs needs standing users, "
            "so set movement.duration_s=0"
        )
    if setup.crowd.time_grid.moving:
        raise InputError(
            f"movement.model is {config.movement.model!r}; placing APs needs standing users, "
            "so set movement=static"
        )
    if config.sinr_map.file:
        raise InputError("sinr_map.file holds only the APs that it maps, so none can be placed")
