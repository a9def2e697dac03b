"""A mean over drops with its 95 % interval, whose ends are NaN where none can be given."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats

FEWEST_DROPS = 8
TAIL = 0.025
# The success-failure condition, the usual rule for when a count may be taken as normal.
FEWEST_DIFFERING = 10
ROUNDING = 1e-9  # values this close, as a share of the largest, differ only by rounding errors


class Estimate(NamedTuple):
    value: float
    low: float
    high: float
    drops: int
    differing: int | None = None  # drops that differ from the rest, if that is none or too few
    left_out: int = 0  # further drops, in which the value is undefined
    infinite: int = 0  # drops in which it is infinite, as a percentile of delay can be

    def scaled(self, factor: float, offset: float = 0.0) -> "Estimate":
        low, high = sorted((factor * self.low + offset, factor * self.high + offset))
        return self._replace(value=factor * self.value + offset, low=low, high=high)

    def within(self, lowest: float, highest: float) -> "Estimate":
        """With its ends cut to the range that the quantity can have."""
        low, high = np.clip([self.low, self.high], lowest, highest).tolist()
        return self._replace(low=low, high=high)

    @property
    def sign(self) -> int:
        """1 or -1 if the whole interval, or every drop, lies on that side of 0; else 0."""
        low, high = (self.value, self.value) if self.differing == 0 else (self.low, self.high)
        return (low > 0) - (high < 0)


NOTHING = Estimate(math.nan, math.nan, math.nan, 0)


def mean_interval(values: ArrayLike) -> Estimate:
    """Student's t, over the values that are not NaN."""
    given = np.asarray(values, float)
    sample = given[~np.isnan(given)]
    estimate = infinite_mean(sample) or students_interval(sample, count_differing(sample, sample))
    return estimate._replace(left_out=len(given) - len(sample))


def infinite_mean(sample: Floats) -> Estimate | None:
    """None if all values are finite. Infinities of both signs make the mean NaN."""
    if not (infinite := int((~np.isfinite(sample)).sum())):
        return None
    with np.errstate(invalid="ignore"):
        return Estimate(float(sample.mean()), math.nan, math.nan, len(sample), infinite=infinite)


def students_interval(sample: Floats, differing: int) -> Estimate:
    count = len(sample)
    if not count:
        return NOTHING
    mean = float(sample.mean())
    if count < FEWEST_DROPS:
        return Estimate(mean, math.nan, math.nan, count)
    # If half the drops are equal, the mean rests on the others alone, and so does its spread.
    if differing <= count / 2 and differing < FEWEST_DIFFERING:
        return Estimate(mean, math.nan, math.nan, count, differing)
    error = float(sample.std(ddof=1)) / math.sqrt(count)
    from scipy.special import stdtrit  # slow to load, and every job of a study imports this file

    reach = float(stdtrit(count - 1, 1 - TAIL)) * error
    return Estimate(mean, mean - reach, mean + reach, count)


def count_differing(sample: Floats, sources: Floats) -> int:
    """How many values differ from the commonest. They were computed from those in `sources`."""
    ordered = np.sort(sample)
    beyond = np.searchsorted(ordered, ordered + rounding_error(sources), "right")
    return len(sample) - int((beyond - np.arange(len(sample))).max(initial=0))


def rounding_error(values: Floats) -> float:
    return ROUNDING * float(np.abs(values).max(initial=0.0))
