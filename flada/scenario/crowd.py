"""The users: who they are, where they are at each step, and what they want."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, warn_once
from ..floor.floor import Floor
from ..limits import check_size
from ..models.demand import DemandModel, ListedDemand
from ..models.mobility import Group, Listed, Recorded, Scattered, TimeGrid, Walking
from ..problem import numbered
from ..streams import stream
from .demand import demand_of
from .inputs import Inputs
from .measurements.tracks import load_tracks
from .measurements.users import load_users
from .settings import Config, Movement, Room

WALK_S = 60.0
MOST_IDLE_DROPS = 5_000  # in a row


@dataclass(frozen=True, eq=False)
class Crowd:
    floor: Floor
    names: tuple[str, ...]
    time_grid: TimeGrid
    mobility: Scattered | Walking | Listed | Recorded
    demand: DemandModel
    zone_demand_mbps: Floats  # (zones,) means; NaN for the usual one

    def positions_m(self, seed: int, drop: int) -> Floats:
        """(steps, users, 3) where the devices are; x and y are NaN while a user is absent."""
        return self.mobility.positions_m(seed, drop)

    def draw(self, seed: int, drop: int) -> tuple[Floats, Floats]:
        """Those positions, and the (users,) demands in Mbit/s, which are constant over a drop."""
        position_m = self.positions_m(seed, drop)
        zone_mbps = np.append(self.zone_demand_mbps, np.nan)[self.zones(position_m)]
        return position_m, self.demand.draw_mbps(stream(seed, drop, "demand"), zone_mbps)

    def draw_batch(self, seed: int, drops: Iterable[int]) -> tuple[Floats, Floats]:
        """The same, with a first axis for the drops."""
        positions_m, demands_mbps = zip(*(self.draw(seed, drop) for drop in drops), strict=True)
        return np.stack(positions_m), np.stack(demands_mbps)

    def drops_with_demand(self, seed: int, drops: Iterable[int]) -> Iterator[int]:
        """Those in which someone is present and wants something."""
        idle_drops = 0
        for drop in drops:
            if has_demand(*self.draw(seed, drop)):
                idle_drops = 0
                yield drop
            elif (idle_drops := idle_drops + 1) == MOST_IDLE_DROPS:
                raise InputError(f"no user has a demand in {idle_drops:,} drops in a row")

    def zones(self, position_m: Floats) -> Ints:
        """(users,) the zone that counts each as its own, else where each is first seen, or -1."""
        if not self.floor.zones:
            return np.full(len(self.names), -1)
        mobility = self.mobility
        if isinstance(mobility, Scattered | Walking) and mobility.groups[0].zone is not None:
            zones, counts = zip(*mobility.groups, strict=True)
            return np.repeat(zones, counts)
        first_step = np.isnan(position_m[..., 0]).argmin(axis=0)
        return self.floor.zones_at(position_m[first_step, np.arange(len(self.names))])

    def warn_if_unfit_for_training(self) -> None:
        if isinstance(self.mobility, Listed | Recorded):
            warn_once(
                "a file gives the users' positions, so training drops have the same ones as a "
                "study's drops; to test on unseen positions, train and test on different files"
            )

    @property
    def most_present(self) -> int:
        """The most users who are in the room at one time."""
        if not isinstance(self.mobility, Recorded):
            return len(self.names)
        return int((~np.isnan(self.mobility.replayed_m[..., 0])).sum(axis=1).max())


def has_demand(position_m: Floats, demand_mbps: Floats) -> bool:
    """Whether anyone wants something at any of a drop's (steps, users, 3) positions."""
    return bool((demand_mbps * ~np.isnan(position_m[..., 0])).any())


def read_crowd(config: Config, floor: Floor, inputs: Inputs) -> Crowd:
    """From the file of users or of tracks, if the settings name one."""
    room = config.room
    movement = config.movement
    moving = movement.model != "static"
    if room.users_file and moving:
        raise InputError("room.users_file fixes positions; allowed only with movement=static")
    wanted = demand_of(config.demand)
    steps = _step_count(movement.duration_s or WALK_S, movement.step_s) if moving else 1
    time_grid = TimeGrid(moving, steps, movement.step_s)
    mobility: Scattered | Walking | Listed | Recorded
    if movement.model == "tracks":
        mobility = _recorded(movement, floor, inputs)
        time_grid = mobility.time_grid
        names = tuple(mobility.recording.names)
    elif room.users_file:
        listed = load_users(inputs, room.users_file, room.size_m, room.device_height_m)
        mobility = Listed(listed.position_m)
        names = tuple(listed.names or numbered(["user"] * len(listed.position_m)))
        if listed.demand_mbps is not None:
            wanted = ListedDemand(listed.demand_mbps)
    else:
        groups = _groups(room)
        names = numbered(["user"] * sum(group.users for group in groups))
        mobility = Scattered(floor, time_grid, groups)
        if moving and movement.speed_m_per_s > 0:
            mobility = Walking(floor, time_grid, groups, movement.speed_m_per_s, movement.pause_s)
    if isinstance(mobility, Listed | Recorded) and zones_count_users(room):
        warn_once("the users of room.zones have no effect, since a file lists the users")
    zone_demand_mbps = np.array([zone.demand_mbps or np.nan for zone in room.zones])
    return Crowd(floor, names, time_grid, mobility, wanted, zone_demand_mbps)


def zones_count_users(room: Room) -> bool:
    return any(zone.users is not None for zone in room.zones)


def _groups(room: Room) -> tuple[Group, ...]:
    if not zones_count_users(room):
        return (Group(None, room.users),)
    groups = tuple(Group(index, zone.users) for index, zone in enumerate(room.zones) if zone.users)
    if not groups:
        raise InputError("room.zones: their users replace room.users, and add up to 0")
    check_size(sum(group.users for group in groups), 0)
    return groups


def _recorded(movement: Movement, floor: Floor, inputs: Inputs) -> Recorded:
    tracks = movement.tracks
    if not tracks.file:
        raise InputError("movement.tracks.file is missing; movement=tracks needs it")
    recording = load_tracks(inputs, tracks.file, tracks, floor)
    end_s = float(recording.time_s.max())
    if recording.continuous:  # one more step shows the last arrival
        duration_s = movement.duration_s or end_s + movement.step_s
    else:
        duration_s = min(movement.duration_s or math.inf, end_s)
    time_grid = TimeGrid(True, _step_count(duration_s, movement.step_s), movement.step_s)
    longest_gap_s = None if recording.continuous else tracks.longest_gap_s
    return Recorded(floor, time_grid, recording, longest_gap_s)


def _step_count(duration_s: float, step_s: float) -> int:
    return max(1, round(duration_s / step_s))
