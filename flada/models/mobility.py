"""Where users are at each step of a drop."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, warn_once
from ..floor.floor import Floor
from ..floor.positions import at_height_m, positions_within_m, uniform_positions_m
from ..floor.waypoints import WaypointRegions
from ..plugins.slot import Slot, refuse_unless
from ..streams import stream
from .movement import random_waypoint_m, resample_tracks_m
from .time_grid import TimeGrid


class MobilityModel(Protocol):
    def positions_m(self, seed: int, drop: int) -> Floats:
        """(steps, users, 3) where the devices are; x and y are NaN while a user is absent."""


class Group(NamedTuple):
    """Users who keep to one zone of the floor, or to none."""

    zone: int | None
    users: int


@dataclass(frozen=True)
class Scattered:
    """Users who stand at random places, other ones each drop."""

    floor: Floor
    time_grid: TimeGrid
    groups: tuple[Group, ...]

    def positions_m(self, seed: int, drop: int) -> Floats:
        xy_m = np.concatenate([self._group_m(group, seed, drop) for group in self.groups])
        return at_height_m(np.tile(xy_m, (self.time_grid.steps, 1, 1)), self.floor.device_height_m)

    def _group_m(self, group: Group, seed: int, drop: int) -> Floats:
        floor = self.floor
        rng = stream(seed, drop, _component("placement", floor, group))
        if group.zone is not None:
            return positions_within_m(rng, group.users, floor.zone_spaces[group.zone])
        xy_m = uniform_positions_m(rng, group.users, floor.size_m)
        # Only those without room are drawn again, so that a new wall leaves the others in place.
        if (misplaced := ~floor.has_room_at(xy_m)).any():
            again = stream(seed, drop, "second placement")
            xy_m[misplaced] = positions_within_m(again, int(misplaced.sum()), floor.space)
        return xy_m


@dataclass(frozen=True)
class Walking:
    """Users who walk to random points."""

    floor: Floor
    time_grid: TimeGrid
    groups: tuple[Group, ...]
    speed_m_per_s: float
    pause_s: float

    def positions_m(self, seed: int, drop: int) -> Floats:
        times_s = self.time_grid.times_s
        pace = self.speed_m_per_s, self.pause_s
        walks_m = []
        for group, regions in zip(self.groups, self.regions, strict=True):
            for user in range(group.users):
                rng = stream(seed, drop, _component(f"walk-{user}", self.floor, group))
                region = regions.draw(rng)
                walks_m.append(random_waypoint_m(rng, times_s, *pace, region, self.floor.routes))
        return at_height_m(np.stack(walks_m, axis=1), self.floor.device_height_m)

    @cached_property
    def regions(self) -> list[WaypointRegions]:
        return [WaypointRegions(self.floor, group.zone) for group in self.groups]


def _component(what: str, floor: Floor, group: Group) -> str:
    """By name, so that a zone's users stay the same when other zones change."""
    return what if group.zone is None else f"{what} in {floor.zones[group.zone].name}"


@dataclass(frozen=True, eq=False)
class Listed:
    """Users who stand in the same places every drop."""

    position_m: Floats  # (users, 3)

    def positions_m(self, seed: int, drop: int) -> Floats:
        return self.position_m[None]


@dataclass(frozen=True)
class Recording:
    """Samples of tracks. Time starts at 0, and `person` indexes `names`."""

    names: list[str]
    person: Ints
    time_s: Floats
    xy_m: Floats
    continuous: bool = False  # people never leave: they go from corner to corner, and then stay


@dataclass(frozen=True, eq=False)
class Recorded:
    """Users who follow the same tracks every drop."""

    floor: Floor
    time_grid: TimeGrid
    recording: Recording
    longest_gap_s: float | None

    def positions_m(self, seed: int, drop: int) -> Floats:
        return self.replayed_m

    @cached_property
    def replayed_m(self) -> Floats:
        samples = self.recording.person, self.recording.time_s, self.recording.xy_m
        xy_m = resample_tracks_m(*samples, self.time_grid.times_s, self.longest_gap_s)
        xy_m[~self.floor.contains(xy_m)] = np.nan
        return at_height_m(xy_m, self.floor.device_height_m)


@dataclass(frozen=True, eq=False)
class OwnMobility:
    """Users whom a user's function moves."""

    floor: Floor
    time_grid: TimeGrid
    users: int
    slot: Slot

    def positions_m(self, seed: int, drop: int) -> Floats:
        floor = self.floor
        xy_m = self.slot.call(
            drop,
            (self.time_grid.steps, self.users, 2),
            self._check,
            users=self.users,
            times_s=self.time_grid.times_s,
            size_m=np.array(floor.size_m),
        )
        if floor.wall_passings(xy_m):
            warn_once(f"{self.slot} lets users pass through walls")
        if not floor.has_room_at(xy_m).all():
            warn_once(f"{self.slot} puts users into pillars or into the cavities of walls")
        return at_height_m(xy_m, floor.device_height_m)

    def _check(self, xy_m: Floats) -> None:
        refuse_unless(np.isfinite(xy_m), xy_m, "finite positions")
        if len(outside := np.argwhere(~self.floor.contains(xy_m))):
            step, user = outside[0]
            key = "room.size_m" if self.floor.is_rectangle else "room.outline_m"
            raise InputError(
                f"it puts user {user} at {xy_m[step, user].round(6).tolist()} at step {step}; "
                f"allowed: within {key}"
            )
