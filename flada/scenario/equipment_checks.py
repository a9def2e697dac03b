"""Warnings of equipment that the model can compute with, but that nobody could build."""

from collections import Counter

import numpy as np

from ..arrays import Floats
from ..channel.bands import band_at
from ..errors import warn_once
from .links import Radio
from .settings import Power
from .site import Site

NOUNS = {"wifi": "WiFi AP", "lifi": "lamp"}


def check_channel_plan(radio: Radio) -> None:
    """A survey does not tell its band."""
    aps = radio.aps
    if radio.survey or not (band := band_at(radio.settings.frequency_ghz)):
        return
    widths_mhz: Floats = np.array(
        [aps.bandwidth_mhz[aps.channel == channel].max() for channel in np.unique(aps.channel)]
    )
    if not band.has_room_for(widths_mhz):
        warn_once(
            f"the {band.name} band has no room for the WiFi channels in use, "
            f"{_listed(Counter(widths_mhz.tolist()), 'and')}; it holds at most "
            f"{_listed(Counter(band.channels), 'or')}. "
            "Check channel.wifi.frequency_ghz, channel.wifi.reuse and the APs' bandwidth_mhz"
        )


def _listed(counts: Counter[float] | Counter[int], joint: str) -> str:
    parts = (f"{count} of {width:g} MHz" for width, count in sorted(counts.items()) if count)
    return f" {joint} ".join(parts)


def check_power(site: Site, power: Power, technology: str) -> None:
    """Even with all of its RUs in use, an AP cannot emit more than it draws."""
    aps = site.aps_of(technology)
    draws = getattr(power, technology)
    drawn_w = draws.idle_w + draws.illumination_w + draws.per_ru_w * site.resource_units[aps]
    if (excess := site.power_w[aps] > drawn_w).any():
        first = excess.argmax()
        warn_once(
            f"a {NOUNS[technology]} emits {site.power_w[aps][first]:.3g} W but draws only "
            f"{drawn_w[first]:.3g} W, so bits per joule mean nothing; "
            f"set power.{technology}.idle_w"
        )
