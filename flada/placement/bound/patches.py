"""The most that an AP anywhere in a patch of ceiling could give each user.

Nothing interferes, nobody stands in the way, and each device leans towards the lamp.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Floats, Ints
from ...channel.radio import from_db
from ...floor.space import areas_of
from ...limits import MIN_RATE_MBPS
from ...scenario.setup import Setup
from ..sample import Sample
from ..space import DesignSpace
from .visibility import Shapes, visible_areas

# Patches grow from this side, by this factor, until the LP is small enough. Not tuned.
SMALLEST_PATCH_M, PATCH_GROWTH = 0.5, 1.3
SLACK_M = 2e-3  # for rounded positions
ANY_SINR_DB = 300.0


class Patch(NamedTuple):
    """A part of the ceiling for one technology. Its APs are taken to be as good as its best."""

    technology: str
    area: shapely.Geometry
    aps: Ints  # in the setup that has one at each spot
    is_installed: bool
    most_aps: float


class PatchLinks(NamedTuple):
    """One for each user and patch that could serve it."""

    user: Ints  # numbered through all drops
    patch: Ints
    rate_mbps: Floats  # with all of one AP's airtime


class PatchModel(NamedTuple):
    patches: list[Patch]
    links: PatchLinks


def pooled_model(space: DesignSpace, sample: Sample) -> PatchModel:
    """Every AP reaches every user at its highest rate."""
    patches = [*_patches(space, "wifi"), *_patches(space, "lifi")]
    return PatchModel(patches, _at_highest_rates(patches, space.full_setup, sample))


def fine_model(space: DesignSpace, sample: Sample, most_links: int) -> PatchModel:
    """Lamps are held to their lines of sight.

    WiFi stays pooled, since fading can favour any link. So do lamps whose model knows no upper
    limit, as with reflections or a user's function.
    """
    full_setup = space.full_setup
    light = full_setup.channel_model.light
    if not light.model.has_limit or not len(light.lamps.channel):
        return pooled_model(space, sample)
    position_m = sample.position_m.reshape(-1, 3)
    radius_m = _light_range_m(full_setup, position_m)
    visible = visible_areas(space.floor.barriers.opaque_m, position_m[:, :2], radius_m)
    side_m = SMALLEST_PATCH_M
    while True:
        lit = _patches(space, "lifi", side_m)
        # The first drop tells about how many links all will have.
        first_drop = _of_lamps(lit, full_setup, sample, visible[: sample.position_m.shape[1]])
        is_coarse = side_m > max(space.floor.size_m[:2])
        if is_coarse or len(first_drop.user) * len(sample.drops) <= most_links:
            break
        side_m *= PATCH_GROWTH
    pooled = _patches(space, "wifi")
    radio = _at_highest_rates(pooled, full_setup, sample)
    radio = radio._replace(patch=radio.patch + len(lit))
    optical = _of_lamps(lit, full_setup, sample, visible)
    links = PatchLinks._make(map(np.concatenate, zip(optical, radio, strict=True)))
    return PatchModel(lit + pooled, links)


def _patches(space: DesignSpace, kind: str, side_m: float = math.inf) -> list[Patch]:
    site = space.full_setup.site
    installed, new = np.split(site.aps_of(kind), [len(space.installed[kind])])
    patches = _around(kind, installed, site.position_m, side_m, is_installed=True)
    if not len(new) or not space.is_anywhere:
        return patches + _around(kind, new, site.position_m, side_m, is_installed=False)
    areas = [space.floor.clear_ceiling]
    if side_m < math.inf:
        x_m, y_m = np.meshgrid(*(np.arange(0, end_m, side_m) for end_m in space.floor.size_m[:2]))
        cut = shapely.intersection(shapely.box(x_m, y_m, x_m + side_m, y_m + side_m), areas[0])
        areas = [piece for square in cut.ravel() for piece in areas_of(square)]
    return patches + [Patch(kind, area, new[:1], False, math.inf) for area in areas]


def _around(
    kind: str, aps: Ints, position_m: Floats, side_m: float, *, is_installed: bool
) -> list[Patch]:
    xy_m = np.nan_to_num(position_m[aps, :2])  # surveyed APs have no place, and need none
    _, square = np.unique(xy_m // side_m, axis=0, return_inverse=True)
    groups = (square == number for number in np.unique(square))
    return [
        Patch(kind, shapely.multipoints(xy_m[group]), aps[group], is_installed, group.sum())
        for group in groups
    ]


def _at_highest_rates(patches: list[Patch], full_setup: Setup, sample: Sample) -> PatchLinks:
    users = np.flatnonzero(sample.demand_mbps.ravel())
    any_db = np.array([ANY_SINR_DB])
    highest_mbps = np.array([_rates_mbps(full_setup, patch, any_db)[0] for patch in patches])
    patch = np.repeat(np.flatnonzero(highest_mbps), len(users))
    return PatchLinks(np.resize(users, len(patch)), patch, highest_mbps[patch])


def _of_lamps(
    patches: list[Patch], full_setup: Setup, sample: Sample, visible: Shapes
) -> PatchLinks:
    """For the first users, as many as there are visibility polygons."""
    light = full_setup.channel_model.light
    areas = np.array([patch.area for patch in patches])
    user, patch = shapely.STRtree(areas).query(visible, "dwithin", SLACK_M)
    position_m = sample.position_m.reshape(-1, 3)[user]
    aside_m = shapely.distance(shapely.points(position_m[:, :2]), areas[patch])
    aside_m = np.maximum(aside_m - SLACK_M, 0)
    tilt_rad = np.arccos(np.clip(sample.normal.reshape(-1, 3)[user, 2], -1, 1))
    rate_mbps = np.zeros(len(user))
    for number in np.unique(patch):
        own = patch == number
        lamps = full_setup.site.only(patches[number].aps).transmitters("lifi")
        heights_m = lamps.position_m[:, 2]
        above_m = heights_m.min() - position_m[own, 2], heights_m.max() - position_m[own, 2]
        snr = replace(light, lamps=lamps).highest_snr(aside_m[own], above_m, tilt_rad[own])
        snr_db = 10 * np.log10(np.maximum(snr, from_db(-ANY_SINR_DB)))
        rate_mbps[own] = _rates_mbps(full_setup, patches[number], snr_db)
    kept = (rate_mbps > 0) & (sample.demand_mbps.ravel()[user] > 0)
    return PatchLinks(user[kept], patch[kept], rate_mbps[kept])


def _rates_mbps(full_setup: Setup, patch: Patch, snr_db: Floats) -> Floats:
    """The most that any of a patch's APs carries at each SNR, or at a lower one."""
    rules = replace(full_setup.rules, site=full_setup.site.only(patch.aps))
    steps_db = np.array(rules.mcs.lowest_sinr_db)
    sinrs_db, index = np.unique(np.concatenate([snr_db, steps_db]), return_inverse=True)
    ru_mbps = rules.unshared_rates_mbps(np.tile(sinrs_db[:, None], len(patch.aps)))
    ru_mbps[ru_mbps < MIN_RATE_MBPS] = 0
    whole_mbps = (ru_mbps * rules.site.resource_units).max(axis=1)
    return np.asarray(np.maximum.accumulate(whole_mbps)[index[: len(snr_db)]])


def _light_range_m(full_setup: Setup, position_m: Floats) -> float:
    light = full_setup.channel_model.light
    rules = full_setup.rules
    steps_db = rules.mcs.lowest_sinr_db if rules.rate_models["lifi"] == "mcs" else []
    heights_m = light.lamps.position_m[:, 2]
    above_m = heights_m.min() - position_m[:, 2].max(), heights_m.max() - position_m[:, 2].min()
    return light.range_m(above_m, min(steps_db, default=-math.inf))
