"""Adaptive modulation and coding: from SINR to the rate of one resource unit."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats

# MCS 0 (BPSK 1/2) to 13 (4096-QAM 5/6) of IEEE 802.11be.
EFFICIENCY_BIT_PER_S_HZ = (1 / 2, 1, 3 / 2, 2, 3, 4, 9 / 2, 5, 6, 20 / 3, 15 / 2, 25 / 3, 9, 10)
LOWEST_SINR_DB = (2.0, 5.0, 9.0, 11.0, 15.0, 18.0, 20.0, 25.0, 29.0, 31.0, 34.0, 36.0, 39.0, 42.0)
# Million symbols a second in one resource unit: the paper's 2 MHz, or 24 tones every 13.6 µs.
SYMBOL_RATE_MHZ = {"paper": 2.0, "802.11ax": 24 / 13.6}
# 26-tone resource units by channel width in MHz, in IEEE 802.11ax and be.
STANDARD_UNITS = {20.0: 9, 40.0: 18, 80.0: 37, 160.0: 74, 320.0: 148}


def rate_per_ru_mbps(
    sinr_db: Floats,
    symbol_rate_mhz: float = SYMBOL_RATE_MHZ["paper"],
    lowest_sinr_db: Sequence[float] = LOWEST_SINR_DB,
    efficiency_bit_per_s_hz: Sequence[float] = EFFICIENCY_BIT_PER_S_HZ,
) -> Floats:
    """Equation (25) with the best MCS that each SINR supports; 0 below the lowest."""
    rates = symbol_rate_mhz * np.array([0.0, *efficiency_bit_per_s_hz])
    return rates[np.searchsorted(lowest_sinr_db, sinr_db, side="right")]


def resource_units(bandwidth_mhz: float) -> int:
    """The standard's count for a standard width; else 9 for every 20 MHz, rounded down."""
    return STANDARD_UNITS.get(bandwidth_mhz, int(bandwidth_mhz * 9 / 20))
