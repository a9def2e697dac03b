"""The signal from every spot to every user of the search's drops, worked out once."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Records
from ...channel.radio import from_db
from ...models.scenes import Scene
from ...scenario.setup import Setup
from ...scenario.site import Transmitters
from ...streams import stream
from ..monitor import Monitor
from ..sample import Sample
from .state import LINK

Batches = Iterator[tuple[Ints, Ints, Floats]]  # spots, users, and the (users, spots) SNR in dB


class SignalParams(NamedTuple):
    """These trade the surrogate's accuracy against its time and memory. Not tuned."""

    faint_db: float = 12.0
    """A signal this far under the weakest link's SINR is left out, even as interference."""
    formula_steps_db: Floats = np.arange(-40.0, 60.0, 1.5)
    """Capacity formulas are taken in these steps."""
    least_share: float = 0.02
    """The steps begin where a lone user gets this share of a mean demand."""
    patch_m: float = 0.5
    """For reflections, the patches of wall are at least this large."""
    spots_a_batch: int = 100
    """Of WiFi, and twice as many of lamps."""
    tile_m: float = 5.0
    """A batch of lamps lies in one such square, so that few users are in its range."""


SIGNALS = SignalParams()


class Signals(NamedTuple):
    """Spots are the APs of a setup that has one at every spot."""

    links: Records  # by spot, and then by user; users are numbered through all drops
    lowest_sinr: Floats  # (steps,) as ratios
    ru_mbps: Floats  # (spots, 1 + steps) of one RU, without carrier sense; first, no link


def signals_of(full_setup: Setup, sample: Sample, monitor: Monitor) -> Signals:
    lowest_db, ru_mbps = _rate_table(full_setup, float(sample.demand_mbps.mean()))
    faintest_db = lowest_db[0] - SIGNALS.faint_db
    batches = []
    drops = zip(sample.drops, sample.position_m, strict=True)
    scenes = [full_setup.channel_model.scene(drop, at_m[None]) for drop, at_m in drops]
    radio = _radio_db(full_setup, sample, scenes)
    for signals in (radio, _light_db(full_setup, sample, scenes, faintest_db)):
        for spots, users, snr_db in signals:
            monitor.check()
            column, row = np.nonzero(faintest_db <= snr_db.T)
            links = np.zeros(len(row), LINK)
            links["spot"] = spots[column]
            links["user"] = users[row]
            # Over the noise of one MHz, so that signals of unlike widths can be added up.
            links["signal"] = from_db(snr_db[row, column])
            links["signal"] *= full_setup.site.bandwidth_mhz[spots[column]]
            batches.append(links[sample.demand_mbps.ravel()[links["user"]] > 0])
    links = np.concatenate(batches)
    return Signals(links[np.argsort(links["spot"], kind="stable")], from_db(lowest_db), ru_mbps)


def _rate_table(full_setup: Setup, mean_demand_mbps: float) -> tuple[Floats, Floats]:
    rules = full_setup.rules
    site = rules.site
    steps_db = np.array(rules.mcs.lowest_sinr_db, float)
    if not rules.uses_schemes.all() or not len(steps_db):
        steps_db = np.union1d(steps_db, SIGNALS.formula_steps_db)
    ru_mbps = rules.unshared_rates_mbps(np.tile(steps_db[:, None], len(site.names)))
    lone_mbps = (ru_mbps * site.resource_units).max(axis=1)
    is_useful = lone_mbps >= SIGNALS.least_share * mean_demand_mbps
    first = 0 if rules.uses_schemes.all() else int(is_useful.argmax())
    return steps_db[first:], np.pad(ru_mbps[first:].T, ((0, 0), (1, 0))).copy(order="C")


def _radio_db(full_setup: Setup, sample: Sample, scenes: list[Scene]) -> Batches:
    """The fading is drawn anew for each spot."""
    radio = full_setup.channel_model.radio
    position_m = sample.position_m.reshape(-1, 3)
    rng = stream(full_setup.channel_model.seed, sample.drops[0], "fading of spots")
    aps = np.arange(len(radio.aps.channel))
    batch_count = 1 if radio.survey else math.ceil(len(aps) / SIGNALS.spots_a_batch)
    for spots in np.array_split(aps, batch_count) if len(aps) else ():
        lone = replace(radio, aps=_on_own_channels(radio.aps, spots), carrier_sense_dbm=None)
        shadowing = rng.standard_normal((len(position_m), len(spots)))
        fading = rng.standard_normal((len(position_m), len(spots), 2))
        snr_db = lone.sinr_db(position_m, shadowing, fading, scenes)
        yield spots, np.arange(len(position_m)), snr_db


def _light_db(
    full_setup: Setup, sample: Sample, scenes: list[Scene], faintest_db: float
) -> Batches:
    model = full_setup.channel_model
    lamps = model.light.lamps
    if not len(lamps.channel):
        return
    lifi = model.light.settings
    lifi = replace(lifi, patch_m=max(lifi.patch_m, SIGNALS.patch_m))
    position_m = sample.position_m.reshape(-1, 3)
    normal = sample.normal.reshape(-1, 3)
    highest_m = full_setup.floor.size_m[2] - position_m[:, 2].min()
    # Reflections reach little further. A user's function may reach anywhere, so that it always gets
    # all users, as the scenes list them.
    direct = replace(model.light, settings=replace(lifi, reflections=False))
    furthest_m = direct.range_m((0.0, highest_m), faintest_db)
    _, tile = np.unique(lamps.position_m[:, :2] // SIGNALS.tile_m, axis=0, return_inverse=True)
    for number in range(tile.max() + 1):
        in_tile = np.flatnonzero(tile == number)
        for spots in np.array_split(in_tile, math.ceil(len(in_tile) / (2 * SIGNALS.spots_a_batch))):
            light = replace(model.light, lamps=_on_own_channels(lamps, spots), settings=lifi)
            spots_m = light.lamps.position_m[:, :2]
            nearest_m = np.clip(position_m[:, :2], spots_m.min(axis=0), spots_m.max(axis=0))
            distance_m = np.linalg.norm(position_m[:, :2] - nearest_m, axis=1)
            users = np.flatnonzero(distance_m <= furthest_m)
            lamp_m = light.lamps.position_m
            clear = np.concatenate([scene.clear_share(lamp_m)[0] for scene in scenes])
            snr_db = light.sinr_db(position_m[users], normal[users], clear[users], scenes)
            yield full_setup.site.aps_of("lifi")[spots], users, snr_db


def _on_own_channels(aps: Transmitters, chosen: Ints) -> Transmitters:
    """So that their SINR is their SNR."""
    labels = np.arange(len(chosen))
    return replace(aps.only(chosen), channel=labels, low_edge_mhz=np.full(len(chosen), np.nan))
