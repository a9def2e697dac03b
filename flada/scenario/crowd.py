"""The users: who they are, where they are at each step, and what they want."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, warn_once
from ..floor.floor import Floor
from ..limits import check_size
from ..models.demand import DemandModel, ListedDemand, MixedDemand, OwnDemand, UserPlaces
from ..models.mobility import (
    Group,
    Listed,
    MobilityModel,
    OwnMobility,
    Recorded,
    Scattered,
    Walking,
)
from ..models.movement import first_seen_m
from ..models.time_grid import TimeGrid
from ..plugins.slot import Slot
from ..problem import numbered
from ..streams import stream
from .clock import recorded_time_grid, time_grid_of
from .demand import demand_of
from .inputs import Inputs
from .measurements.tracks import load_tracks
from .measurements.users import load_users
from .settings import Config, Movement, Room
from .sources import SourceSettings

MOST_IDLE_DROPS = 5_000  # in a row


class DrawnUsers(NamedTuple):
    """Of one drop, or with a first axis for the drops."""

    position_m: Floats  # (steps, users, 3); x and y are NaN while a user is absent
    demand_mbps: Floats  # (users,)
    user_class: Ints  # (users,) among demand.classes, or -1


@dataclass(frozen=True, eq=False)
class Crowd:
    floor: Floor
    names: tuple[str, ...]
    time_grid: TimeGrid
    mobility: MobilityModel
    demand: DemandModel
    zone_demand_mbps: Floats  # (zones,) means; NaN for the usual one
    traced_mbps: Floats | None = None  # (classes or 1, users) demands that traces set, else NaN

    @property
    def slots(self) -> list[Slot]:
        """The user's functions among its models."""
        models = self.mobility, self.demand
        return [model.slot for model in models if isinstance(model, OwnMobility | OwnDemand)]

    def draw(self, seed: int, drop: int) -> DrawnUsers:
        position_m = self.mobility.positions_m(seed, drop)
        zone = self.zones(position_m)
        places = UserPlaces(drop, position_m, zone, np.append(self.zone_demand_mbps, np.nan)[zone])
        demand_mbps, user_class = self.demand.draw(stream(seed, drop, "demand"), places)
        user_class = np.full(len(self.names), user_class)
        if self.traced_mbps is not None:
            traced_mbps = self.traced_mbps[user_class, np.arange(len(self.names))]
            demand_mbps = np.where(np.isnan(traced_mbps), demand_mbps, traced_mbps)
        return DrawnUsers(position_m, demand_mbps, user_class)

    def draw_batch(self, seed: int, drops: Iterable[int]) -> DrawnUsers:
        drawn = [self.draw(seed, drop) for drop in drops]
        return DrawnUsers._make(map(np.array, zip(*drawn, strict=True)))

    def drops_with_demand(self, seed: int, drops: Iterable[int]) -> Iterator[int]:
        """Those in which someone is present and wants something."""
        idle_drops = 0
        for drop in drops:
            users = self.draw(seed, drop)
            if has_demand(users.position_m, users.demand_mbps):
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
        return self.floor.zones_at(first_seen_m(position_m))

    def warn_if_unfit_for_training(self) -> None:
        if isinstance(self.mobility, Listed | Recorded):
            warn_once(
                "a file gives the users' positions, so training drops have the same ones as a "
                "study's drops; to test on unseen positions, train and test on different files"
            )

    @property
    def present(self) -> Bools:
        """(steps or 1, users) who is in the room. It is the same in every drop."""
        if not isinstance(self.mobility, Recorded):
            return np.ones((1, len(self.names)), bool)
        return np.asarray(~np.isnan(self.mobility.replayed_m[..., 0]))

    @property
    def most_present(self) -> int:
        """The most users who are in the room at one time."""
        return int(self.present.sum(axis=1).max())


def has_demand(position_m: Floats, demand_mbps: Floats) -> bool:
    """Whether anyone wants something at any of a drop's (steps, users, 3) positions."""
    return bool((demand_mbps * ~np.isnan(position_m[..., 0])).any())


def read_crowd(
    config: Config, floor: Floor, sources: list[SourceSettings], inputs: Inputs
) -> Crowd:
    """From the file of users or of tracks, if the settings name one."""
    room = config.room
    movement = config.movement
    _check_movement(movement, room)
    own_movement = inputs.slot("movement.function", movement, config.seed)
    traced_mbps = {index: each.trace.mean_mbps for index, each in enumerate(sources) if each.trace}
    are_classes = config.demand.model == "mix" and len(sources) == len(config.demand.classes)
    wanted = demand_of(config.demand, room.zones, traced_mbps if are_classes else {})
    time_grid = time_grid_of(config, sources)
    mobility: MobilityModel
    if movement.model == "tracks":
        mobility = recorded = _recorded(config, floor, inputs)
        time_grid = recorded.time_grid
        names = tuple(recorded.recording.names)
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
        if own_movement:
            mobility = OwnMobility(floor, time_grid, len(names), own_movement)
        elif movement.moves and movement.speed_m_per_s > 0:
            mobility = Walking(floor, time_grid, groups, movement.speed_m_per_s, movement.pause_s)
    if isinstance(mobility, Listed | Recorded) and zones_count_users(room):
        warn_once("the users of room.zones have no effect, since a file lists the users")
    if own_movement and zones_count_users(room):
        warn_once("only the sum of the users of room.zones counts, since movement.function is set")
    if own_demand := inputs.slot("demand.function", config.demand, config.seed):
        _warn_of_replaced_demands(room, wanted)
        wanted = OwnDemand(own_demand)
    if any(zone.class_shares for zone in room.zones) and not isinstance(wanted, MixedDemand):
        warn_once("the class_shares of room.zones have no effect, since no classes are drawn")
    zone_demand_mbps = np.array([zone.demand_mbps or np.nan for zone in room.zones])
    return Crowd(floor, names, time_grid, mobility, wanted, zone_demand_mbps)


def _check_movement(movement: Movement, room: Room) -> None:
    if movement.function and movement.model == "tracks":
        raise InputError("movement.function and movement=tracks both move the users; allowed: one")
    if movement.function and room.users_file:
        raise InputError("movement.function and room.users_file both place the users; allowed: one")
    if room.users_file and movement.moves:
        raise InputError("room.users_file fixes positions; allowed only with movement=static")
    if movement.duration_s == 0 and not movement.function:
        raise InputError("movement.duration_s is 0; allowed: above 0, or 0 with movement.function")


def _warn_of_replaced_demands(room: Room, replaced: DemandModel) -> None:
    if isinstance(replaced, ListedDemand):
        warn_once(f"the demands in {room.users_file} have no effect, since demand.function is set")
    if any(zone.demand_mbps for zone in room.zones):
        warn_once("the demands of room.zones have no effect, since demand.function is set")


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


def _recorded(config: Config, floor: Floor, inputs: Inputs) -> Recorded:
    tracks = config.movement.tracks
    if not tracks.file:
        raise InputError("movement.tracks.file is missing; movement=tracks needs it")
    recording = load_tracks(inputs, tracks.file, tracks, floor)
    longest_gap_s = None if recording.continuous else tracks.longest_gap_s
    return Recorded(floor, recorded_time_grid(config, recording), recording, longest_gap_s)
