"""What a survey cannot tell, and signs that it does not match its site."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from .observations import LEVEL, SLOPE, WALL, Observations, key_of
from .regression import Regression, prior_spreads, standard_errors

NOUNS = {LEVEL: "the level", SLOPE: "the slope", WALL: "the loss of a wall without a material"}
UNTOLD_SHARE = 0.5  # of a value's prior spread; with more left, the survey cannot tell it
FEWEST_LEVELS = 10  # on one side of the breakpoint, or of one AP
NOTABLE_SHARE = 0.1
STRONG_SPREADS = 2.0  # above the sensitivity
UNLIKELY_LEVEL_DB = 25.0
UNLIKELY_SLOPE_DB = 17.0  # a decade; free space has 20, and a corridor a little less
# An AP seems to be elsewhere if the distance from there leaves this share of the variance.
MISPLACED_SHARE, MISPLACED_M, PEAK_POINTS = 0.6, 8.0, 3
ABOVE_M = 2.0  # about how far an AP hangs above the survey
CHECK = "check the APs' names, places and power, and the survey's axes and scale"


def doubts(seen: Observations, fit: Regression, starts: dict[str, float]) -> Iterator[str]:
    """`starts` are the scenario's own values."""
    yield from _untold(seen, fit, starts)
    level_db, slope_db = fit.values[:2]
    if abs(level_db) > UNLIKELY_LEVEL_DB:
        yield f"even near the APs, the levels are {abs(level_db):.0f} dB from free space; {CHECK}"
    if slope_db < UNLIKELY_SLOPE_DB:
        yield f"the levels fall by {slope_db:.0f} dB a decade, less than in free space; {CHECK}"
    is_heard = ~np.isnan(seen.level_dbm)
    weakest_dbm = seen.level_dbm[is_heard].min()
    count = (seen.level_dbm == weakest_dbm).sum()
    if count > max(FEWEST_LEVELS, NOTABLE_SHARE * is_heard.sum()):
        yield (
            f"{count:,} levels are exactly {weakest_dbm:g} dBm; if that means 'not heard', set "
            f"survey.not_heard_dbm={weakest_dbm:g}"
        )
    margin_db = STRONG_SPREADS * fit.shadowing_db[seen.is_far.astype(int)]
    is_strong = seen.mean_dbm(fit.values) > fit.sensitivity_dbm + margin_db
    if (missed := (is_strong & ~is_heard).sum()) > NOTABLE_SHARE * is_strong.sum():
        yield (
            f"where the fit expects a strong signal, {missed / is_strong.sum():.0%} of the cells "
            "are empty. They are taken as missed by the scan; if those APs were really too weak "
            "there, the map is too hopeful"
        )


def _untold(seen: Observations, fit: Regression, starts: dict[str, float]) -> Iterator[str]:
    first = np.array(list(starts.values()))
    errors = standard_errors(seen, fit, first)
    remedies = {LEVEL: "more points", SLOPE: "paths that reach well beyond the breakpoint"}
    for name, error, prior in zip(starts, errors, prior_spreads(first), strict=True):
        if error > UNTOLD_SHARE * prior:
            yield (
                f"the survey cannot tell {NOUNS.get(name, f'the loss of {name}')}, so "
                f"{key_of(name)} rests mostly on its earlier value; "
                f"measure {remedies.get(name, 'paths that cross such walls')}"
            )
    for side, is_there in (("before", ~seen.is_far), ("beyond", seen.is_far)):
        if np.isfinite(seen.level_dbm[is_there]).sum() < FEWEST_LEVELS:
            yield f"the survey has too few levels {side} the breakpoint to tell the shadowing there"


def misplaced(seen: Observations, names: list[str]) -> Iterator[str]:
    """Corrections would hide a wrong place or swapped columns, while new APs got wrong values."""
    for name, ap_m, all_dbm in zip(names, seen.aps_m, seen.level_dbm.T, strict=True):
        xy_m, level_dbm = seen.xy_m[~np.isnan(all_dbm)], all_dbm[~np.isnan(all_dbm)]
        if len(level_dbm) < FEWEST_LEVELS:
            continue
        peak_m = np.median(xy_m[np.argsort(level_dbm)[-PEAK_POINTS:]], axis=0)
        there, listed = (_unexplained(xy_m - each_m, level_dbm) for each_m in (peak_m, ap_m))
        if np.linalg.norm(peak_m - ap_m) > MISPLACED_M and there < MISPLACED_SHARE * listed:
            yield (
                f"the levels of {name!r} peak near ({peak_m[0]:.0f}, {peak_m[1]:.0f}) m, but it is "
                f"listed at ({ap_m[0]:.0f}, {ap_m[1]:.0f}) m; if its place or its column is "
                "wrong, so are the fitted values"
            )


def _unexplained(offset_m: Floats, level_dbm: Floats) -> float:
    """The variance that is left if the levels fall with the log of the distance, or stay."""
    spread = np.cov(np.log(np.square(offset_m).sum(axis=1) + ABOVE_M**2), level_dbm)
    return float(spread[1, 1] - min(spread[0, 1], 0) ** 2 / max(spread[0, 0], 1e-12))
