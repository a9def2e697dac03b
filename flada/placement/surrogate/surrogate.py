"""The surrogate as Python sees it: spots that hold APs, and a score."""

import math
from typing import NamedTuple

import numpy as np

from ...allocators.kernels.compiled import compiling
from ...arrays import Floats, Ints
from ...channel.airtime import airtime_shares
from ...problem import TECHNOLOGIES
from ..layout import Layout, layout_of
from ..monitor import Monitor
from ..sample import Sample
from ..space import DesignSpace
from . import changes
from .empty import empty_state
from .signals import Signals
from .state import NONE, PART


class FairnessParams(NamedTuple):
    """How the score stands in for fairness. Higher values spend more APs on the worst served users.
    Not tuned.
    """

    held_down_share: float = 0.15
    """A user who gets too little holds down all of a drop's users, but only the worst one does. So
    each is charged for this share of them.
    """
    margin: float = 1.3
    """Lowest rates are set this much higher, since what nearly fails in these drops fails in
    others.
    """
    proportional_share: float = 0.7
    """Proportional fairness shares an AP about evenly, as this γ would."""


FAIRNESS = FairnessParams()
NEIGHBOURS = 24
"""The spots that an AP may shift to. Longer shifts explore more, and fail more. Not tuned."""
NEAREST_TRIED = 32  # spots, for an AP that is not at one

SpotChannels = dict[int, int]  # by spot, an index into the space's channels


class Surrogate:
    """Holds one plan, and scores changes to it. Spots are numbered within their technology.

    Attributes:
        placed: by technology, the new APs. Only `change` may alter it.
        neighbours: by technology, (spots, a few) each spot and then the nearest others.
    """

    def __init__(
        self, space: DesignSpace, sample: Sample, signals: Signals, drops: int, monitor: Monitor
    ) -> None:
        """Of the sample's first `drops`."""
        self.users_a_drop = space.users
        self.placed: dict[str, SpotChannels] = {kind: {} for kind in space.spots}
        self.spot_counts = {kind: len(spots) for kind, spots in space.spots.items()}
        self.channel_counts = {kind: len(labels) for kind, labels in space.channels.items()}
        self.neighbours = {
            kind: spots.nearest(spots.position_m[:, :2], 1 + NEIGHBOURS)
            for kind, spots in space.spots.items()
        }
        self._space = space
        self._spots = space.spots
        self._monitor = monitor
        self._rules = space.full_setup.rules
        self._user_m = sample.position_m[:drops, :, :2].reshape(-1, 2)
        self._demand_mbps = sample.demand_mbps[:drops]
        site = space.full_setup.site
        # The compiled code numbers all spots in one run, and those of installed APs too.
        self._first = {k: int(site.aps_of(k)[len(space.installed[k])]) for k in space.spots}
        coupling = space.wifi_channels.coupling
        self._state = empty_state(space.full_setup, signals, self._demand_mbps, coupling)
        self.aim_at(1.0, penalises_outage=True)
        with compiling(PART):
            self._compile()
        for kind in TECHNOLOGIES:
            installed = site.aps_of(kind)[: len(space.installed[kind])]
            if kind == "wifi":
                indexes = space.wifi_channels.of_installed
            else:
                indexes = [space.channels[kind].index(site.channel[ap]) for ap in installed]
            self._begin(dict(zip(installed.tolist(), indexes, strict=True)), -math.inf)

    @property
    def score(self) -> float:
        """About the satisfied users of a drop, less penalties."""
        return float(self._state.scalars["score"][0]) / len(self._demand_mbps)

    @property
    def work(self) -> int:
        """Grows about as the time spent does, and is the same in every run."""
        return int(self._state.scalars["work"][0])

    @property
    def counts(self) -> dict[str, int]:
        return {kind: len(self.placed.get(kind, ())) for kind in TECHNOLOGIES}

    @property
    def layout(self) -> Layout:
        return layout_of(
            self._space.at_spot(kind, spot, channel)
            for kind, placed in self.placed.items()
            for spot, channel in placed.items()
        )

    def aim_at(self, satisfaction: float, *, penalises_outage: bool) -> None:
        """Set the users' lowest rates under fairness, if they are to be about this satisfied.

        Fairness ignores a user without a link. With `penalises_outage`, such a one is charged as
        the worst served would be, so that the first AP in a room is no loss.
        """
        state = self._state
        rules = self._rules
        demand_mbps = self._demand_mbps
        wanted_mbps = demand_mbps
        lowest_share = np.full(demand_mbps.shape, rules.gamma * satisfaction)
        if rules.gamma and rules.fairness == "rate":
            least_mbps = np.where(demand_mbps > 0, demand_mbps, np.inf).min(axis=1, keepdims=True)
            wanted_mbps = np.minimum(demand_mbps, least_mbps / rules.gamma)
            highest_mbps = _highest_rate_mbps(demand_mbps, wanted_mbps.max(), satisfaction)
            lowest_share = rules.gamma * highest_mbps / np.maximum(wanted_mbps, 1e-9)
        lowest_share = lowest_share * FAIRNESS.margin
        if rules.objective == "proportional":
            lowest_share = np.maximum(lowest_share, FAIRNESS.proportional_share)
        state.users["wanted_mbps"] = wanted_mbps.ravel()
        state.users["value"] = (wanted_mbps / np.maximum(demand_mbps, 1e-9)).ravel()
        state.users["lowest_share"] = np.minimum(lowest_share, 1).ravel()
        penalty = FAIRNESS.held_down_share * self.users_a_drop * (rules.gamma > 0)
        state.scalars["penalty"] = penalty
        state.scalars["outage_penalty"] = penalty * penalises_outage
        state.scalars["score"] = 0
        state.knapsacks.fill(0)
        state.knapsacks["first"] = NONE
        state.flows["link"] = NONE
        if state.scalars["change"]:
            self.reassociate()

    def change(self, kind: str, channels: SpotChannels, least_gain: float = -math.inf) -> None:
        """Set the channels of some spots, or empty them with NONE, if that gains this much."""
        airtime, spots, gains = self._try(kind, channels, least_gain)
        if not gains:
            self._undo(spots, airtime)
            return
        placed = self.placed[kind]
        for spot, channel in channels.items():
            if channel == NONE:
                del placed[spot]
            else:
                placed[spot] = channel

    def gain(self, kind: str, channels: SpotChannels, to_beat: float = -math.inf) -> float:
        """Of a change that is not kept; -inf if it does not seem to beat the given one."""
        before = self.score
        airtime, spots, beats = self._try(kind, channels, to_beat)
        gain = self.score - before if beats else -math.inf
        self._undo(spots, airtime)
        return gain

    def set_layout(self, layout: Layout) -> None:
        """APs that are not at a spot go to the nearest free one."""
        self.set_channels({kind: self.channels_of(layout, kind) for kind in self.placed})

    def set_channels(self, channels: dict[str, SpotChannels]) -> None:
        """Hold just these APs, by technology."""
        for kind, placed in self.placed.items():
            wanted = channels.get(kind, {})
            differing = dict.fromkeys(placed.keys() - wanted.keys(), NONE)
            differing |= {spot: new for spot, new in wanted.items() if placed.get(spot) != new}
            self.change(kind, dict(sorted(differing.items())))
        self.reassociate()

    def channels_of(self, layout: Layout, kind: str) -> SpotChannels:
        aps = [ap for ap in layout if ap.technology == kind]
        position_m = np.reshape([ap.position_m for ap in aps], (-1, 3))
        spots = self._spots[kind]
        near = spots.nearest(position_m[:, :2], NEAREST_TRIED)
        distance_m = np.linalg.norm(spots.position_m[near] - position_m[:, None], axis=-1)
        near = np.take_along_axis(near, distance_m.argsort(axis=1, kind="stable"), axis=1)
        channels: SpotChannels = {}
        for ap, around in zip(aps, near.tolist(), strict=True):
            if (spot := next((spot for spot in around if spot not in channels), None)) is not None:
                channels[spot] = self._space.channels[kind].index(ap.channel)
        return channels

    def reassociate(self) -> None:
        changes.reassociate(self._state)

    def quietest_channel(self, kind: str, spot: int) -> int:
        count = self.channel_counts[kind]
        coupling = self._state.coupling
        overlap = np.zeros(len(coupling) if kind == "wifi" else count)
        changes.add_overlaps(self._state, self._first[kind] + spot, overlap)
        return int((coupling[:count] @ overlap if kind == "wifi" else overlap).argmin())

    def nearest_aps(self, kind: str, spot: int, count: int) -> list[int]:
        """The spots of the new APs of this kind that are nearest to a spot."""
        aps = list(self.placed[kind])
        position_m = self._spots[kind].position_m
        distance_m = np.linalg.norm(position_m[aps] - position_m[spot], axis=1)
        return [aps[index] for index in distance_m.argsort(kind="stable")[:count]]

    def spots_near_users(self, kind: str, users: Ints, count: int) -> Ints:
        """(users, up to count) the nearest first. Users are numbered through all drops."""
        return self._spots[kind].nearest(self._user_m[users], count)

    def shortfalls(self) -> Floats:
        """(users,) about what each one lacks, with its share of the penalties."""
        state = self._state
        flows = state.flows[:-2:2]
        knapsacks = state.knapsacks[state.users["drop"], flows["spot"]]
        lacking = 1 - knapsacks["score"] / np.maximum(knapsacks["value"], 1e-9)
        in_outage = 1 + state.scalars["outage_penalty"]
        lacking = np.where(flows["link"] == NONE, in_outage, lacking)
        return np.asarray(lacking * state.users["value"])

    def _try(self, kind: str, channels: SpotChannels, least: float) -> tuple[Floats, Ints, bool]:
        """Begin a change. Returns the airtimes and the spots for `_undo`, and whether it gains."""
        self._monitor.check()
        airtime = self._state.spots["airtime"][: len(self._state.hears)].copy()
        numbered = {self._first[kind] + spot: channel for spot, channel in channels.items()}
        return airtime, *self._begin(numbered, least)

    def _begin(self, channels: SpotChannels, least_gain: float) -> tuple[Ints, bool]:
        """Returns the spots whose rates may change, and whether the change gains enough."""
        state = self._state
        wifi = state.spots[: len(state.hears)]
        has_wifi = any(spot < len(wifi) for spot in channels)
        if has_wifi and self._rules.radio.carrier_sense_dbm is not None:
            airtime = self._airtime(channels)
            shifted = np.flatnonzero((wifi["airtime"] != airtime) & (wifi["channel"] != NONE))
            wifi["airtime"] = airtime
            channels = {int(spot): wifi["channel"][spot] for spot in shifted} | channels
        spots = np.fromiter(channels, np.int64)
        wanted = np.fromiter(channels.values(), np.int64)
        return spots, changes.change(state, spots, wanted, least_gain)

    def _undo(self, spots: Ints, airtime: Floats) -> None:
        self._state.spots["airtime"][: len(airtime)] = airtime
        changes.undo(self._state, spots)

    def _airtime(self, changed: SpotChannels) -> Floats:
        """(WiFi spots,) what carrier sense leaves each, after this change."""
        state = self._state
        channel = state.spots["channel"][: len(state.hears)].copy()
        channel[list(changed)] = list(changed.values())
        aps = np.flatnonzero(channel != NONE)
        overlaps = state.coupling[np.ix_(channel[aps], channel[aps])] > 0
        defers = state.hears[np.ix_(aps, aps)] & overlaps
        airtime = np.ones(len(channel))
        if defers.any():
            places_m = self._rules.radio.places_m[aps]
            airtime[aps] = airtime_shares(defers, self._rules.intensity[aps], places_m)
        return airtime

    def _compile(self) -> None:
        spots, _ = self._begin({}, -math.inf)
        changes.undo(self._state, spots)
        changes.add_overlaps(self._state, 0, np.zeros(1))
        self.reassociate()


def _highest_rate_mbps(demand_mbps: Floats, highest_mbps: float, satisfaction: float) -> float:
    """The cap on all rates under which the users would be this satisfied."""
    active_mbps = demand_mbps[demand_mbps > 0]
    caps_mbps = np.linspace(0, highest_mbps, 100)
    reached = [np.minimum(cap_mbps / active_mbps, 1).mean() for cap_mbps in caps_mbps]
    return float(np.interp(satisfaction, reached, caps_mbps))
