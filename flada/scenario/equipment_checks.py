"""Warnings of equipment that the model can compute with, but that nobody could build."""

from collections import Counter

import numpy as np

from ..arrays import Floats
from ..channel.bands import BAND_5, band_at, low_edge_mhz, overlaps_mhz
from ..errors import warn_once
from ..problem import NOUNS
from .links import Radio
from .settings import Config, Power
from .site import Site


def check_frequency_plan(radio: Radio) -> None:
    """Of channels whose numbers are labels. A survey does not tell its band."""
    aps = radio.aps
    band = band_at(radio.settings.frequency_ghz)
    if radio.survey or radio.has_standard_channels or not band:
        return
    channels = np.unique(aps.channel).tolist()
    widths_mhz: Floats = np.array([aps.bandwidth_mhz[aps.channel == c].max() for c in channels])
    if band is BAND_5:
        _check_overlap(channels, widths_mhz)
    if not band.has_room_for(widths_mhz):
        warn_once(
            f"the {band.name} band has no room for the WiFi channels in use, "
            f"{_listed(Counter(widths_mhz.tolist()), 'and')}; it holds at most "
            f"{_listed(Counter(band.channels), 'or')}. "
            "Check channel.wifi.frequency_ghz, channel.wifi.reuse and the APs' bandwidth_mhz"
        )


def _check_overlap(channels: list[int], widths_mhz: Floats) -> None:
    """Only at 5 GHz can the standard's numbers be told from labels that count from 0."""
    edges = (low_edge_mhz(BAND_5, *pair) for pair in zip(channels, widths_mhz, strict=True))
    low_mhz = np.array([edge_mhz or np.nan for edge_mhz in edges])
    if len(pairs := np.argwhere(np.triu(overlaps_mhz(low_mhz, widths_mhz) > 0, 1))):
        first, second = (channels[index] for index in pairs[0])
        warn_once(
            f"WiFi channels {first} and {second} overlap at their widths, but different numbers "
            "count as separate channels unless channel.wifi.channels is set"
        )


def check_channel_list(config: Config) -> None:
    wifi = config.channel.wifi
    width_mhz = config.ap.wifi.bandwidth_mhz
    band = band_at(wifi.frequency_ghz)
    firsts: dict[float, int] = {}
    for number in wifi.channels:
        edge_mhz = low_edge_mhz(band, number, width_mhz) if band else None
        if edge_mhz and (first := firsts.setdefault(edge_mhz, number)) != number:
            warn_once(
                f"in channel.wifi.channels, {first} and {number} are one channel at a width of "
                f"{width_mhz:g} MHz"
            )
            return


def check_numbering(site: Site, config: Config, technology: str) -> None:
    """Listed APs without a channel count from 0, whatever numbers the others have."""
    if technology == "wifi" and config.channel.wifi.channels:
        return
    given = {ap.channel for ap in config.ap.listed if ap.technology == technology}
    in_use = set(site.channel[site.aps_of(technology)].tolist())
    reuse = getattr(config.channel, technology).reuse
    if len(in_use) > max(reuse, len(given - {None})):
        warn_once(
            f"the {NOUNS[technology]}s use {len(in_use)} channels, though channel.{technology}."
            f"reuse is {reuse}, since those without a channel count from 0; give each its channel"
        )


def _listed(counts: Counter[float] | Counter[int], joint: str) -> str:
    parts = (f"{count} of {width:g} MHz" for width, count in sorted(counts.items()) if count)
    return f" {joint} ".join(parts)


def check_power(site: Site, power: Power, technology: str) -> None:
    """Even with all of its RUs in use, an AP cannot emit more than it draws."""
    aps = site.aps_of(technology)
    draws = getattr(power, technology)
    lighting_w = draws.illumination_w * site.dimming[aps]
    drawn_w = draws.idle_w + lighting_w + draws.per_ru_w * site.resource_units[aps]
    if (excess := site.power_w[aps] > drawn_w).any():
        first = excess.argmax()
        warn_once(
            f"a {NOUNS[technology]} emits {site.power_w[aps][first]:.3g} W but draws only "
            f"{drawn_w[first]:.3g} W, so bits per joule mean nothing; "
            f"set power.{technology}.idle_w"
        )
