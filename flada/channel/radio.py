"""Indoor WiFi propagation with a breakpoint, after the IEEE 802.11 TGn channel models."""

import numpy as np

from ..arrays import Floats

# Free-space loss means nothing inside the antenna's near field.
NEAREST_M = 0.1


def distances_m(device_m: Floats, ap_m: Floats) -> Floats:
    """(..., APs) between (..., 3) devices and (APs, 3)."""
    return np.asarray(np.linalg.norm(ap_m - device_m[..., None, :], axis=-1))


def path_loss_db(
    distance_m: Floats, frequency_ghz: float, breakpoint_m: float, slope_db_per_decade: float
) -> Floats:
    """Free space up to the breakpoint, and `slope_db_per_decade` in all beyond it."""
    near = np.clip(distance_m, NEAREST_M, breakpoint_m)
    far = np.maximum(distance_m / breakpoint_m, 1.0)
    free_space = 20 * np.log10(near * frequency_ghz * 1e9) - 147.5
    return np.asarray(free_space + slope_db_per_decade * np.log10(far))


def rician_power(k_factor: Floats, noise: Floats) -> Floats:
    """|I|² of (26), with mean 1, from (..., 2) standard normal noise. K = 0 is Rayleigh."""
    spread = np.sqrt(0.5 / (k_factor + 1))
    direct = np.sqrt(k_factor / (k_factor + 1))
    return np.asarray((direct + spread * noise[..., 0]) ** 2 + (spread * noise[..., 1]) ** 2)


def from_db(level_db: Floats | float) -> Floats:
    """A power ratio from dB, or milliwatts from dBm."""
    return np.asarray(10 ** (np.asarray(level_db) / 10))
