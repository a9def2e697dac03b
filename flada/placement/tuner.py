"""Local search in a mock-up: adding, removing and moving APs."""

import math
import random

import numpy as np

from .clock import Clock
from .mockup.mockup import Choice, Mockup
from .mockup.state import NONE

NEIGHBOURS = 24  # spots that an AP may shift to
SPOTS_TRIED = {"lifi": 12, "wifi": 6}  # for one more AP
NEAR_A_USER = 12  # spots among which one is tried for that user's sake
FEW_SPOTS = 16  # so many are all tried
FEW_CHANNELS = 3
# A WiFi AP serves many users, so it is moved this many times as often as a lamp.
ATTENTION = {"lifi": 1, "wifi": 3}
# How often each kind of move is made, if it can be.
MOVE_SHARES = {"shift": 0.6, "shift and retune": 0.1, "retune": 0.12, "trade": 0.12, "jump": 0.06}
# In satisfied users a drop, for each user that an AP has on average.
FIRST_TEMPERATURE, LAST_TEMPERATURE = 0.006, 0.0003
ROUNDS = 8
# In the first rounds, this share more APs is added, and then the least useful are removed.
SPARE_ROUNDS, SPARE_SHARE = 5, 0.06


class Tuner:
    def __init__(self, mockup: Mockup, rng: random.Random, clock: Clock) -> None:
        self.mockup = mockup
        self._rng = rng
        self._clock = clock
        self._spots = mockup.venue.spots
        self._neighbours = {
            kind: mockup.free[kind][spots.nearest(spots.position_m[:, :2], 1 + NEIGHBOURS)]
            for kind, spots in self._spots.items()
        }

    def best_addition(self, kind: str) -> tuple[float, Choice]:
        """The gain and the change, at the best of a few spots; no change if all are taken."""
        self._clock.check()
        mockup = self.mockup
        best: tuple[float, Choice] = (-math.inf, {})
        for spot in self._promising_spots(kind):
            for channel in self._promising_channels(kind, spot):
                if (gain := mockup.gain({spot: channel}, best[0])) > best[0]:
                    best = gain, {spot: channel}
        return best

    def resize(self, counts: dict[str, int]) -> None:
        """Add and remove APs until there are this many, as far as there are spots."""
        mockup = self.mockup
        for kind in self._spots:
            self._remove(kind, len(mockup.placed[kind]) - counts[kind])
        for kind in self._spots:
            while len(mockup.placed[kind]) < min(counts[kind], len(self._spots[kind])):
                mockup.change(kind, self.best_addition(kind)[1])

    def anneal(self, moves_an_ap: float, most_work: float) -> None:
        """Leaves the best plan that it met, with as many APs of each kind as before."""
        mockup = self.mockup
        counts = mockup.counts
        aps = sum(counts.values())
        if not aps:
            return
        mockup.settle()
        best_score, best = mockup.score, mockup.layout
        users_an_ap = max(1.0, len(mockup.user_m) / mockup.drops / aps)
        moves = math.ceil(moves_an_ap * aps / ROUNDS)
        temperatures = np.geomspace(FIRST_TEMPERATURE, LAST_TEMPERATURE, ROUNDS) * users_an_ap
        for number, temperature in enumerate(temperatures.tolist()):
            work = most_work / ROUNDS
            if number < SPARE_ROUNDS:
                self.resize({k: math.ceil(n * (1 + SPARE_SHARE)) for k, n in counts.items()})
                self._wander(temperature, moves // 3, work / 3)
                self.resize(counts)
            self._wander(temperature, moves, work)
            mockup.settle()
            if mockup.score > best_score:
                best_score, best = mockup.score, mockup.layout
        mockup.load(best)

    def prune(self) -> None:
        """Take down the APs that do more harm than good, as long as one is left."""
        mockup = self.mockup
        for kind, placed in mockup.placed.items():
            for spot in list(placed):
                if sum(mockup.counts.values()) > 1:
                    mockup.change(kind, {spot: NONE}, 0.0)

    def descend(self, moves_an_ap: float, most_work: float) -> None:
        """Keep only the moves that gain."""
        self._wander(0.0, math.ceil(moves_an_ap * sum(self.mockup.counts.values())), most_work)

    def _wander(self, temperature: float, moves: int, most_work: float) -> None:
        mockup = self.mockup
        kinds = list(self._spots)
        weights = [ATTENTION[kind] * len(mockup.placed[kind]) for kind in kinds]
        last_work = mockup.work + most_work
        for _ in range(moves if any(weights) else 0):
            self._clock.check()
            (kind,) = self._rng.choices(kinds, weights)
            if change := self._move(kind):
                threshold = temperature * math.log(1 - self._rng.random())
                mockup.change(kind, change, threshold)
            if mockup.work > last_work:
                break

    def _move(self, kind: str) -> Choice:
        """Empty if the one that was drawn cannot be made."""
        rng = self._rng
        placed = self.mockup.placed[kind]
        spot = rng.choice(list(placed))
        channel = placed[spot]
        (move,) = rng.choices(list(MOVE_SHARES), list(MOVE_SHARES.values()))
        if move == "trade":
            other = self._nearby_ap(kind, spot)
            return {spot: placed[other], other: channel} if placed[other] != channel else {}
        if move in ("retune", "shift and retune"):
            # Channels that nobody uses are all alike.
            channels = min(self.mockup.venue.channel_count(kind), max(placed.values()) + 2)
            channel = rng.randrange(channels)
        if move == "retune":
            return {spot: channel} if channel != placed[spot] else {}
        if move == "jump":
            target = int(self.mockup.free[kind][rng.randrange(len(self._spots[kind]))])
            channel = self.mockup.quietest_channel(kind, target)
        else:
            around = self._neighbours[kind][spot - self.mockup.free[kind][0]]
            target = int(around[min(1 + int(rng.random() ** 2 * len(around)), len(around) - 1)])
        return {} if target in placed else {spot: NONE, target: channel}

    def _nearby_ap(self, kind: str, spot: int) -> int:
        first = self.mockup.free[kind][0]
        aps = np.fromiter(self.mockup.placed[kind], np.int64)
        position_m = self._spots[kind].position_m
        distance_m = np.linalg.norm(position_m[aps - first] - position_m[spot - first], axis=1)
        nearest = aps[
            distance_m.argsort(kind="stable")[: 1 + self.mockup.venue.channel_count(kind)]
        ]
        return int(self._rng.choice(nearest.tolist()))

    def _promising_spots(self, kind: str) -> list[int]:
        mockup = self.mockup
        placed = mockup.placed[kind]
        empty = [spot for spot in mockup.free[kind].tolist() if spot not in placed]
        if len(empty) <= FEW_SPOTS:
            return empty
        weights = np.cumsum(mockup.shortfalls() ** 2 + 1e-9)
        draws = [self._rng.random() * weights[-1] for _ in range(SPOTS_TRIED[kind])]
        needy_m = mockup.user_m[np.searchsorted(weights, draws)]
        near = self._spots[kind].nearest(needy_m, NEAR_A_USER)
        found = []
        for around in mockup.free[kind][near].tolist():
            around = [spot for spot in around if spot not in placed] or empty
            found.append(around[int(self._rng.random() ** 2 * len(around))])
        return list(dict.fromkeys(found))

    def _promising_channels(self, kind: str, spot: int) -> list[int]:
        count = self.mockup.venue.channel_count(kind)
        # Taking turns can be better or worse than interfering, which overlaps do not show.
        if kind == "wifi" and count <= FEW_CHANNELS:
            return list(range(count))
        return [self.mockup.quietest_channel(kind, spot)]

    def _remove(self, kind: str, count: int) -> None:
        """The least useful APs. Each is judged again first, since its neighbour may have gone."""
        if count <= 0:
            return
        mockup = self.mockup
        gains = {spot: mockup.gain({spot: NONE}) for spot in list(mockup.placed[kind])}
        for _ in range(count):
            self._clock.check()
            fresh = set()
            while (spot := max(gains, key=gains.__getitem__)) not in fresh:
                gains[spot] = mockup.gain({spot: NONE})
                fresh.add(spot)
            mockup.change(kind, {spot: NONE})
            del gains[spot]
