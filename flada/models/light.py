"""The optical gain from lamps to devices: the whole of equation (23)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..channel import optical, reflections
from ..channel.walls import are_paths_clear, is_clear
from ..errors import InputError, warn_once
from ..floor.floor import Floor
from ..plugins.slot import Slot, refuse_unless
from .scenes import DeviceGroup, Scene, device_groups

HIGHEST_GAIN = 1e30  # far from what any optics give, and from overflowing when it is squared
# The lowest and the highest that a lamp may hang above a device.
Heights = tuple[Floats | float, Floats | float]


class Devices(NamedTuple):
    position_m: Floats  # (..., 3)
    normal: Floats  # where each faces; it broadcasts against the positions
    clear: Floats | float  # (..., lamps) the share of each line of sight that people let through
    scenes: Sequence[Scene]


class LightModel(Protocol):
    @property
    def has_limit(self) -> bool:
        """Whether `highest_gain` is known, and no light passes an opaque wall."""

    def gain(self, devices: Devices) -> Floats:
        """(..., lamps)."""

    def highest_gain(self, aside_m: Floats, above_m: Heights, tilt_rad: Floats | float) -> Floats:
        """Of any lamp that is at least `aside_m` away horizontally, to a device of this tilt."""


class DiffuseWalls(NamedTuple):
    reflectivity: float
    patch_m: float


@dataclass(frozen=True, eq=False)
class BuiltInLight:
    floor: Floor
    lamps: optical.Lamps
    area_m2: float
    fov_deg: float
    receiver_gain: float  # of the filter and the concentrator
    walls: DiffuseWalls | None  # None reflects nothing

    @property
    def has_limit(self) -> bool:
        return self.walls is None

    def gain(self, devices: Devices) -> Floats:
        position_m = devices.position_m
        receiver = self.area_m2, self.fov_deg
        gain = devices.clear * optical.line_of_sight_gain(
            self.lamps, position_m, devices.normal, *receiver
        )
        gain *= is_clear(self.floor.barriers.opaque_m, position_m, self.lamps.position_m)
        if self._lit_walls:
            gain += reflections.first_reflection_gain(
                self._lit_walls, position_m, devices.normal, *receiver
            )
        return gain * self.receiver_gain

    def highest_gain(self, aside_m: Floats, above_m: Heights, tilt_rad: Floats | float) -> Floats:
        """The device leans straight towards the lamp, and each factor is at its best."""
        if not self.has_limit:
            return np.full_like(aside_m, np.inf)
        lowest_m, highest_m = (np.maximum(height_m, 1e-9) for height_m in above_m)
        leaving_rad = np.arctan2(aside_m, highest_m)
        arriving_rad = np.maximum(leaving_rad - tilt_rad, 0)
        arriving = optical.within_view(np.cos(arriving_rad), self.fov_deg)
        gains = [
            optical.path_gain(
                squared_m2=aside_m**2 + lowest_m**2,
                directivity=emitter.pattern.directivity,
                leaving=emitter.highest_relative(leaving_rad),
                arriving=arriving,
                area_m2=self.area_m2,
            )
            for emitter in dict.fromkeys(self.lamps.emitters)
        ]
        return np.asarray(self.receiver_gain * np.max(gains, axis=0))

    @cached_property
    def _lit_walls(self) -> reflections.LitWalls | None:
        if self.walls is None or not len(self.lamps.emitters):
            return None
        return reflections.lit_walls(
            all_lamps=self.lamps,
            faces_m=self.floor.faces_m,
            height_m=self.floor.size_m[2],
            reflectivity=self.walls.reflectivity,
            patch_m=self.walls.patch_m,
            opaque_m=self.floor.barriers.opaque_m,
        )


@dataclass(frozen=True, eq=False)
class OwnLight:
    """A user's function, which is handed the built-in gain."""

    built_in: BuiltInLight
    slot: Slot

    @property
    def has_limit(self) -> bool:
        return False

    def gain(self, devices: Devices) -> Floats:
        built_in = self.built_in.gain(devices)
        lamp_m = self.built_in.lamps.position_m
        if not built_in.size:
            return built_in
        gain = built_in.reshape(-1, len(lamp_m)).copy()
        device_m = devices.position_m.reshape(-1, 3)
        normal = np.broadcast_to(devices.normal, devices.position_m.shape).reshape(-1, 3)
        for group in device_groups(devices.position_m, devices.scenes):
            rows = group.rows
            gain[rows] = self.slot.call(
                group.drop,
                (len(rows), len(lamp_m)),
                _check_gain,
                gain=gain[rows],
                lamp_m=lamp_m,
                device_m=device_m[rows],
                normal=normal[rows],
                clear=partial(_clear_share, self.built_in.floor, group),
            )
        own = gain.reshape(built_in.shape)
        if (own > np.maximum(built_in, 1)).any():
            warn_once(f"{self.slot} returned gains above 1; a gain is a plain ratio, not in dB")
        return own

    def highest_gain(self, aside_m: Floats, above_m: Heights, tilt_rad: Floats | float) -> Floats:
        return np.full_like(aside_m, np.inf)


def _check_gain(gain: Floats) -> None:
    refuse_unless((gain >= 0) & (gain <= HIGHEST_GAIN), gain, "a finite gain of 0 or more")


def _clear_share(floor: Floor, group: DeviceGroup, from_m: ArrayLike, to_m: ArrayLike) -> Floats:
    """(...) what walls and people let through between (..., 3) ends; NaN if one is not finite."""
    ends_m = _path_ends_m(from_m, to_m, group)
    shape = ends_m.shape[1:-1]
    is_finite = np.asarray(np.isfinite(ends_m).all(axis=(0, -1)))
    ends_m = np.where(is_finite[..., None], ends_m, 0.0)
    # People who move stand elsewhere for each device's paths.
    people = group.people.at(group.steps) if group.people.move else group.people
    steps = len(group.steps) if group.people.move else 1
    past_people = people.clear_share_of_paths(*ends_m.reshape(2, steps, is_finite.size // steps, 3))
    past_walls = are_paths_clear(floor.barriers.opaque_m, *ends_m.reshape(2, is_finite.size, 3))
    return np.where(is_finite, past_people.reshape(shape) * past_walls.reshape(shape), np.nan)


def _path_ends_m(from_m: ArrayLike, to_m: ArrayLike, group: DeviceGroup) -> Floats:
    """(2, ..., 3). On a walk, the first axis of the paths is that of the devices."""
    one_m = np.asarray(from_m, float)
    other_m = np.asarray(to_m, float)
    given = f"clear was given the shapes {one_m.shape} and {other_m.shape}"
    try:
        ends_m = np.stack(np.broadcast_arrays(one_m, other_m))
    except ValueError:
        raise InputError(
            f"{given}; allowed: shapes that broadcast, as lamp_m and device_m[:, None] do"
        ) from None
    if one_m.shape[-1:] != (3,) or other_m.shape[-1:] != (3,):
        raise InputError(f"{given}; allowed: x, y and z along the last axis")
    if not group.people.move:
        return ends_m
    devices = len(group.steps)
    ends_m = ends_m[:, None] if ends_m.ndim == 2 else ends_m
    if ends_m.shape[1] not in (1, devices):
        raise InputError(
            f"{given}; since people move, the first axis must be that of the {devices} devices, "
            "or have the length 1"
        )
    return np.broadcast_to(ends_m, (2, devices, *ends_m.shape[2:]))
