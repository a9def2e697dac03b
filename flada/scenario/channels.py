"""Drawing the users and their channels. Nothing here depends on γ or the allocator."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..channel.survey import Survey
from ..floor.floor import Floor
from ..floor.positions import device_normals
from ..models.movement import gauss_markov
from ..models.people import People, matern_blockers_m
from ..models.scenes import Scene
from ..plugins.randomness import restored_generators
from ..plugins.slot import Slot
from ..streams import stream
from .crowd import Crowd
from .links import Light, Radio
from .settings import Blockage, Tilt

UP = np.array([0.0, 0.0, 1.0])


class Channels(NamedTuple):
    """A batch of drops. Users who stand still have one step."""

    position_m: Floats  # (drops, steps, users, 3)
    demand_mbps: Floats  # (drops, users)
    sinr_db: Floats  # (drops, steps, users, APs)
    user_class: Ints  # (drops, users) among demand.classes, or -1


@dataclass(frozen=True)
class Correlation:
    """Over what distance or time the correlation of each random process falls to 1/e."""

    frozen: bool
    shadowing_distance_m: float
    fading_distance_m: float
    tilt_time_s: float


@dataclass(frozen=True, eq=False)
class ChannelModel:
    """All that the channels of a drop follow from."""

    floor: Floor
    crowd: Crowd
    radio: Radio
    light: Light
    sinr_map: Survey | None  # in place of both
    blockage: Blockage  # its model is never "auto"
    tilt: Tilt
    correlation: Correlation
    seed: int

    @property
    def ap_count(self) -> int:
        return len(self.radio.aps.channel) + len(self.light.lamps.channel)

    @property
    def slots(self) -> list[Slot]:
        """The user's functions among its models."""
        return [*self.crowd.slots, *filter(None, [self.radio.own, self.light.own])]

    def draw(self, drops: Sequence[int]) -> Channels:
        with restored_generators() if self.slots else nullcontext():
            return self._draw(drops)

    def _draw(self, drops: Sequence[int]) -> Channels:
        seen_m, demand_mbps, user_class = self.crowd.draw_batch(self.seed, drops)
        # Someone who has just come in brings a channel of their own.
        moved_m = np.nan_to_num(np.linalg.norm(np.diff(seen_m, axis=1), axis=-1), nan=np.inf)
        if self.sinr_map:
            from scipy.special import ndtr

            # Of a point with several rows, one is drawn, as from a survey.
            draw = ndtr(self._fading(drops, (), moved_m))
            sinr_db = self.sinr_map.scan_dbm(np.nan_to_num(seen_m[..., :2]), draw)
        else:
            sinr_db = self._modelled_db(drops, seen_m, moved_m)
        sinr_db[np.isnan(seen_m[..., 0])] = -np.inf
        return Channels(seen_m, demand_mbps, sinr_db, user_class)

    def plain_sinr_db(self, position_m: Floats) -> Floats:
        """(..., APs) for flat (..., 3) devices, without blockage, shadowing or fading."""
        if self.sinr_map:
            return self.sinr_map.scan_dbm(position_m[..., :2], np.full(position_m.shape[:-1], 0.5))
        sinrs_db = [self.radio.sinr_db(position_m), self.light.sinr_db(position_m, UP)]
        return np.concatenate(sinrs_db, axis=-1)

    def _modelled_db(self, drops: Sequence[int], seen_m: Floats, moved_m: Floats) -> Floats:
        position_m = np.nan_to_num(seen_m)
        wifi_aps = len(self.radio.aps.channel)
        shadowing_change = moved_m / self.correlation.shadowing_distance_m
        shadowing = self._process(drops, "shadowing", (wifi_aps,), shadowing_change)
        fading = self._fading(drops, (wifi_aps, 2), moved_m)
        scenes = [self.scene(*pair) for pair in zip(drops, seen_m, strict=True)]
        clear = np.stack([scene.clear_share(self.light.lamps.position_m) for scene in scenes])
        wifi_db = self.radio.sinr_db(position_m, shadowing, fading, scenes)
        lifi_db = self.light.sinr_db(position_m, self.normals(drops), clear, scenes)
        return np.concatenate([wifi_db, lifi_db], axis=-1)

    def _fading(self, drops: Sequence[int], shape: tuple[int, ...], moved_m: Floats) -> Floats:
        return self._process(drops, "fading", shape, moved_m / self.correlation.fading_distance_m)

    def _process(
        self, drops: Sequence[int], component: str, shape: tuple[int, ...], change: Floats
    ) -> Floats:
        """(drops, steps, users, *shape) standard normal noise that is correlated over time.

        `change` is (drops, steps - 1, users), in correlation lengths from each step to the next.
        """
        size = (self.crowd.time_grid.steps, len(self.crowd.names), *shape)
        kept = np.ones_like(change) if self.correlation.frozen else np.exp(-change)
        kept = kept.reshape(*kept.shape, *[1] * len(shape))
        noises = (stream(self.seed, drop, component).standard_normal(size) for drop in drops)
        return np.stack([gauss_markov(*pair) for pair in zip(noises, kept, strict=True)])

    def normals(self, drops: Sequence[int]) -> Floats:
        """Where devices face: (drops, steps, users, 3), or (3,) if all face the same way."""
        tilt = self.tilt
        if tilt.model != "random":
            polar_deg = tilt.polar_deg if tilt.model == "fixed" else 0.0
            return device_normals(np.array(polar_deg), np.array(tilt.azimuth_deg))
        time_grid = self.crowd.time_grid
        shape = (len(drops), time_grid.steps - 1, len(self.crowd.names))
        change = np.full(shape, time_grid.step_s / self.correlation.tilt_time_s)
        noise = self._process(drops, "tilt", (3,), change)
        return device_normals(
            np.clip(tilt.polar_deg + tilt.polar_std_deg * noise[..., 0], 0, 180),
            np.degrees(np.arctan2(noise[..., 1], noise[..., 2])),
        )

    def scene(self, drop: int, position_m: Floats) -> Scene:
        """Of a drop whose devices are at these (steps, users, 3) positions."""
        return Scene(drop, position_m, self._people(drop, position_m))

    def _people(self, drop: int, position_m: Floats) -> People:
        model = self.blockage.model
        body = self.blockage.radius_m, self.blockage.height_m
        if model == "none":
            return People()
        if model == "users":
            return People(*body, centres_m=position_m[..., :2])
        others = np.maximum((~np.isnan(position_m[..., 0])).sum(axis=1) - 1, 0)
        if model == "expected":
            return People(*body, per_m2=others / self.floor.area_m2)
        # Bodies for the fullest moment. Each counts while the crowd is above its own mark.
        rng = stream(self.seed, drop, "blockers")
        size_m = self.floor.size_m
        mean_count = int(others.max()) * (size_m[0] * size_m[1] / self.floor.area_m2)
        standing_m = matern_blockers_m(rng, mean_count, size_m, self.blockage.radius_m)
        standing_m = standing_m[self.floor.contains(standing_m)]
        marks = rng.random(len(standing_m)) * others.max()
        is_there = marks < others[:, None]
        return People(*body, centres_m=np.where(is_there[..., None], standing_m, np.nan))
