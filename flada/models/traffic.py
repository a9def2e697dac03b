"""When a user's frames reach the network, and how large they are.

A frame is what an application needs whole: one picture of a video, or one file.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Floats, Ints

BYTES_A_MBIT = 1e6 / 8
# Where 3GPP TR 38.838, clause 5.1.1, truncates its two Gaussians.
MOST_SIZE_CHANGE = 0.5  # of the mean
MOST_JITTER_DEVIATIONS = 2.0


class Arrivals(NamedTuple):
    """One user's frames, in any order. Some may lie outside the drop's time."""

    time_s: Floats
    size_bytes: Ints


class TrafficModel(Protocol):
    def draw(
        self, rng: np.random.Generator, user: int, demand_mbps: float, duration_s: float
    ) -> Arrivals: ...

    def frames_per_s(self, user: int, demand_mbps: float) -> float:
        """On average."""


@dataclass(frozen=True)
class Video:
    """The model of extended reality in 3GPP TR 38.838. Each user's first frame comes at random."""

    frame_rate_hz: float
    size_spread: float  # the standard deviation, as a share of the mean
    jitter_ms: float  # the standard deviation

    def draw(
        self, rng: np.random.Generator, user: int, demand_mbps: float, duration_s: float
    ) -> Arrivals:
        most_jitter_ms = MOST_JITTER_DEVIATIONS * self.jitter_ms
        # Jitter can move a frame from beyond either end into the drop.
        spare = math.ceil(most_jitter_ms / 1e3 * self.frame_rate_hz)
        numbers = np.arange(-spare, math.ceil(duration_s * self.frame_rate_hz) + spare)
        due_s = (numbers + rng.random()) / self.frame_rate_hz
        for_jitter, for_size = rng.random((len(numbers), 2)).T
        jitter_ms = truncated_gaussian(for_jitter, self.jitter_ms, most_jitter_ms)
        change = truncated_gaussian(for_size, self.size_spread, MOST_SIZE_CHANGE)
        mean_bytes = demand_mbps * BYTES_A_MBIT / self.frame_rate_hz
        size_bytes = np.maximum(np.rint(mean_bytes * (1 + change)), 1).astype(np.int64)
        return Arrivals(due_s + jitter_ms / 1e3, size_bytes)

    def frames_per_s(self, user: int, demand_mbps: float) -> float:
        return self.frame_rate_hz


def truncated_gaussian(uniform: Floats, deviation: float, most: float) -> Floats:
    """Around 0, and at most this far from it, from numbers that are uniform from 0 to 1."""
    from scipy.special import ndtr, ndtri

    if deviation == 0:
        return np.zeros_like(uniform)
    tail = ndtr(-most / deviation)
    return np.asarray(np.clip(deviation * ndtri(tail + uniform * (1 - 2 * tail)), -most, most))


@dataclass(frozen=True)
class Files:
    """Files of one size that arrive as a Poisson process, which is 3GPP's FTP model 3."""

    file_bytes: int

    def draw(
        self, rng: np.random.Generator, user: int, demand_mbps: float, duration_s: float
    ) -> Arrivals:
        count = rng.poisson(self.frames_per_s(user, demand_mbps) * duration_s)
        return Arrivals(rng.random(count) * duration_s, np.full(count, self.file_bytes))

    def frames_per_s(self, user: int, demand_mbps: float) -> float:
        return demand_mbps * BYTES_A_MBIT / self.file_bytes


@dataclass(frozen=True, eq=False)
class LoopedTrace:
    """One recorded stream. Each user enters it at a random time, and it repeats after its end."""

    size_bytes: Ints
    gap_s: Floats  # from each frame to the next

    @cached_property
    def length_s(self) -> float:
        return float(self.gap_s.sum())

    @property
    def mean_mbps(self) -> float:
        return float(self.size_bytes.sum()) / BYTES_A_MBIT / self.length_s

    def draw(
        self, rng: np.random.Generator, user: int, demand_mbps: float, duration_s: float
    ) -> Arrivals:
        entry_s = rng.random() * self.length_s
        offset_s = np.cumsum(self.gap_s) - self.gap_s
        loops = math.ceil((entry_s + duration_s) / self.length_s)
        time_s = (self.length_s * np.arange(loops)[:, None] + offset_s).ravel() - entry_s
        return Arrivals(time_s, np.tile(self.size_bytes, loops))

    def frames_per_s(self, user: int, demand_mbps: float) -> float:
        return len(self.gap_s) / self.length_s


@dataclass(frozen=True, eq=False)
class ListedTrace:
    """Each user's own frames, the same in every drop."""

    by_user: tuple[Arrivals, ...]
    stay_s: Floats  # (users,) for how much of the trace's time each is there

    @property
    def demand_mbps(self) -> Floats:
        """(users,)"""
        total_bytes = np.array([own.size_bytes.sum() for own in self.by_user], float)
        return total_bytes / BYTES_A_MBIT / np.where(self.stay_s > 0, self.stay_s, np.inf)

    def draw(
        self, rng: np.random.Generator, user: int, demand_mbps: float, duration_s: float
    ) -> Arrivals:
        return self.by_user[user]

    def frames_per_s(self, user: int, demand_mbps: float) -> float:
        return len(self.by_user[user].time_s) / float(self.stay_s[user])
