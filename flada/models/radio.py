"""The loss from WiFi APs to devices, before fading."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..channel import radio
from ..channel.corrections import Correction
from ..channel.walls import wall_loss_db
from ..errors import warn_once
from ..floor.floor import Floor
from ..plugins.slot import Slot, refuse_unless
from .scenes import Scene, device_groups

LOWEST_LOSS_DB = -300.0
BETWEEN_APS = "between the APs"


class RadioModel(Protocol):
    def loss_db(self, device_m: Floats, shadowing_db: Floats, scenes: Sequence[Scene]) -> Floats:
        """(..., APs) for (..., 3) devices, with this (..., APs) shadowing."""

    def loss_between_db(self, listeners: Ints) -> Floats:
        """(listeners, APs) the mean loss from each AP to some of them."""


@dataclass(frozen=True, eq=False)
class BreakpointRadio:
    floor: Floor
    ap_m: Floats  # (APs, 3)
    frequency_ghz: float
    breakpoint_m: float
    slope_db_per_decade: float
    extra_loss_db: float
    corrections: Sequence[Correction | None]  # (APs,)

    def loss_db(self, device_m: Floats, shadowing_db: Floats, scenes: Sequence[Scene]) -> Floats:
        loss_db = radio.path_loss_db(
            radio.distances_m(device_m, self.ap_m),
            self.frequency_ghz,
            self.breakpoint_m,
            self.slope_db_per_decade,
        )
        loss_db += self.extra_loss_db
        for ap, correction in enumerate(self.corrections):
            if correction:
                loss_db[..., ap] -= correction.at_db(device_m)
        return loss_db + shadowing_db + wall_loss_db(self.floor.barriers, device_m, self.ap_m)

    def loss_between_db(self, listeners: Ints) -> Floats:
        return self.loss_db(self.ap_m[listeners], np.zeros(()), ())


@dataclass(frozen=True, eq=False)
class OwnRadio:
    """A user's function, which is handed the built-in loss."""

    built_in: BreakpointRadio
    slot: Slot

    def loss_db(self, device_m: Floats, shadowing_db: Floats, scenes: Sequence[Scene]) -> Floats:
        built_in_db = self.built_in.loss_db(device_m, shadowing_db, scenes)
        if not built_in_db.size:
            return built_in_db
        loss_db = built_in_db.reshape(-1, len(self.built_in.ap_m)).copy()
        flat_m = device_m.reshape(-1, 3)
        for group in device_groups(device_m, scenes):
            rows = group.rows
            loss_db[rows] = self._call(group.drop, loss_db[rows], flat_m[rows], np.array(False))
        own_db = loss_db.reshape(built_in_db.shape)
        if (own_db < np.minimum(built_in_db, 0)).any():
            warn_once(f"{self.slot} returned losses under 0 dB, so more arrives than is sent")
        return own_db

    def loss_between_db(self, listeners: Ints) -> Floats:
        """Most formulas have no value at a distance of 0, so there the built-in one stays."""
        built_in_db = self.built_in.loss_between_db(listeners)
        listener_m = self.built_in.ap_m[listeners]
        coincide = radio.distances_m(listener_m, self.built_in.ap_m) == 0
        with np.errstate(divide="ignore", invalid="ignore"):
            loss_db = self._call(BETWEEN_APS, built_in_db, listener_m, coincide)
        return np.where(coincide, built_in_db, loss_db)

    def _call(self, drop: int | str, loss_db: Floats, device_m: Floats, unused: Bools) -> Floats:
        check = partial(_check_loss, unused)
        ap_m = self.built_in.ap_m
        return self.slot.call(
            drop, loss_db.shape, check, loss_db=loss_db, ap_m=ap_m, device_m=device_m
        )


def _check_loss(unused: Bools, loss_db: Floats) -> None:
    allowed = f"a loss of at least {LOWEST_LOSS_DB:g} dB, or inf for no signal"
    refuse_unless((loss_db >= LOWEST_LOSS_DB) | unused, loss_db, allowed)
