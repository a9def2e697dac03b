"""Drawing the users and their channels. Nothing here depends on γ or the allocator."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..channel.blockage import blockage_probability, blocked
from ..channel.survey import Survey
from ..floor.floor import Floor
from ..floor.positions import device_normals
from ..models.blockers import matern_blockers_m
from ..models.movement import gauss_markov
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

    def draw(self, drops: Sequence[int]) -> Channels:
        seen_m, demand_mbps = self.crowd.draw_batch(self.seed, drops)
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
        return Channels(seen_m, demand_mbps, sinr_db)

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
        clear = np.stack([self.clear_share(*pair) for pair in zip(drops, seen_m, strict=True)])
        wifi_db = self.radio.sinr_db(position_m, shadowing, fading)
        lifi_db = self.light.sinr_db(position_m, self.normals(drops), clear)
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

    def clear_share(self, drop: int, position_m: Floats) -> Floats:
        """(steps, users, lamps) how much of each line of sight gets through."""
        model = self.blockage.model
        lamp_m = self.light.lamps.position_m
        body = (self.blockage.radius_m, self.blockage.height_m)
        present = ~np.isnan(position_m[..., 0])
        others = np.maximum(present.sum(axis=1) - 1, 0)
        clear = np.ones((*position_m.shape[:2], len(lamp_m)))
        if model == "expected":
            for count in np.unique(others).tolist():
                steps = others == count
                receiver_m = np.nan_to_num(position_m[steps])
                crowding = count / self.floor.area_m2
                clear[steps] -= blockage_probability(lamp_m, receiver_m, crowding, *body)
        elif model == "sampled":
            # Bodies for the fullest moment. Each counts while the crowd is above its own mark.
            rng = stream(self.seed, drop, "blockers")
            size_m = self.floor.size_m
            mean_count = int(others.max()) * (size_m[0] * size_m[1] / self.floor.area_m2)
            standing_m = matern_blockers_m(rng, mean_count, size_m, body[0])
            standing_m = standing_m[self.floor.contains(standing_m)]
            marks = rng.random(len(standing_m)) * others.max()
            bodies_m = np.where((marks < others[:, None])[..., None], standing_m, np.nan)
            clear -= blocked(lamp_m, position_m, bodies_m, *body)
        elif model == "users":
            clear -= blocked(lamp_m, position_m, position_m[..., :2], *body)
        return clear
