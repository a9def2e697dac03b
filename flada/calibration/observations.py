"""A survey's levels, beside what the model needs to know of the path to each."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..channel import radio
from ..channel.materials import MATERIAL_NAMES, NO_MATERIAL
from ..channel.survey import Survey
from ..channel.walls import wall_loss_db
from ..errors import InputError, warn_once
from ..floor.positions import at_height_m
from ..scenario.building import material_losses_db
from ..scenario.inputs import Inputs
from ..scenario.measurements.survey import load_survey, signal_columns_among
from ..scenario.scenario import Scenario, config_of, setup_of
from ..scenario.settings import Survey as SurveyKeys

FEWEST_POINTS, FEWEST_LEVELS = 5, 10
LEVEL, SLOPE, WALL = "extra_loss_db", "slope_db_per_decade", "wall_loss_db"


class Observations(NamedTuple):
    """The model's level is `base_dbm` less `exposure @ values`."""

    aps_m: Floats  # (APs, 2)
    xy_m: Floats  # (points, 2)
    level_dbm: Floats  # (points, APs) NaN if not heard
    base_dbm: Floats  # (points, APs)
    exposure: Floats  # (points, APs, values) such as the number of walls on the path
    is_far: Bools  # (points, APs) beyond the breakpoint

    def only(self, points: Bools) -> "Observations":
        aps_m, *columns = self
        return Observations._make([aps_m, *(column[points] for column in columns)])

    def mean_dbm(self, values: Floats) -> Floats:
        return np.asarray(self.base_dbm - self.exposure @ values)


def key_of(name: str) -> str:
    """Of one of those values, or of a material."""
    return f"channel.wifi.{'material_loss_db.' * (name in MATERIAL_NAMES)}{name}"


def read_levels(
    scenario: Scenario, file: str, keys: SurveyKeys
) -> tuple[list[str], Floats, Floats]:
    """The APs that were heard, the (points, 2) places, and the (points, APs) levels."""
    setup = setup_of(scenario)
    known = [setup.site.names[ap] for ap in setup.site.aps_of("wifi")]
    if not keys.signal_columns and not keys.ap_column:
        found = signal_columns_among(Inputs(), file, keys, known)
        keys = replace(keys, signal_columns=found)
    measured, scans = load_survey(Inputs(), file, keys, list(setup.floor.size_m))
    xy_m, level_dbm = _by_point(scans)
    is_heard = dict(zip(measured["wifi"], np.isfinite(level_dbm).sum(axis=0), strict=True))
    names = [name for name in known if is_heard.get(name)]
    for left_out, cause in (
        ([name for name in is_heard if name not in known], "the scenario has no such WiFi AP"),
        ([name for name in known if name not in names], "the survey has no level of theirs"),
    ):
        if left_out:
            some = ", ".join(map(repr, left_out[:5])) + ", ..." * (len(left_out) > 5)
            warn_once(f"{Path(file)}: the fit leaves out {some}, since {cause}")
    level_dbm = level_dbm[:, [measured["wifi"].index(name) for name in names]]
    count = np.isfinite(level_dbm).sum()
    points = np.isfinite(level_dbm).any(axis=1).sum()
    if points < FEWEST_POINTS or count < FEWEST_LEVELS:
        raise InputError(
            f"{Path(file)}: {count} levels of the scenario's APs at {points} points; a fit needs "
            f"{FEWEST_LEVELS} or more, at {FEWEST_POINTS} points or more"
        )
    return names, xy_m, level_dbm


def _by_point(scans: Survey) -> tuple[Floats, Floats]:
    """Of several scans at a point, the mean in dB, if at least half of them heard the AP."""
    xy_m, point = np.unique(scans.xy_m, axis=0, return_inverse=True)
    is_heard = np.isfinite(scans.power_dbm)
    heard, sum_dbm = np.zeros((2, len(xy_m), is_heard.shape[1]))
    np.add.at(heard, point, is_heard)
    np.add.at(sum_dbm, point, np.where(is_heard, scans.power_dbm, 0))
    counts = 2 * heard >= np.bincount(point)[:, None]
    return xy_m, np.where(counts, sum_dbm / np.maximum(heard, 1), np.nan)


def observe(
    scenario: Scenario, names: list[str], xy_m: Floats, level_dbm: Floats
) -> tuple[Observations, dict[str, float]]:
    """With the scenario's own values by name, in the order of the exposures.

    A material is among them if some wall takes its loss from it.
    """
    config, setup = config_of(scenario), setup_of(scenario)
    wifi = config.channel.wifi
    aps = setup.site.only(np.array([setup.site.names.index(name) for name in names]))
    point_m = at_height_m(xy_m, setup.floor.device_height_m)
    distance_m = radio.distances_m(point_m, aps.position_m)
    level_db, sloped_db = (
        radio.path_loss_db(distance_m, wifi.frequency_ghz, wifi.breakpoint_m, slope)
        for slope in (0, 1)
    )
    starts = {LEVEL: wifi.extra_loss_db, SLOPE: wifi.slope_db_per_decade}
    exposures = [np.ones_like(distance_m), sloped_db - level_db]

    walls = setup.floor.barriers
    losses_db = {WALL: wifi.wall_loss_db} | material_losses_db(wifi)
    for name, material in zip(losses_db, [NO_MATERIAL, *range(len(MATERIAL_NAMES))], strict=True):
        own = ~walls.has_own_loss & (walls.material == material)
        if own.any():
            starts[name] = losses_db[name]
            exposures.append(
                wall_loss_db(walls._replace(loss_db=1.0 * own), point_m, aps.position_m)
            )
    level_db += wall_loss_db(walls.only(walls.has_own_loss), point_m, aps.position_m)
    base_dbm = 10 * np.log10(1000 * aps.power_w) + aps.gain_dbi - level_db
    is_far = distance_m > wifi.breakpoint_m
    exposure = np.stack(exposures, axis=-1)
    return Observations(aps.position_m[:, :2], xy_m, level_dbm, base_dbm, exposure, is_far), starts
