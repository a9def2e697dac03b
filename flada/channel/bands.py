"""The WiFi bands: where their channels lie, and how many fit into each without overlap.

The counts follow the channels of IEEE 802.11, where regulators allow the most: channels 1 to 13 at
2.4 GHz, 36 to 165 at 5 GHz, and all of the 6 GHz band.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats


class Band(NamedTuple):
    name: str
    lowest_ghz: float
    highest_ghz: float
    channels: dict[int, int]  # by width in MHz
    start_mhz: int  # the centre of a channel lies 5 MHz above this for each of its number
    runs: tuple[tuple[int, int], ...]  # of 20 MHz channels: the first and the last one's number

    def has_room_for(self, widths_mhz: Floats) -> bool:
        """For channels of these widths side by side. A wide one takes the place of narrow ones."""
        return all((widths_mhz // width).sum() <= count for width, count in self.channels.items())


BAND_2_4 = Band("2.4 GHz", 2.4, 2.5, {20: 4, 40: 2, 80: 0}, 2407, ((1, 13),))
BAND_5 = Band(
    "5 GHz",
    5.0,
    5.925,
    {20: 25, 40: 12, 80: 6, 160: 2, 320: 0},
    5000,
    ((36, 64), (100, 144), (149, 177)),
)
BAND_6 = Band("6 GHz", 5.925, 7.125, {20: 59, 40: 29, 80: 14, 160: 7, 320: 3}, 5950, ((1, 233),))
BANDS = (BAND_2_4, BAND_5, BAND_6)


def band_at(frequency_ghz: float) -> Band | None:
    found = (band for band in BANDS if band.lowest_ghz <= frequency_ghz <= band.highest_ghz)
    return next(found, None)


def low_edge_mhz(band: Band, number: int, width_mhz: float) -> float | None:
    """Where the standard's channel of this number and width begins; None if there is none.

    The number is that of its primary 20 MHz, or above 2.4 GHz also that of its centre.
    """
    centre_mhz = band.start_mhz + 5 * number
    for first, last in band.runs:
        if not first <= number <= last or not band.channels.get(int(width_mhz)) or width_mhz % 20:
            continue
        if band is BAND_2_4:
            # The secondary channel of 40 MHz lies towards the middle of the band.
            return centre_mhz - 10 - (width_mhz - 20) * (number > (first + last) / 2)
        # Wide channels are fixed blocks, counted from the start of the run.
        start_mhz = band.start_mhz + 5 * first - 10
        if (number - first) % 4 == 0:
            low_mhz = centre_mhz - (centre_mhz - start_mhz) % width_mhz
        else:
            low_mhz = centre_mhz - width_mhz / 2
        # Channels of 320 MHz come in two sets, which lie 160 MHz apart.
        is_block = (low_mhz - start_mhz) % min(width_mhz, 160) == 0
        if is_block and start_mhz <= low_mhz <= band.start_mhz + 5 * last + 10 - width_mhz:
            return low_mhz
    return None


def overlaps_mhz(low_mhz: Floats, width_mhz: Floats) -> Floats:
    """(channels, channels) how much of the spectrum each pair has in common."""
    high_mhz = low_mhz + width_mhz
    common_mhz = np.minimum.outer(high_mhz, high_mhz) - np.maximum.outer(low_mhz, low_mhz)
    return np.asarray(np.maximum(common_mhz, 0))
