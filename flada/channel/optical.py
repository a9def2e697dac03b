"""Optical DC gains of Lambertian lamps that point straight down."""

import math

import numpy as np

from ..arrays import Floats


def lambertian_order(half_power_angle_deg: float) -> float:
    return -math.log(2) / math.log(math.cos(math.radians(half_power_angle_deg)))


def concentrator_gain(refractive_index: float, fov_deg: float) -> float:
    return (refractive_index / math.sin(math.radians(fov_deg))) ** 2


def line_of_sight_gain(
    lamp_m: Floats,
    receiver_m: Floats,
    normal: Floats,
    half_power_angle_deg: float,
    area_m2: float,
    fov_deg: float,
) -> Floats:
    """Equation (23) without filter and concentrator: (..., lamps) for (..., 3) receivers.

    `lamp_m` is (lamps, 3). `normal` is where each receiver faces; `fov_deg` is a half angle.
    """
    ray = lamp_m - receiver_m[..., None, :]
    distance_m = np.maximum(np.linalg.norm(ray, axis=-1), 1e-9)
    leaving = np.maximum(ray[..., 2] / distance_m, 0)
    arriving = within_view((ray * normal[..., None, :]).sum(axis=-1) / distance_m, fov_deg)
    return lambertian_gain(distance_m**2, leaving, arriving, half_power_angle_deg, area_m2)


def lambertian_gain(
    squared_m2: Floats,
    leaving: Floats,
    arriving: Floats,
    half_power_angle_deg: float,
    area_m2: float,
) -> Floats:
    """From the squared distance, and the cosines of the angles at the lamp and at the receiver."""
    order = lambertian_order(half_power_angle_deg)
    return np.asarray((order + 1) * area_m2 / (2 * np.pi * squared_m2) * leaving**order * arriving)


def signal_a2(gain: Floats, power_w: Floats, responsivity_a_per_w: float, kappa: float) -> Floats:
    """The numerator of (22): the squared photocurrent that carries data."""
    return (responsivity_a_per_w * gain * power_w / kappa) ** 2


def within_view(cosine: Floats, fov_deg: float) -> Floats:
    """The cosines of the rays that arrive within this half angle, and 0 for the others."""
    return np.where(cosine >= math.cos(math.radians(fov_deg)), cosine, 0.0)
