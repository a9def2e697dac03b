"""The light on level surfaces that face up."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..channel.optical import Lamps, line_of_sight_gain
from ..channel.walls import is_clear
from ..floor.floor import Floor
from .enclosure import UP, Enclosure, enclosure_of

LEFT_OUT_SHARE = 1e-4  # of the lamps' flux, that may still be under way when the bounces end
BLOCK_POINTS, BLOCK_LAMPS = 2_000, 32


class Reflectivities(NamedTuple):
    ground: float
    ceiling: float
    wall: float


@dataclass(frozen=True, eq=False)
class Illumination:
    floor: Floor
    lamps: Lamps
    flux_lm: Floats  # (lamps,) each above 0
    reflectivities: Reflectivities

    def illuminance_lx(self, points_m: Floats, *, direct: bool) -> Floats:
        """(points,) at (points, 3); 0 off the floor."""
        found_lx = np.zeros(len(points_m))
        lit = np.flatnonzero(self.floor.contains(points_m) & bool(len(self.flux_lm)))
        for first in range(0, len(lit), BLOCK_POINTS):
            rows = lit[first : first + BLOCK_POINTS]
            found_lx[rows] = self._direct_lx(points_m[rows])
            if not direct:
                found_lx[rows] += self._enclosure.at_points_lx(self._exitance_lx, points_m[rows])
        return found_lx

    def _direct_lx(self, points_m: Floats) -> Floats:
        gain = line_of_sight_gain(self.lamps, points_m, UP, area_m2=1.0, fov_deg=90.0)
        gain *= is_clear(self.floor.barriers.opaque_m, points_m, self.lamps.position_m)
        return gain @ self.flux_lm

    @cached_property
    def _enclosure(self) -> Enclosure:
        return enclosure_of(self.floor)

    @cached_property
    def _exitance_lx(self) -> Floats:
        """(patches,) the flux that each m² sends back, over all bounces."""
        enclosure = self._enclosure
        patches = enclosure.patches
        count = len(self.flux_lm)
        blocks = np.array_split(np.arange(count), math.ceil(count / BLOCK_LAMPS))
        direct_lm = sum(
            self.flux_lm[own] @ enclosure.first_shares(self.lamps.only(own)) for own in blocks
        )
        reflectivity = patches.by_surface(*self.reflectivities)
        bounced_lm = reflectivity * direct_lm
        sent_lm = bounced_lm.copy()
        while bounced_lm.sum() > LEFT_OUT_SHARE * self.flux_lm.sum():
            bounced_lm = reflectivity * (bounced_lm @ enclosure.form_factors)
            sent_lm += bounced_lm
        # Each patch got few rays. Gathering once more evens that out, for the points beside it.
        rough_lx = sent_lm / patches.area_m2
        place = patches.centre_m, patches.normal
        reflected_lx = enclosure.gathered_lx(rough_lx, *place, enclosure.form_factors)
        return np.asarray(reflectivity * (direct_lm / patches.area_m2 + reflected_lx))
