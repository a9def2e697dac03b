"""The access points of a scenario: WiFi first, then LiFi."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..channel.corrections import Correction
from ..channel.emitters import Emitter
from ..channel.optical import Lamps


@dataclass(frozen=True, eq=False)
class Transmitters:
    """Some APs, as far as their signals go."""

    position_m: Floats  # (APs, 3); NaN for a measured AP whose place is not given
    channel: Ints
    power_w: Floats  # as it is dimmed
    bandwidth_mhz: Floats
    low_edge_mhz: Floats  # of its channel; NaN if that is only a label
    gain_dbi: Floats
    emitters: tuple[Emitter | None, ...]
    dimming: Floats  # 1 for a WiFi AP
    corrections: tuple[Correction | None, ...]

    @property
    def as_lamps(self) -> Lamps:
        """If they are all lamps."""
        return Lamps(self.position_m, [emitter for emitter in self.emitters if emitter])

    def only(self, aps: Ints) -> Self:
        columns: dict[str, Any] = {
            name: tuple(column[ap] for ap in aps) if isinstance(column, tuple) else column[aps]
            for name, column in vars(self).items()
        }
        return replace(self, **columns)


@dataclass(frozen=True, eq=False)
class Site(Transmitters):
    names: tuple[str, ...]
    technology: tuple[str, ...]
    backhaul_mbps: Floats
    resource_units: Ints
    streams: Ints

    @property
    def is_wifi(self) -> Bools:
        return np.array([kind == "wifi" for kind in self.technology])

    def aps_of(self, technology: str) -> Ints:
        return np.flatnonzero(np.array(self.technology) == technology)

    def transmitters(self, technology: str) -> Transmitters:
        every = Transmitters(*(getattr(self, each.name) for each in fields(Transmitters)))
        return every.only(self.aps_of(technology))
