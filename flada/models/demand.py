"""What users ask for. Each kind draws the (users,) demands of one drop.

It is given the (users,) means that their zones ask for, with NaN for the usual one.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..limits import MAX_RATE_MBPS, MIN_RATE_MBPS


@dataclass(frozen=True)
class PoissonDemand:
    """Whole Mbit/s, as in the paper."""

    mean_mbps: float

    def draw_mbps(self, rng: np.random.Generator, zone_mbps: Floats) -> Floats:
        return np.asarray(rng.poisson(np.nan_to_num(zone_mbps, nan=self.mean_mbps)), np.float64)


@dataclass(frozen=True)
class FixedDemand:
    mean_mbps: float

    def draw_mbps(self, rng: np.random.Generator, zone_mbps: Floats) -> Floats:
        return np.nan_to_num(zone_mbps, nan=self.mean_mbps)


@dataclass(frozen=True)
class GammaDemand:
    """The mean is that before clipping."""

    mean_mbps: float
    shape: float
    lowest_mbps: float
    highest_mbps: float

    def draw_mbps(self, rng: np.random.Generator, zone_mbps: Floats) -> Floats:
        means_mbps = np.nan_to_num(zone_mbps, nan=self.mean_mbps)
        drawn_mbps = rng.gamma(self.shape, means_mbps / self.shape)
        return np.asarray(np.clip(drawn_mbps, self.lowest_mbps, self.highest_mbps))


@dataclass(frozen=True)
class MixedDemand:
    """The rate of an application class drawn for each user; shares are relative.

    A zone's mean scales all rates alike.
    """

    rates_mbps: tuple[float, ...]
    shares: tuple[float, ...]

    def draw_mbps(self, rng: np.random.Generator, zone_mbps: Floats) -> Floats:
        edges = np.cumsum(self.shares)
        classes = np.searchsorted(edges, rng.random(len(zone_mbps)) * edges[-1], "right")
        mean_mbps = np.average(self.rates_mbps, weights=self.shares)
        scale = np.nan_to_num(zone_mbps / (mean_mbps or np.nan), nan=1.0)
        rates_mbps = np.take(self.rates_mbps, classes) * scale
        return np.where(rates_mbps > 0, np.clip(rates_mbps, MIN_RATE_MBPS, MAX_RATE_MBPS), 0.0)


@dataclass(frozen=True, eq=False)
class ListedDemand:
    """The same in every drop and every zone."""

    demand_mbps: Floats

    def draw_mbps(self, rng: np.random.Generator, zone_mbps: Floats) -> Floats:
        return self.demand_mbps


DemandModel = PoissonDemand | FixedDemand | GammaDemand | MixedDemand | ListedDemand
