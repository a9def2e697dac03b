"""`calibrate`: a scenario whose WiFi follows a survey."""

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..channel.materials import MATERIALS
from ..errors import InputError, warn_once
from ..scenario.checks import checked_setup
from ..scenario.measurements.corrections import corrections_text
from ..scenario.scenario import Scenario, config_of, scenario_from, setup_of
from ..scenario.settings import Config, Survey
from ..scenario.typed import build, merged, normalise
from ..streams import stream
from .observations import Observations, key_of, observe, read_levels

FOLDS = 5
TOGETHER_M = 2.0  # the points of such a square are left out together, since they are much alike


@dataclass(frozen=True)
class Calibration:
    """What `calibrate` returns. `print` shows it in words.

    Errors are root mean squares, over the levels that were heard. Each level is predicted by a fit
    that left out its point.

    Attributes:
        scenario: the `Scenario` with the fitted values, and with the corrections for surveyed APs.
        error_db: the error of that scenario.
        error_before_db: that of the scenario that was given.
        error_uncorrected_db: that without the corrections, which is about what a new AP can expect.
        levels: a dict of arrays, ready for `pandas.DataFrame`, with a row for each point and
            surveyed AP: `ap`, `x_m`, `y_m`, `measured_dbm` (NaN if not heard), and the predictions
            `before_dbm`, `uncorrected_dbm` and `after_dbm`.
        answer: all that in words, with the fitted values.
    """

    scenario: Scenario
    error_db: float
    error_before_db: float
    error_uncorrected_db: float
    levels: dict[str, Any] = field(repr=False)
    answer: str = field(repr=False)

    def __str__(self) -> str:
        return self.answer


def calibrate(scenario: Scenario, survey: str | os.PathLike[str], **keys: Any) -> Calibration:
    """Fit the WiFi model to measured levels.

    The level, the slope, the walls' losses and the shadowing are fitted, and hold for new APs too.
    The map of each surveyed AP is also corrected near the surveyed points. A value that the survey
    cannot tell gets a warning.

    Args:
        scenario: a `Scenario` with the walls, and with the surveyed APs at their places.
        survey: the path of a table with the columns `x` and `y`, and a column of dBm named for each
            AP. An empty cell means that the AP was not heard.
        **keys: keys of the branch `survey`, for a table of another shape, such as
            `not_heard_dbm=-200`.

    Returns:
        A `Calibration`.
    """
    from .doubts import doubts, misplaced  # they load SciPy
    from .kriging import krige
    from .regression import regress

    if not isinstance(survey, str | os.PathLike):
        raise InputError(f"survey must be a path, not {type(survey).__name__}")
    given = _modelled(scenario)
    table_keys = build(Survey, scenario.settings["survey"] | normalise(Survey, keys, "survey"))
    names, xy_m, level_dbm = read_levels(given, os.fspath(survey), table_keys)
    seen, starts = observe(given, names, xy_m, level_dbm)
    site = setup_of(given).site
    aps = [site.names.index(name) for name in names]

    first = np.array(list(starts.values()))
    fit = regress(seen, first)
    for message in (*misplaced(seen, names), *doubts(seen, fit, starts)):
        warn_once(message)
    values = dict(zip(starts, fit.values.round(2).tolist(), strict=True))
    surveyed = dict(zip(names, krige(seen, fit), strict=True))
    wifi = {name: value for name, value in values.items() if name not in MATERIALS} | {
        "material_loss_db": {name: value for name, value in values.items() if name in MATERIALS},
        "shadowing_db": fit.shadowing_db.round(2).tolist(),
        "corrections": corrections_text(surveyed),
        "corrections_file": None,
    }

    uncorrected_dbm, after_dbm = _cross_validated_dbm(seen, first, config_of(given).seed)
    tables_dbm = {
        "before_dbm": given.signal_dbm(xy_m)[:, aps],
        "uncorrected_dbm": uncorrected_dbm,
        "after_dbm": after_dbm,
    }
    before_db, uncorrected_db, after_db = (
        float(np.sqrt(np.nanmean((each - level_dbm) ** 2))) for each in tables_dbm.values()
    )
    x_m, y_m = xy_m.repeat(len(names), axis=0).T
    levels = {"ap": np.tile(names, len(xy_m)), "x_m": x_m, "y_m": y_m}
    levels["measured_dbm"] = level_dbm.ravel()
    levels |= {column: each.ravel() for column, each in tables_dbm.items()}
    earlier = config_of(given).channel.wifi
    heard = np.isfinite(level_dbm).sum()
    shadowing_db = fit.shadowing_db.round(1).tolist()
    lines = [
        f"On points left out, the error is {after_db:.1f} dB. It was {before_db:.1f} dB.",
        f"Without the corrections, as for a new AP, it is {uncorrected_db:.1f} dB.",
        f"The fit is for {earlier.frequency_ghz:g} GHz. The survey has {len(xy_m):,} points and "
        f"{len(names):,} APs, with {heard:,} of {level_dbm.size:,} levels heard.",
        *(f"  {key_of(name)}: {starts[name]:.1f} -> {values[name]:.1f}" for name in starts),
        f"  {key_of('shadowing_db')}: {earlier.shadowing_db} -> {shadowing_db}",
    ]
    fitted = _changed(given, {"channel": {"wifi": wifi}})
    return Calibration(fitted, after_db, before_db, uncorrected_db, levels, "\n".join(lines))


def _cross_validated_dbm(seen: Observations, starts: Floats, seed: int) -> tuple[Floats, Floats]:
    """(points, APs) from fits that left each point out: without and with the corrections."""
    from .kriging import krige
    from .regression import regress

    uncorrected_dbm, after_dbm = np.empty((2, *seen.level_dbm.shape))
    fold = _folds(seen, seed)
    for left_out in (fold == number for number in np.unique(fold)):
        kept = seen.only(~left_out)
        fit = regress(kept, starts)
        uncorrected_dbm[left_out] = seen.only(left_out).mean_dbm(fit.values)
        corrections_db = [each.at_db(seen.xy_m[left_out]) for each in krige(kept, fit)]
        after_dbm[left_out] = uncorrected_dbm[left_out] + np.transpose(corrections_db)
    return uncorrected_dbm, after_dbm


def _modelled(scenario: Scenario) -> Scenario:
    """With the model in place of a survey that it replays."""
    setup = setup_of(scenario)
    model = setup.channel_model
    if model.sinr_map:
        raise InputError("sinr_map.file replaces the model that would be fitted; leave it out")
    if model.radio.own:
        raise InputError(
            "channel.wifi.function changes the model that would be fitted; leave it out"
        )
    if not len(model.radio.aps.channel) or np.isnan(model.radio.aps.position_m).any():
        raise InputError("a fit needs each surveyed WiFi AP in ap.listed, with its position_m")
    if not model.radio.survey:
        return scenario
    names = iter(setup.site.names)
    listed = scenario.settings["ap"]["listed"]
    named = [ap | {"name": next(names)} if ap["technology"] == "wifi" else ap for ap in listed]
    return _changed(scenario, {"ap": {"listed": named}, "survey": vars(Survey())})


def _changed(scenario: Scenario, changes: dict[str, Any]) -> Scenario:
    """As `replace`, but without warnings of keys that have no effect."""
    settings = merged(scenario.settings, changes)
    config = build(Config, settings | {"survey": changes.get("survey", settings["survey"])})
    return scenario_from(config, checked_setup(config, setup_of(scenario).inputs))


def _folds(seen: Observations, seed: int) -> Ints:
    """(points,) each with some levels that were heard."""
    is_heard = ~np.isnan(seen.level_dbm).all(axis=1)
    _, square = np.unique(seen.xy_m // TOGETHER_M, axis=0, return_inverse=True)
    if len(np.unique(square[is_heard])) < FOLDS:
        square = np.arange(len(square))
    order = stream(seed, 0, "folds").permutation(square.max() + 1)
    order = order[np.argsort(~np.isin(order, square[is_heard]), kind="stable")]
    return np.asarray(np.argsort(order)[square] % FOLDS)
