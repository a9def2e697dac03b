"""95 % intervals over drops, and what they say about a claim.

Those of means are approximate. Where none can be given, the ends are NaN.
"""

import math
from functools import cache

import numpy as np
import pandas as pd

from flada.arrays import Floats
from flada.estimate import (
    FEWEST_DROPS,
    NOTHING,
    TAIL,
    Estimate,
    count_differing,
    infinite_mean,
    rounding_error,
    students_interval,
)

HOLDS, DIFFERS, UNCLEAR, NOT_RUN = "holds", "differs", "too few drops to tell", "not run"


def paired(*series: pd.Series) -> Floats:
    """(series, drops) the values of the drops that all series have."""
    return np.asarray(pd.concat(series, axis=1, join="inner").to_numpy(float).T)


def difference_interval(first: pd.Series, second: pd.Series) -> Estimate:
    """Student's t on the paired differences."""
    both = paired(first, second)
    with np.errstate(invalid="ignore"):  # one infinite delay less another is undefined
        differences = both[0] - both[1]
    if estimate := infinite_mean(differences):
        return estimate
    differences[np.abs(differences) <= rounding_error(both)] = 0.0
    return students_interval(differences, count_differing(differences, both))


def quantile_interval(
    values: pd.Series | Floats, share: float = 0.5, tail: float = TAIL
) -> Estimate:
    """Between two order statistics, which is exact for any distribution.

    An end that needs more drops is infinite: the top of a 95th percentile takes 72.
    """
    sample = np.asarray(values, float)
    if not len(sample):
        return NOTHING
    value = float(np.quantile(sample, share))
    if len(sample) < FEWEST_DROPS:
        return Estimate(value, math.nan, math.nan, len(sample))
    ordered = [-math.inf, *np.sort(sample).tolist(), math.inf]
    low, high = (ordered[rank] for rank in _ranks(len(sample), share, tail))
    return Estimate(value, low, high, len(sample), None if count_differing(sample, sample) else 0)


@cache
def _ranks(count: int, share: float, tail: float) -> list[int]:
    """Of the two order statistics, from 1 to `count`; 0 or `count + 1` where there is none."""
    from scipy import stats  # a second to load, which figures do without

    ends = stats.quantile_test(np.arange(1, count + 1), p=share).confidence_interval(1 - 2 * tail)
    return [int(rank) for rank in np.where(np.isnan(ends), [0, count + 1], ends)]


def pooled_quantile_interval(values: pd.Series, drops: pd.Series, share: float) -> Estimate:
    """Of the users of all drops together, by Woodruff's method.

    The users of one drop are not independent. So the share of them under the quantile gets an
    interval over drops, and the quantiles at its ends are the ends.
    """
    value = float(np.quantile(values, share))
    is_under = values <= value
    by_drop = is_under.groupby(drops).agg(["sum", "size"])
    excess = (by_drop["sum"] - is_under.mean() * by_drop["size"]) / by_drop["size"].mean()
    shares = students_interval(excess.to_numpy(float), differing=len(excess)).scaled(1, share)
    if math.isnan(shares.low):
        return shares._replace(value=value)
    low, high = np.quantile(values, np.clip([shares.low, shares.high], 0, 1)).tolist()
    return Estimate(value, low if shares.low > 0 else 0.0, high, shares.drops)


def ratio_of_medians(top: pd.Series, bottom: pd.Series) -> Estimate:
    """Of positive values, from both medians' intervals at half the tails (Bonferroni)."""
    above, below = (
        quantile_interval(values, tail=TAIL / 2).within(0, math.inf)
        for values in paired(top, bottom)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.divide(above[:3], [below.value, below.high, below.low]).tolist()
    constant = above.differing == below.differing == 0
    return Estimate(ratios[0], ratios[1], ratios[2], above.drops, 0 if constant else None)


def ratio_of_means(top: pd.Series, bottom: pd.Series) -> Estimate:
    """Of positive values, paired: the delta method on the ratio's logarithm."""
    above, below = paired(top, bottom)
    if not len(above) or not below.any():
        return NOTHING._replace(drops=len(above))
    ratio = float(above.mean() / below.mean())
    # Each drop's own ratio tells whether it is like the others. As an angle, it is always finite.
    angles = np.arctan2(above, below)[(above > 0) | (below > 0)]  # 0 over 0 is like any
    influence = above / above.mean() - below / below.mean() if ratio else above
    logarithm = students_interval(influence, count_differing(angles, angles))
    low, high = (ratio * np.exp([logarithm.low, logarithm.high])).tolist()
    return logarithm._replace(value=ratio, low=low, high=high)


def share_interval(flags: pd.Series) -> Estimate:
    """The exact (Clopper-Pearson) interval of a share, which has width even if none is seen."""
    from scipy import stats

    if flags.empty:
        return NOTHING
    interval = stats.binomtest(int(flags.sum()), len(flags)).proportion_ci()
    return Estimate(float(flags.mean()), interval.low, interval.high, len(flags))


def verdict(estimate: Estimate, low: float, high: float) -> str:
    """Whether the whole interval lies inside the range that the claim allows, or outside it."""
    if not estimate.drops:
        return NOT_RUN
    if estimate.drops < FEWEST_DROPS or math.isnan(estimate.low):
        return UNCLEAR
    if low <= estimate.low and estimate.high <= high:
        return HOLDS
    return DIFFERS if estimate.high < low or estimate.low > high else UNCLEAR
