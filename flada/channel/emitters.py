"""How a lamp spreads its light: its pattern, and how it is aimed.

In a pattern's own axes, the lamp points down along -z. The angle γ is measured from there, and the
angle C from x towards y, as in the photometry of type C.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ..arrays import Floats


class Pattern(Protocol):
    @property
    def directivity(self) -> float:
        """Its highest intensity, over that of the same flux spread evenly in all directions."""

    @property
    def flux_lm(self) -> float | None:
        """None if it is only a shape."""

    def relative(self, direction: Floats) -> Floats:
        """(...) the intensity along (..., 3) unit vectors, as a share of the highest."""

    def highest_relative(self, gamma_rad: Floats) -> Floats:
        """An upper limit of that share at this angle γ, and at any larger one."""


@dataclass(frozen=True, eq=False)
class Lambertian:
    half_power_angle_deg: float

    @property
    def order(self) -> float:
        return -math.log(2) / math.log(math.cos(math.radians(self.half_power_angle_deg)))

    @property
    def directivity(self) -> float:
        return 2 * (self.order + 1)

    @property
    def flux_lm(self) -> None:
        return None

    def relative(self, direction: Floats) -> Floats:
        return np.asarray(np.maximum(-direction[..., 2], 0) ** self.order)

    def highest_relative(self, gamma_rad: Floats) -> Floats:
        return np.asarray(np.maximum(np.cos(gamma_rad), 0) ** self.order)


@dataclass(frozen=True, eq=False)
class Photometry:
    """Measured intensities, which are linear in both angles between them, and 0 beyond them."""

    c_rad: Floats  # (planes,) rising from 0 to 2π
    gamma_rad: Floats  # (angles,) rising
    intensity_cd: Floats  # (planes, angles)

    @cached_property
    def flux_lm(self) -> float:
        """The exact integral of that."""
        gamma_rad = self.gamma_rad
        ring_cd = np.trapezoid(self.intensity_cd, self.c_rad, axis=0)
        slope_cd = np.diff(ring_cd) / np.diff(gamma_rad)
        by_parts_lm = slope_cd * np.diff(np.sin(gamma_rad)) - np.diff(ring_cd * np.cos(gamma_rad))
        return float(by_parts_lm.sum())

    @cached_property
    def peak_cd(self) -> float:
        return float(self.intensity_cd.max())

    @property
    def directivity(self) -> float:
        return 4 * math.pi * self.peak_cd / self.flux_lm

    def relative(self, direction: Floats) -> Floats:
        from scipy.interpolate import interpn

        c_rad = np.arctan2(direction[..., 1], direction[..., 0]) % math.tau
        gamma_rad = np.arccos(np.clip(-direction[..., 2], -1, 1))
        grid, angles = (self.c_rad, self.gamma_rad), np.stack([c_rad, gamma_rad], axis=-1)
        found_cd = interpn(grid, self.intensity_cd, angles, bounds_error=False, fill_value=0.0)
        return np.asarray(found_cd.reshape(c_rad.shape) / self.peak_cd)

    def highest_relative(self, gamma_rad: Floats) -> Floats:
        from_here_on_cd = np.maximum.accumulate(self.intensity_cd.max(axis=0)[::-1])[::-1]
        return np.interp(gamma_rad, self.gamma_rad, from_here_on_cd / self.peak_cd, right=0.0)


@dataclass(frozen=True, eq=False)
class Emitter:
    """A pattern that is turned about its axis, and then tilted towards an azimuth."""

    pattern: Pattern
    turn_deg: float = 0.0
    tilt_deg: float = 0.0
    azimuth_deg: float = 0.0

    def relative(self, direction: Floats) -> Floats:
        """As the pattern's, in the axes of the room."""
        is_aimed = self.turn_deg or self.tilt_deg
        # Without BLAS, whose rounding depends on how many drops are drawn together.
        own = np.einsum("...k,kl->...l", direction, self._axes) if is_aimed else direction
        return self.pattern.relative(own)

    def highest_relative(self, from_down_rad: Floats) -> Floats:
        """As the pattern's, for an angle from straight down."""
        gamma_rad = np.maximum(from_down_rad - math.radians(self.tilt_deg), 0)
        return self.pattern.highest_relative(gamma_rad)

    @cached_property
    def _axes(self) -> Floats:
        """(3, 3) the pattern's axes as columns."""
        from scipy.spatial.transform import Rotation

        angles_deg = self.turn_deg - self.azimuth_deg, -self.tilt_deg, self.azimuth_deg
        return np.asarray(Rotation.from_euler("zyz", angles_deg, degrees=True).as_matrix())
