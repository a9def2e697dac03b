"""What users ask for. It is constant over a drop."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Floats, Ints
from ..limits import MAX_RATE_MBPS, MIN_RATE_MBPS
from ..plugins.slot import Slot, refuse_unless
from .movement import first_seen_m

NO_CLASS = -1


class UserPlaces(NamedTuple):
    """The users of a drop, before they have demands."""

    drop: int
    position_m: Floats  # (steps, users, 3)
    zone: Ints  # (users,) -1 outside all zones
    zone_mbps: Floats  # (users,) the means that their zones ask for; NaN for the usual one

    def means_mbps(self, usual_mbps: float) -> Floats:
        return np.where(np.isnan(self.zone_mbps), usual_mbps, self.zone_mbps)


class Demands(NamedTuple):
    demand_mbps: Floats  # (users,)
    user_class: Ints | int = NO_CLASS  # (users,) if the model has classes


class DemandModel(Protocol):
    def draw(self, rng: np.random.Generator, users: UserPlaces) -> Demands: ...


@dataclass(frozen=True)
class PoissonDemand:
    """Whole Mbit/s, as in the paper."""

    mean_mbps: float

    def draw(self, rng: np.random.Generator, users: UserPlaces) -> Demands:
        return Demands(np.asarray(rng.poisson(users.means_mbps(self.mean_mbps)), np.float64))


@dataclass(frozen=True)
class FixedDemand:
    mean_mbps: float

    def draw(self, rng: np.random.Generator, users: UserPlaces) -> Demands:
        return Demands(users.means_mbps(self.mean_mbps))


@dataclass(frozen=True)
class GammaDemand:
    """The mean is that before clipping."""

    mean_mbps: float
    shape: float
    lowest_mbps: float
    highest_mbps: float

    def draw(self, rng: np.random.Generator, users: UserPlaces) -> Demands:
        drawn_mbps = rng.gamma(self.shape, users.means_mbps(self.mean_mbps) / self.shape)
        return Demands(np.clip(drawn_mbps, self.lowest_mbps, self.highest_mbps))


@dataclass(frozen=True, eq=False)
class MixedDemand:
    """The rate of an application class drawn for each user; shares are relative.

    A zone's mean scales all rates alike, so that its own mix has that mean.
    """

    rates_mbps: tuple[float, ...]
    shares: Floats  # (zones + 1, classes); the last row is for users in no zone

    def draw(self, rng: np.random.Generator, users: UserPlaces) -> Demands:
        shares = self.shares[users.zone]
        edges = np.cumsum(shares, axis=1)
        classes = (edges <= rng.random((len(edges), 1)) * edges[:, -1:]).sum(axis=1)
        mean_mbps = (shares * self.rates_mbps).sum(axis=1) / shares.sum(axis=1)
        scale = np.nan_to_num(users.zone_mbps / np.where(mean_mbps > 0, mean_mbps, np.nan), nan=1.0)
        return Demands(within_limits_mbps(np.take(self.rates_mbps, classes) * scale), classes)


@dataclass(frozen=True, eq=False)
class ListedDemand:
    """The same in every drop and every zone."""

    demand_mbps: Floats

    def draw(self, rng: np.random.Generator, users: UserPlaces) -> Demands:
        return Demands(self.demand_mbps)


@dataclass(frozen=True, eq=False)
class OwnDemand:
    """A user's function of where the users are first seen."""

    slot: Slot

    def draw(self, rng: np.random.Generator, users: UserPlaces) -> Demands:
        seen_m = first_seen_m(users.position_m)
        position_m = np.where(np.isnan(seen_m), 0.0, seen_m)  # for those who never come
        shape = (len(position_m),)
        demand_mbps = self.slot.call(users.drop, shape, _check_demand, position_m=position_m)
        return Demands(within_limits_mbps(demand_mbps))


def _check_demand(demand_mbps: Floats) -> None:
    is_allowed = (demand_mbps >= 0) & (demand_mbps <= MAX_RATE_MBPS)
    refuse_unless(is_allowed, demand_mbps, f"a demand from 0 to {MAX_RATE_MBPS:,.0f} Mbit/s")


def within_limits_mbps(demand_mbps: Floats) -> Floats:
    """Who wants anything at all wants at least what the solvers can tell from nothing."""
    return np.where(demand_mbps > 0, np.clip(demand_mbps, MIN_RATE_MBPS, MAX_RATE_MBPS), 0.0)
