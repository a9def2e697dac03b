"""What holds for any AP, by maximum likelihood with censored levels.

A level is normal about the model's. It is heard if it is above the receiver's sensitivity, and if
the scan does not miss it. Real scans miss many APs that are far above their sensitivity, and the
distant ones most. So that chance is logistic in the model's level, and is fitted too. Without
misses, this is the Tobit model.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_expit, log_ndtr

from ..arrays import Floats
from .observations import Observations


class PriorParams(NamedTuple):
    """How far the true values are taken to lie from the scenario's, as standard deviations.

    They keep a small survey from giving absurd values. All are assumptions.
    """

    level_db: float = 15.0
    slope_db_per_decade: float = 10.0
    wall_db: float = 4.0
    wall_share: float = 0.4
    """Of a wall's loss, if that is more."""
    log_shadowing: float = 0.2
    """Of the ratio between the spreads beyond and before the breakpoint."""
    detection: float = 10.0
    """Of the logistic's two coefficients."""


PRIORS = PriorParams()
SENSITIVITY_SPREAD_DB = 1.0
LEAST_SPREAD_DB = 0.1


class Regression(NamedTuple):
    values: Floats  # in the order of the exposures
    shadowing_db: Floats  # (2,) before and beyond the breakpoint
    sensitivity_dbm: float
    detection: Floats  # (2,) the logistic's value at the mean level, and its rise in 10 dB
    usual_dbm: float  # the mean of the levels that were heard

    def log_odds(self, mean_dbm: Floats) -> Floats:
        """That a scan does not miss an AP."""
        return np.asarray(self.detection[0] + self.detection[1] * (mean_dbm - self.usual_dbm) / 10)

    def unheard(self, mean_dbm: Floats, spread_db: Floats) -> tuple[Floats, Floats, Floats]:
        """The logs of the chances to be too weak and to be missed, and the z-score of the first."""
        score = (self.sensitivity_dbm - mean_dbm) / np.hypot(spread_db, SENSITIVITY_SPREAD_DB)
        return log_ndtr(score), log_ndtr(-score) + log_expit(-self.log_odds(mean_dbm)), score


def prior_spreads(starts: Floats) -> Floats:
    walls_db = np.maximum(PRIORS.wall_db, PRIORS.wall_share * starts[2:])
    return np.array([PRIORS.level_db, PRIORS.slope_db_per_decade, *walls_db])


def regress(seen: Observations, starts: Floats) -> Regression:
    """`starts` are the scenario's own values."""
    is_heard = ~np.isnan(seen.level_dbm)
    heard_dbm = seen.level_dbm[is_heard]
    side = seen.is_far.astype(int)
    prior = prior_spreads(starts)
    count = len(starts)

    def model(x: Floats) -> Regression:
        return Regression(x[:count], np.exp(x[-5:-3]), x[-3], x[-2:], float(heard_dbm.mean()))

    def cost(x: Floats) -> float:
        fit = model(x)
        mean_dbm = seen.mean_dbm(fit.values)
        spread_db = fit.shadowing_db[side]
        score = (heard_dbm - mean_dbm[is_heard]) / spread_db[is_heard]
        heard = -(score**2) / 2 - np.log(spread_db[is_heard])
        heard += log_ndtr((heard_dbm - fit.sensitivity_dbm) / SENSITIVITY_SPREAD_DB)
        heard += log_expit(fit.log_odds(mean_dbm[is_heard]))
        too_weak, missed, _ = fit.unheard(mean_dbm[~is_heard], spread_db[~is_heard])
        scores = [*(fit.values - starts) / prior, *fit.detection / PRIORS.detection]
        scores.append((x[-4] - x[-5]) / PRIORS.log_shadowing)
        return float(
            np.square(scores).sum() / 2 - heard.sum() - np.logaddexp(too_weak, missed).sum()
        )

    values, spread_db = _ridge(seen, starts, prior)
    first = [*values, *np.log([spread_db] * 2), heard_dbm.min() - 1, 2, 0]
    bounds: list[tuple[float, float]] = [(-200, 200), (0, 200), *[(0, 300)] * (count - 2)]
    bounds += [(np.log(LEAST_SPREAD_DB), np.log(100))] * 2
    bounds += [(-np.inf, heard_dbm.min() + 2 * SENSITIVITY_SPREAD_DB)]
    bounds += [(-np.inf, np.inf), (0, np.inf)]
    return model(minimize(cost, first, method="L-BFGS-B", bounds=bounds).x)


def _ridge(seen: Observations, starts: Floats, prior: Floats) -> tuple[Floats, float]:
    """A first guess from the levels that were heard, and their spread about it."""
    is_heard = ~np.isnan(seen.level_dbm)
    exposure = seen.exposure[is_heard]
    excess_db = (seen.mean_dbm(starts) - seen.level_dbm)[is_heard]
    change = np.linalg.solve(exposure.T @ exposure + np.diag(prior**-2.0), exposure.T @ excess_db)
    return starts + change, max(float(np.std(excess_db - exposure @ change)), LEAST_SPREAD_DB)


def standard_errors(seen: Observations, fit: Regression, starts: Floats) -> Floats:
    """Of the values, from the levels that were heard, as if their shadowing were independent."""
    is_heard = ~np.isnan(seen.level_dbm)
    scaled = (seen.exposure / fit.shadowing_db[seen.is_far.astype(int), None])[is_heard]
    precision = scaled.T @ scaled + np.diag(prior_spreads(starts) ** -2.0)
    return np.asarray(np.sqrt(np.diag(np.linalg.inv(precision))))
