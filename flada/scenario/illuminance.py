"""From a scenario's lamps to the light that they give to see by."""

import numpy as np

from ..arrays import Floats
from .setup import Setup


def flux_lm(setup: Setup) -> Floats:
    """(lamps,) as they are dimmed."""
    lamps = setup.channel_model.light.lamps
    stated_lm = np.array([each.pattern.flux_lm for each in lamps.as_lamps.emitters], float)
    unstated_lm = lamps.power_w * setup.lighting.efficacy_lm_per_w
    return np.where(np.isnan(stated_lm), unstated_lm, lamps.dimming * stated_lm)


def illuminance_lx(setup: Setup, points_m: Floats, *, direct: bool = False) -> Floats:
    """(...) at (..., 3) points."""
    from ..lighting.illuminance import Illumination, Reflectivities  # it loads SciPy

    light = setup.channel_model.light
    reflectivities = Reflectivities(
        ground=setup.lighting.floor_reflectivity,
        ceiling=setup.lighting.ceiling_reflectivity,
        wall=light.settings.wall_reflectivity,
    )
    all_lm = flux_lm(setup)
    lit = np.flatnonzero(all_lm)
    model = Illumination(setup.floor, light.lamps.as_lamps.only(lit), all_lm[lit], reflectivities)
    found_lx = model.illuminance_lx(points_m.reshape(-1, 3), direct=direct)
    return found_lx.reshape(points_m.shape[:-1])
