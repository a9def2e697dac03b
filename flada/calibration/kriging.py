"""The corrections: simple kriging of what the regression leaves unexplained.

An AP's residuals are the sum of three parts. One is its own all over the floor, one is noise,
and one is correlated. As in Gudmundson's model of shadowing, the correlation falls with distance.
It falls with the angle at the AP too, since paths in one direction pass the same obstacles. All APs
share the sizes of the parts and the two ranges, which are found by maximum likelihood.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import Bounds, minimize
from scipy.special import expit
from threadpoolctl import threadpool_limits

from ..arrays import Floats
from ..channel.corrections import Correction, separations
from .observations import Observations
from .regression import LEAST_SPREAD_DB, SENSITIVITY_SPREAD_DB, Regression

# Points within a square count as one, which bounds the time. It grows until few enough remain.
SQUARE_M, SQUARE_GROWTH, MOST_POINTS = 1.5, 1.25, 300
# The priors are assumptions: each part's share of the spread, and the ranges. The noise never gets
# less than its share, since a survey's levels agree better with each other than with later ones.
USUAL_SHARES, USUAL_RANGE_M, USUAL_RANGE_DEG = (0.3, 0.7, 0.65), 20.0, 60.0
LOG_PRIOR_SPREAD = 0.5
OUTLIER_SCORE = 2.0  # standard deviations from what its neighbours predict
LEAST_INFORMATION = 0.1  # for an empty cell to count


class Residuals(NamedTuple):
    """Of one AP."""

    xy_m: Floats  # (points, 2)
    value_db: Floats
    further_db2: Floats  # the variance beyond that of a level that was heard
    distance_m: Floats  # (points, points)
    angle_deg: Floats  # (points, points) at the AP


class Covariance(NamedTuple):
    own_db: float
    correlated_db: float
    noise_db: float
    range_m: float
    range_deg: float

    def matrix(self, own: Residuals) -> Floats:
        correlation = np.exp(-own.distance_m / self.range_m - own.angle_deg / self.range_deg)
        shared = self.own_db**2 + self.correlated_db**2 * correlation
        return np.asarray(shared + np.diag(self.noise_db**2 + own.further_db2))


def krige(seen: Observations, fit: Regression) -> list[Correction]:
    """For each AP."""
    residual_db = seen.level_dbm - seen.mean_dbm(fit.values)
    heard = _by_ap(seen, residual_db, np.zeros_like(residual_db))
    covariance = _likeliest(heard, max(float(np.nanstd(residual_db)), LEAST_SPREAD_DB))

    is_heard = ~np.isnan(residual_db)
    implied_db, further_db2 = _if_not_heard(seen, fit)
    residual_db = np.where(is_heard, residual_db, implied_db)
    residuals = _by_ap(seen, residual_db, np.where(is_heard, 0, further_db2))
    corrections = []
    for ap_m, own in zip(seen.aps_m, residuals, strict=True):
        weight = _weights(own, covariance)
        corrections.append(
            Correction(
                ap_m=ap_m,
                xy_m=np.vstack([[0, 0], own.xy_m]),
                range_m=np.append(np.inf, np.full(len(weight), covariance.range_m)),
                range_deg=np.append(np.inf, np.full(len(weight), covariance.range_deg)),
                gain_db=np.append(
                    covariance.own_db**2 * weight.sum(), covariance.correlated_db**2 * weight
                ),
            )
        )
    return corrections


def _weights(own: Residuals, covariance: Covariance) -> Floats:
    """Surveys have outliers, so a level that its neighbours contradict is taken as noisier."""
    matrix = covariance.matrix(own)
    inverse = np.linalg.inv(matrix)
    squared_score = (inverse @ own.value_db) ** 2 / np.diag(inverse)  # each from the others
    added_db2 = covariance.noise_db**2 * np.maximum(squared_score - OUTLIER_SCORE**2, 0)
    return np.asarray(np.linalg.solve(matrix + np.diag(added_db2), own.value_db))


def _likeliest(residuals: list[Residuals], spread_db: float) -> Covariance:
    usual = np.log([*np.multiply(spread_db, USUAL_SHARES), USUAL_RANGE_M, USUAL_RANGE_DEG])
    residuals = [each for each in residuals if len(each.value_db)]

    def cost(logs: Floats) -> float:
        covariance = Covariance(*np.exp(logs))
        total = np.square((logs - usual) / LOG_PRIOR_SPREAD).sum() / 2
        for own in residuals:
            factor = cho_factor(covariance.matrix(own))
            total += own.value_db @ cho_solve(factor, own.value_db) / 2
            total += np.log(np.diag(factor[0])).sum()
        return float(total)

    bounds = Bounds(usual - [3, 3, 0, 3, 3], usual + 3)
    with threadpool_limits(1):  # on such small matrices, threads only slow a busy machine
        best = minimize(cost, usual, method="L-BFGS-B", bounds=bounds, tol=1e-5)
    return Covariance(*np.exp(best.x))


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


def _by_ap(seen: Observations, value_db: Floats, further_db2: Floats) -> list[Residuals]:
    """From (points, APs) tables."""
    return [
        _merged(seen.xy_m, *own) for own in zip(seen.aps_m, value_db.T, further_db2.T, strict=True)
    ]


def _merged(xy_m: Floats, ap_m: Floats, value_db: Floats, further_db2: Floats) -> Residuals:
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
    places_m = means[:, :2]
    return Residuals(places_m, means[:, 2], means[:, 3], *separations(places_m, places_m, ap_m))
