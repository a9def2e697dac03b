"""What users ask for."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats


def poisson_demand_mbps(rng: np.random.Generator, users: int, mean_mbps: float) -> Floats:
    """(users,) whole Mbit/s, as in the paper."""
    return rng.poisson(mean_mbps, users).astype(float)


def class_demand_mbps(
    rng: np.random.Generator, users: int, rates_mbps: Sequence[float], shares: Sequence[float]
) -> Floats:
    """(users,) the rate of an application class drawn for each user; shares are relative."""
    edges = np.cumsum(shares)
    classes = np.searchsorted(edges, rng.random(users) * edges[-1], "right")
    return np.asarray(np.take(rates_mbps, classes), np.float64)
