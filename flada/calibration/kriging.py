"""The corrections: simple kriging of what the regression leaves unexplained.

An AP's residuals are the sum of three parts. One is its own all over the floor, one is correlated
over a range as in Gudmundson's model of shadowing, and one is noise. All APs share the sizes of the
parts and the range, which are found by maximum likelihood.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import Bounds, minimize
from scipy.spatial.distance import cdist
from scipy.special import expit

from ..arrays import Floats
from ..channel.corrections import Correction
from .observations import Observations
from .regression import LEAST_SPREAD_DB, SENSITIVITY_SPREAD_DB, Regression

# Points within a square count as one, which bounds the time. It grows until few enough remain.
SQUARE_M, SQUARE_GROWTH, MOST_POINTS = 1.5, 1.25, 300
# The priors are assumptions: each part's share of the spread, and the range. The noise never gets
# less than its share, since a survey's levels agree better with each other than with later ones.
USUAL_SHARES, USUAL_RANGE_M, LOG_PRIOR_SPREAD = (0.3, 0.7, 0.65), 10.0, 0.5
OUTLIER_SCORE = 2.0  # standard deviations from what its neighbours predict
LEAST_INFORMATION = 0.1  # for an empty cell to count


class Covariance(NamedTuple):
    own_db: float
    correlated_db: float
    noise_db: float
    range_m: float

    def matrix(self, distance_m: Floats, further_db2: Floats) -> Floats:
        shared = self.own_db**2 + self.correlated_db**2 * np.exp(-distance_m / self.range_m)
        return np.asarray(shared + np.diag(self.noise_db**2 + further_db2))


class Residuals(NamedTuple):
    """Of one AP."""

    xy_m: Floats  # (points, 2)
    value_db: Floats
    further_db2: Floats  # the variance beyond that of a level that was heard


def krige(seen: Observations, fit: Regression) -> list[Correction]:
    """For each AP."""
    residual_db = seen.level_dbm - seen.mean_dbm(fit.values)
    exact = np.zeros_like(residual_db)
    heard = [_merged(seen.xy_m, *columns) for columns in zip(residual_db.T, exact.T, strict=True)]
    covariance = _likeliest(heard, max(float(np.nanstd(residual_db)), LEAST_SPREAD_DB))

    is_heard = ~np.isnan(residual_db)
    implied_db, further_db2 = _if_not_heard(seen, fit)
    residual_db = np.where(is_heard, residual_db, implied_db)
    corrections = []
    for columns in zip(residual_db.T, np.where(is_heard, 0, further_db2).T, strict=True):
        own = _merged(seen.xy_m, *columns)
        weight = _weights(own, covariance)
        corrections.append(
            Correction(
                xy_m=np.vstack([[0, 0], own.xy_m]),
                range_m=np.append(np.inf, np.full(len(weight), covariance.range_m)),
                gain_db=np.append(
                    covariance.own_db**2 * weight.sum(), covariance.correlated_db**2 * weight
                ),
            )
        )
    return corrections


def _weights(own: Residuals, covariance: Covariance) -> Floats:
    """Surveys have outliers, so a level that its neighbours contradict is taken as noisier."""
    matrix = covariance.matrix(cdist(own.xy_m, own.xy_m), own.further_db2)
    inverse = np.linalg.inv(matrix)
    squared_score = (inverse @ own.value_db) ** 2 / np.diag(inverse)  # each from the others
    added_db2 = covariance.noise_db**2 * np.maximum(squared_score - OUTLIER_SCORE**2, 0)
    return np.asarray(np.linalg.solve(matrix + np.diag(added_db2), own.value_db))


def _likeliest(residuals: list[Residuals], spread_db: float) -> Covariance:
    usual = np.log([*np.multiply(spread_db, USUAL_SHARES), USUAL_RANGE_M])
    residuals = [each for each in residuals if len(each.value_db)]
    distances_m = [cdist(each.xy_m, each.xy_m) for each in residuals]

    def cost(logs: Floats) -> float:
        covariance = Covariance(*np.exp(logs))
        total = np.square((logs - usual) / LOG_PRIOR_SPREAD).sum() / 2
        for own, distance_m in zip(residuals, distances_m, strict=True):
            factor = cho_factor(covariance.matrix(distance_m, own.further_db2))
            total += own.value_db @ cho_solve(factor, own.value_db) / 2
            total += np.log(np.diag(factor[0])).sum()
        return float(total)

    bounds = Bounds(usual - [3, 3, 0, 3], usual + 3)
    return Covariance(*np.exp(minimize(cost, usual, method="L-BFGS-B", bounds=bounds, tol=1e-5).x))


def _if_not_heard(seen: Observations, fit: Regression) -> tuple[Floats, Floats]:
    """(points, APs) a residual and its further variance that tell as much as an empty cell does.

    They match the mean and the variance that the level has, given that it was not heard. Without
    them, the few levels that were heard at the edge of an AP's reach would raise its map there. The
    residual is NaN where the cell tells next to nothing.
    """
    mean_dbm = seen.mean_dbm(fit.values)
    spread_db = fit.shadowing_db[seen.is_far.astype(int)]
    too_weak, missed, score = fit.unheard(mean_dbm, spread_db)
    density = np.exp(-(score**2) / 2 - np.logaddexp(too_weak, missed)) / np.sqrt(2 * np.pi)
    hazard = expit(fit.log_odds(mean_dbm)) * density
    share = spread_db**2 / (spread_db**2 + SENSITIVITY_SPREAD_DB**2)
    information = share * hazard * (hazard + score)  # the share of the variance that it removes
    information[information < LEAST_INFORMATION] = np.nan
    shift_db = -spread_db * np.sqrt(share) * hazard
    return shift_db / information, spread_db**2 * (1 / information - 1)


def _merged(xy_m: Floats, value_db: Floats, further_db2: Floats) -> Residuals:
    """The means by square, without the points whose value is NaN."""
    rows = np.column_stack([xy_m, value_db, further_db2])[~np.isnan(value_db)]
    side_m = SQUARE_M
    while True:
        squares, square = np.unique(rows[:, :2] // side_m, axis=0, return_inverse=True)
        if len(squares) <= MOST_POINTS:
            break
        side_m *= SQUARE_GROWTH
    sums = np.zeros((len(squares), rows.shape[1]))
    np.add.at(sums, square, rows)
    means = sums / np.bincount(square)[:, None]
    return Residuals(means[:, :2], means[:, 2], means[:, 3])
