"""Optical DC gains from lamps to detectors."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .emitters import Emitter


class Lamps(NamedTuple):
    position_m: Floats  # (lamps, 3)
    emitters: Sequence[Emitter]

    def only(self, chosen: Ints) -> "Lamps":
        return Lamps(self.position_m[chosen], [self.emitters[lamp] for lamp in chosen])

    def relative(self, direction: Floats) -> Floats:
        """(..., lamps) each one's relative intensity along (..., lamps, 3) unit vectors."""
        groups: dict[Emitter, list[int]] = {}
        for lamp, emitter in enumerate(self.emitters):
            groups.setdefault(emitter, []).append(lamp)
        if len(groups) == 1:  # as a rule, and it saves two copies
            return self.emitters[0].relative(direction)
        found = np.empty(direction.shape[:-1])
        for emitter, group in groups.items():
            found[..., group] = emitter.relative(direction[..., group, :])
        return found


def concentrator_gain(refractive_index: float, fov_deg: float) -> float:
    return (refractive_index / math.sin(math.radians(fov_deg))) ** 2


def line_of_sight_gain(
    lamps: Lamps, receiver_m: Floats, normal: Floats, area_m2: float, fov_deg: float
) -> Floats:
    """Equation (23) without filter and concentrator: (..., lamps) for (..., 3) receivers.

    `normal` is where each receiver faces; `fov_deg` is a half angle.
    """
    ray = lamps.position_m - receiver_m[..., None, :]
    distance_m = np.maximum(np.linalg.norm(ray, axis=-1), 1e-9)
    arriving = within_view((ray * normal[..., None, :]).sum(axis=-1) / distance_m, fov_deg)
    leaving = lamps.relative(ray / -distance_m[..., None])
    directivity = np.array([emitter.pattern.directivity for emitter in lamps.emitters])
    return path_gain(distance_m**2, directivity, leaving, arriving, area_m2)


def path_gain(
    squared_m2: Floats,
    directivity: Floats | float,
    leaving: Floats,
    arriving: Floats,
    area_m2: float,
) -> Floats:
    """From the squared distance, the lamp's relative intensity, and the cosine at the receiver."""
    return np.asarray(directivity * area_m2 / (4 * np.pi * squared_m2) * leaving * arriving)


def signal_a2(gain: Floats, power_w: Floats, responsivity_a_per_w: float, kappa: float) -> Floats:
    """The numerator of (22): the squared photocurrent that carries data."""
    return (responsivity_a_per_w * gain * power_w / kappa) ** 2


def within_view(cosine: Floats, fov_deg: float) -> Floats:
    """The cosines of the rays that arrive within this half angle, and 0 for the others."""
    return np.where(cosine >= math.cos(math.radians(fov_deg)), cosine, 0.0)
