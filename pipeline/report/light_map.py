"""The illuminance all over a floor, and the figures that lighting designers take of it."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flada.arrays import Floats
from flada.scenario.illuminance import flux_lm, illuminance_lx
from flada.scenario.setup import Setup

from ..store.fingerprint import fingerprint
from .floor_cells import Cells, cells_of
from .results import Results

OFFICE_LX, OFFICE_UNIFORMITY = 500, 0.6  # of EN 12464-1, where people read and write


class LightFigures(NamedTuple):
    mean_lx: float = np.nan
    lowest_lx: float = np.nan
    uniformity: float = np.nan


def gives_light(setup: Setup) -> bool:
    return not setup.channel_model.sinr_map and bool(flux_lm(setup).any())


def light_map_lx(setup: Setup, cells: Cells) -> Floats:
    """(y, x); NaN where nobody could stand."""
    found_lx = np.full(cells.is_open.shape, np.nan)
    found_lx[cells.is_open] = illuminance_lx(setup, cells.position_m[cells.is_open])
    return found_lx


def figures_of(light_lx: Floats) -> LightFigures:
    """Of some cells."""
    open_lx = light_lx[~np.isnan(light_lx)]
    if not len(open_lx):
        return LightFigures()
    mean_lx, lowest_lx = float(open_lx.mean()), float(open_lx.min())
    return LightFigures(mean_lx, lowest_lx, lowest_lx / mean_lx if mean_lx else np.nan)


@lru_cache(1)
def light_by_point(results: Results) -> list[LightFigures]:
    """Of each configuration's whole floor."""
    known: dict[str, LightFigures] = {}
    found = []
    for setup in map(results.setup, range(len(results.points))):
        key = fingerprint(setup.channel_model.light, setup.lighting)
        if key not in known:
            known[key] = figures_of(light_map_lx(setup, cells_of(setup)))
        found.append(known[key])
    return found
