"""How many WiFi channels fit into each band without overlap.

The counts follow the channels of IEEE 802.11, where regulators allow the most: channels 1 to 13 at
2.4 GHz, 36 to 165 at 5 GHz, and all of the 6 GHz band.
"""

from typing import NamedTuple

from ..arrays import Floats


class Band(NamedTuple):
    name: str
    lowest_ghz: float
    highest_ghz: float
    channels: dict[int, int]  # by width in MHz

    def has_room_for(self, widths_mhz: Floats) -> bool:
        """For channels of these widths side by side. A wide one takes the place of narrow ones."""
        return all((widths_mhz // width).sum() <= count for width, count in self.channels.items())


BANDS = (
    Band("2.4 GHz", 2.4, 2.5, {20: 4, 40: 2, 80: 0}),
    Band("5 GHz", 5.0, 5.925, {20: 25, 40: 12, 80: 6, 160: 2, 320: 0}),
    Band("6 GHz", 5.925, 7.125, {20: 59, 40: 29, 80: 14, 160: 7, 320: 3}),
)
RUNS_AT_5_GHZ = ((36, 64), (100, 144), (149, 177))  # the first and the last channel's number


def band_at(frequency_ghz: float) -> Band | None:
    found = (band for band in BANDS if band.lowest_ghz <= frequency_ghz <= band.highest_ghz)
    return next(found, None)


def span_mhz(number: int, width_mhz: float) -> tuple[float, float] | None:
    """Where the 5 GHz channel of this width lies that holds this number; None if there is none.

    Wide channels are fixed blocks, counted from the start of each run of 20 MHz channels.
    """
    for first, last in RUNS_AT_5_GHZ:
        if first <= number <= last:
            start_mhz = 5_000 + 5 * first - 10
            low_mhz = start_mhz + width_mhz * ((5_000 + 5 * number - start_mhz) // width_mhz)
            return low_mhz, low_mhz + width_mhz
    return None
