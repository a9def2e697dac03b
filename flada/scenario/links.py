"""SINR from positions, for each technology. Leading axes are carried through."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats
from ..channel import optical, radio
from ..channel.bands import overlaps_mhz
from ..channel.mac import SENSED_MHZ
from ..channel.sinr import coupled_sinr_db, sinr_db
from ..channel.survey import Survey
from ..floor.floor import Floor
from ..models.light import BuiltInLight, Devices, DiffuseWalls, Heights, LightModel, OwnLight
from ..models.radio import BreakpointRadio, OwnRadio, RadioModel
from ..models.scenes import Scene
from ..plugins.slot import Slot
from .settings import LifiChannel, WifiChannel
from .site import Transmitters

BLOCK_APS = 500  # that listen at a time, which bounds the memory
RANGE_SAMPLES = 1000


@dataclass(frozen=True, eq=False)
class Light:
    floor: Floor
    lamps: Transmitters
    settings: LifiChannel
    own: Slot | None  # a user's function

    @cached_property
    def model(self) -> LightModel:
        lifi = self.settings
        concentrator_gain = optical.concentrator_gain(lifi.refractive_index, lifi.fov_deg)
        built_in = BuiltInLight(
            floor=self.floor,
            lamps=self.lamps.as_lamps,
            area_m2=lifi.area_cm2 * 1e-4,
            fov_deg=lifi.fov_deg,
            receiver_gain=lifi.filter_gain * concentrator_gain,
            walls=DiffuseWalls(lifi.wall_reflectivity, lifi.patch_m) if lifi.reflections else None,
        )
        return OwnLight(built_in, self.own) if self.own else built_in

    def sinr_db(
        self,
        position_m: Floats,
        normal: Floats,
        clear: Floats | float = 1.0,
        scenes: Sequence[Scene] = (),
    ) -> Floats:
        """(..., lamps) for (..., 3) devices. `clear` scales the line of sight, not reflections."""
        gain = self.model.gain(Devices(position_m, normal, clear, scenes))
        lamps = self.lamps
        signal_a2 = self._signal_a2(gain, lamps.power_w)
        return sinr_db(signal_a2, self._noise_a2(lamps.bandwidth_mhz), lamps.channel)

    def highest_snr(self, aside_m: Floats, above_m: Heights, tilt_rad: Floats | float) -> Floats:
        """At the model's highest gain, with the highest power and narrowest channel of any lamp."""
        gain = self.model.highest_gain(aside_m, above_m, tilt_rad)
        signal_a2 = self._signal_a2(gain, self.lamps.power_w.max())
        return signal_a2 / self._noise_a2(self.lamps.bandwidth_mhz.min())

    def range_m(self, above_m: tuple[float, float], least_db: float) -> float:
        """How far aside any device can get this SNR, or the floor's diagonal if that is less."""
        diagonal_m = math.hypot(*self.floor.size_m[:2])
        aside_m = np.linspace(0, diagonal_m, RANGE_SAMPLES)
        snr = self.highest_snr(aside_m, above_m, math.pi)
        return float(aside_m[snr < radio.from_db(least_db)].min(initial=diagonal_m))

    def _signal_a2(self, gain: Floats, power_w: Floats) -> Floats:
        lifi = self.settings
        return optical.signal_a2(gain, power_w, lifi.responsivity_a_per_w, lifi.kappa)

    def _noise_a2(self, bandwidth_mhz: Floats) -> Floats:
        return self.settings.noise_a2_per_hz * bandwidth_mhz * 1e6


@dataclass(frozen=True, eq=False)
class Radio:
    floor: Floor
    aps: Transmitters
    settings: WifiChannel
    survey: Survey | None  # in place of the propagation model
    carrier_sense_dbm: float | None
    own: Slot | None  # a user's function

    @cached_property
    def model(self) -> RadioModel:
        wifi = self.settings
        built_in = BreakpointRadio(
            floor=self.floor,
            ap_m=self.aps.position_m,
            frequency_ghz=wifi.frequency_ghz,
            breakpoint_m=wifi.breakpoint_m,
            slope_db_per_decade=wifi.slope_db_per_decade,
            extra_loss_db=wifi.extra_loss_db,
            corrections=self.aps.corrections,
        )
        return OwnRadio(built_in, self.own) if self.own else built_in

    def sinr_db(
        self,
        position_m: Floats,
        shadowing: Floats | float = 0.0,
        fading: Floats | None = None,
        scenes: Sequence[Scene] = (),
    ) -> Floats:
        """(..., WiFi APs), given standard normal (..., APs) shadowing and (..., APs, 2) fading.

        Without them it is the mean channel, or one scan of a survey.
        """
        if self.survey:
            signal_mw = _surveyed_mw(self.survey, position_m, fading)
        else:
            signal_mw = self._modelled_mw(position_m, shadowing, fading, scenes)
        noise_mw = radio.from_db(self.settings.noise_dbm_per_mhz) * self.aps.bandwidth_mhz
        if not self.has_standard_channels:
            return sinr_db(signal_mw, noise_mw, self.aps.channel, self.defers)
        return coupled_sinr_db(signal_mw, noise_mw, self._coupling)

    def signal_dbm(self, position_m: Floats) -> Floats:
        """(..., WiFi APs) the mean channel, or the median of a survey."""
        if self.survey:
            return self.survey.nearest_median_dbm(position_m[..., :2])
        loss_db = self.model.loss_db(position_m, np.zeros(()), ())
        return np.asarray(10 * np.log10(1000 * self.aps.power_w) + self.aps.gain_dbi - loss_db)

    @property
    def has_standard_channels(self) -> bool:
        """Or else their numbers are only labels."""
        return not np.isnan(self.aps.low_edge_mhz).any()

    @cached_property
    def _common_mhz(self) -> Floats:
        """(APs, APs) how much of the second one's channel the first one uses too."""
        aps = self.aps
        if self.has_standard_channels:
            return overlaps_mhz(aps.low_edge_mhz, aps.bandwidth_mhz)
        return np.asarray((aps.channel[:, None] == aps.channel) * aps.bandwidth_mhz)

    @cached_property
    def _coupling(self) -> Floats:
        """(APs, APs) the share of the second one's signal that interferes with the first."""
        share = self._common_mhz / self.aps.bandwidth_mhz
        np.fill_diagonal(share, 0)
        return share if self.defers is None else share * ~self.defers

    @cached_property
    def defers(self) -> Bools | None:
        """(APs, APs) which take turns with each other; None without carrier sense."""
        return None if self.carrier_sense_dbm is None else self.hearing(self.carrier_sense_dbm)

    def hearing(self, threshold_dbm: float) -> Bools:
        """(APs, APs) pairs of which either gets this mean signal from the other in its channel."""
        shares = self._common_mhz > 0
        np.fill_diagonal(shares, False)
        return self.would_hear(threshold_dbm, self._common_mhz) if shares.any() else shares

    def would_hear(self, threshold_dbm: float, common_mhz: Floats | float = np.inf) -> Bools:
        """(APs, APs) pairs that would hear each other with this much spectrum in common."""
        if self.survey:
            points_m, median_dbm = self.survey.median_dbm
            distance_m = np.linalg.norm(self.places_m[:, None] - points_m, axis=-1)
            signal_mw = radio.from_db(median_dbm[distance_m.argmin(axis=1)])
        else:
            aps = np.arange(len(self.places_m))
            blocks = np.array_split(aps, 1 + len(aps) // BLOCK_APS)
            loss_db = np.vstack([*map(self.model.loss_between_db, blocks)])
            signal_mw = self._received_mw(loss_db - self.aps.gain_dbi[:, None])
        # A sender spreads its power over its whole channel, of which a listener senses a part.
        sensed_share = np.minimum(np.minimum(common_mhz, SENSED_MHZ) / self.aps.bandwidth_mhz, 1.0)
        hears = signal_mw * sensed_share >= radio.from_db(threshold_dbm)
        np.fill_diagonal(hears, False)
        return np.asarray(hears | hears.T)

    @cached_property
    def places_m(self) -> Floats:
        """(APs, 2). A surveyed AP without a position is taken to be where it is strongest."""
        given_m = self.aps.position_m[:, :2]
        if not self.survey:
            return given_m
        points_m, median_dbm = self.survey.median_dbm
        return np.where(np.isnan(given_m), points_m[median_dbm.argmax(axis=0)], given_m)

    def _modelled_mw(
        self,
        position_m: Floats,
        shadowing: Floats | float,
        fading: Floats | None,
        scenes: Sequence[Scene],
    ) -> Floats:
        wifi = self.settings
        far = (radio.distances_m(position_m, self.aps.position_m) > wifi.breakpoint_m).astype(int)
        shadowing_db = np.take(wifi.shadowing_db, far) * shadowing
        signal_mw = self._received_mw(self.model.loss_db(position_m, shadowing_db, scenes))
        if fading is not None:
            signal_mw *= radio.rician_power(np.take(wifi.rician_k, far), fading)
        return signal_mw

    def _received_mw(self, loss_db: Floats) -> Floats:
        return 1000 * self.aps.power_w * radio.from_db(self.aps.gain_dbi - loss_db)


def _surveyed_mw(survey: Survey, position_m: Floats, fading: Floats | None) -> Floats:
    from scipy.special import ndtr

    draw = np.full(position_m.shape[:-1], 0.5) if fading is None else ndtr(fading[..., 0, 0])
    return radio.from_db(survey.scan_dbm(position_m[..., :2], draw))
