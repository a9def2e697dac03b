"""The channels that a scenario's APs may take, and where they lie in the spectrum."""

from collections.abc import Sequence

import numpy as np

from ..channel.bands import BANDS, band_at, low_edge_mhz
from ..errors import InputError
from .settings import Channel, WifiChannel


def channel_numbers(channel: Channel, technology: str) -> Sequence[int]:
    """The standard's numbers if they are given, and else labels that count from 0."""
    if technology == "lifi":
        return range(channel.lifi.reuse)
    numbers = channel.wifi.channels
    if len(set(numbers)) < len(numbers):
        raise InputError(f"channel.wifi.channels has {max(numbers, key=numbers.count)} twice")
    return numbers or range(channel.wifi.reuse)


def checked_low_edge_mhz(wifi: WifiChannel, number: int, width_mhz: float) -> float:
    """Where a WiFi channel begins; NaN if its number is only a label."""
    if not wifi.channels:
        return np.nan
    band = band_at(wifi.frequency_ghz)
    if band is None:
        bands = ", ".join(f"{each.lowest_ghz:g} to {each.highest_ghz:g}" for each in BANDS)
        raise InputError(
            f"channel.wifi.frequency_ghz is {wifi.frequency_ghz:g}; "
            f"allowed with channel.wifi.channels: {bands}"
        )
    low_mhz = low_edge_mhz(band, number, width_mhz)
    if low_mhz is None:
        first_numbers: dict[float | None, int] = {}
        for other in range(1, band.runs[-1][1] + 1):
            first_numbers.setdefault(low_edge_mhz(band, other, width_mhz), other)
        allowed = [str(other) for edge_mhz, other in first_numbers.items() if edge_mhz]
        raise InputError(
            f"the {band.name} band of channel.wifi.frequency_ghz has no channel {number} of "
            f"{width_mhz:g} MHz; allowed at that width: {', '.join(allowed) or 'none'}. "
            "Check channel.wifi.channels and ap.wifi.bandwidth_mhz"
        )
    return low_mhz
