"""The traffic of a scenario: who sends which frames in a drop, and by when they are due."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, unknown, warn_once
from ..files.text import Vocabulary, located
from ..limits import MAX_FRAMES, MAX_RATE_MBPS
from ..models.demand import ListedDemand, OwnDemand, within_limits_mbps
from ..models.traffic import Arrivals, Files, ListedTrace, LoopedTrace, TrafficModel, Video
from ..streams import stream
from .crowd import Crowd
from .demand import class_names
from .measurements.traces import FrameTable
from .settings import Config
from .sources import SourceSettings

# The delay budgets of virtual reality in 3GPP TR 38.838, and of downloads in TS 23.501.
DEADLINES_MS = {"video": 10.0, "trace": 10.0, "files": 300.0}
LIFETIME_MS = 1000.0
LOWEST_BETA = 0.001  # which keeps the extra load within 64 bits


class Frames(NamedTuple):
    """Of one drop, in the order in which they reach the network."""

    user: Ints
    time_s: Floats
    size_bytes: Ints
    deadline_ms: Floats
    lifetime_ms: Floats

    @classmethod
    def none(cls) -> "Frames":
        return cls._make(np.empty(0, kind) for kind in (int, float, int, float, float))


@dataclass(frozen=True, eq=False)
class Source:
    model: TrafficModel
    deadline_ms: float
    lifetime_ms: float


@dataclass(frozen=True, eq=False)
class TrafficSources:
    """All that the frames of a drop follow from, given its users."""

    sources: tuple[Source | None, ...]  # one for each class, or just one
    duration_s: float
    scheduler: str

    def draw(
        self, seed: int, drop: int, demand_mbps: Floats, user_class: Ints, present: Bools
    ) -> Frames:
        """A user has no frames at the (steps, users) steps at which it is absent."""
        self.check_count(self.expected_frames(demand_mbps, user_class))
        parts = [Frames.none()]
        for user, source in self._senders(demand_mbps, user_class):
            rng = stream(seed, drop, f"traffic-{user}")
            time_s, size_bytes = source.model.draw(rng, user, demand_mbps[user], self.duration_s)
            kept = _is_there(present, self.duration_s, time_s, user)
            count = int(kept.sum())
            limits_ms = np.full(count, source.deadline_ms), np.full(count, source.lifetime_ms)
            parts.append(Frames(np.full(count, user), time_s[kept], size_bytes[kept], *limits_ms))
        frames = Frames._make(map(np.concatenate, zip(*parts, strict=True)))
        order = np.argsort(frames.time_s, kind="stable")
        return Frames._make(column[order] for column in frames)

    def expected_frames(self, demand_mbps: Floats, user_class: Ints) -> float:
        """In a drop whose users have these demands and classes, and are never absent."""
        senders = self._senders(demand_mbps, user_class)
        rates_hz = (source.model.frames_per_s(user, demand_mbps[user]) for user, source in senders)
        return float(sum(rates_hz)) * self.duration_s

    def check_count(self, frames: float) -> None:
        if frames > MAX_FRAMES:
            raise InputError(
                f"the traffic has about {frames:,.0f} frames in {self.duration_s:g} s; the limit "
                f"is {MAX_FRAMES:,} a drop, so shorten duration_s"
            )

    def traced_mbps(self, users: int) -> Floats | None:
        """(sources, users) the demands that traces set, and NaN elsewhere. None without traces."""
        traced_mbps = np.full((len(self.sources), users), np.nan)
        for row, source in zip(traced_mbps, self.sources, strict=True):
            if source and isinstance(source.model, ListedTrace):
                row[:] = within_limits_mbps(source.model.demand_mbps)
            elif source and isinstance(source.model, LoopedTrace):
                row[:] = within_limits_mbps(np.array(source.model.mean_mbps))
        return None if np.isnan(traced_mbps).all() else traced_mbps

    def _senders(self, demand_mbps: Floats, user_class: Ints) -> list[tuple[int, Source]]:
        sources = (self.sources[number] for number in user_class)
        return [(user, own) for user, own in enumerate(sources) if own and demand_mbps[user] > 0]


def traffic_of(
    config: Config, settings: list[SourceSettings], crowd: Crowd
) -> TrafficSources | None:
    """None if nobody sends frames."""
    silent = [index for index, each in enumerate(settings) if each.traffic.model == "none"]
    if len(silent) == len(settings):
        return None
    for index in silent:
        warn_once(
            f"the class {class_names(config.demand)[index]!r} has no traffic, so its users delay "
            "nobody's frames; set traffic.model for all classes that have none of their own"
        )
    if 0 < config.beta < LOWEST_BETA:
        raise InputError(
            f"beta is {config.beta:g}; allowed with traffic: 0, or {LOWEST_BETA} and up"
        )
    if any(each.trace for each in settings):
        _warn_of_replaced_demands(config, crowd)
    sources = tuple(_source(each, crowd) for each in settings)
    return TrafficSources(sources, crowd.time_grid.duration_s, config.traffic.scheduler)


def _source(settings: SourceSettings, crowd: Crowd) -> Source | None:
    traffic, trace = settings
    model: TrafficModel
    if traffic.model == "video":
        model = Video(traffic.frame_rate_hz, traffic.size_spread, traffic.jitter_ms)
    elif traffic.model == "files":
        model = Files(traffic.file_bytes)
    elif trace is None:
        return None
    else:
        file = str(traffic.file)
        if trace.mean_mbps > MAX_RATE_MBPS:
            raise InputError(f"{file}: its rate is over {MAX_RATE_MBPS:,.0f} Mbit/s")
        model = _listed(file, trace, crowd) if isinstance(trace, FrameTable) else trace
    deadline_ms = traffic.deadline_ms or DEADLINES_MS[traffic.model]
    lifetime_ms = traffic.lifetime_ms or max(LIFETIME_MS, deadline_ms)
    if lifetime_ms < deadline_ms:
        warn_once(
            f"a lifetime_ms of {lifetime_ms:g} is under the deadline of {deadline_ms:g} ms, "
            "so frames are dropped that could still arrive on time"
        )
    return Source(model, deadline_ms, lifetime_ms)


def _listed(file: str, table: FrameTable, crowd: Crowd) -> ListedTrace:
    with located(file):
        user = np.array(_user_numbers(table.labels, crowd.names))[table.user]
    if missing := len(crowd.names) - len(np.unique(user)):
        warn_once(f"{file}: {missing} of {len(crowd.names)} users have no frames, and want nothing")
    duration_s = crowd.time_grid.duration_s
    lengths = f"{file} lasts {table.length_s:g} s, but a drop lasts {duration_s:g} s"
    if table.time_s.max() >= duration_s:
        warn_once(f"{lengths}, so its later frames are left out; duration_s changes that")
    elif duration_s > table.length_s + crowd.time_grid.step_s:
        warn_once(f"{lengths}, so no frames come after that; duration_s changes that")
    present = crowd.present
    is_kept = _is_there(present, duration_s, table.time_s, user)
    if absent := int((~is_kept & (table.time_s < duration_s)).sum()):
        warn_once(f"{file}: {absent:,} frames are for users who are absent, and are left out")
    step_ends_s = np.minimum(np.linspace(0, duration_s, len(present) + 1), table.length_s)
    rows = np.flatnonzero(is_kept)
    rows = rows[np.argsort(user[rows], kind="stable")]
    by_user = np.split(rows, np.searchsorted(user[rows], np.arange(1, len(crowd.names))))
    arrivals = tuple(Arrivals(table.time_s[own], table.size_bytes[own]) for own in by_user)
    return ListedTrace(arrivals, np.diff(step_ends_s) @ present)


def _is_there(present: Bools, duration_s: float, time_s: Floats, user: Ints | int) -> Bools:
    """Whether each time lies in the drop, at one of the (steps, users) steps that have its user."""
    step = np.clip(time_s / duration_s * len(present), 0, len(present) - 1).astype(int)
    return np.asarray((time_s >= 0) & (time_s < duration_s) & present[step, user])


def _user_numbers(labels: list[str], names: Sequence[str]) -> list[int]:
    """Labels are numbers from 0 only if all are, and if they are not all names."""
    known = Vocabulary("user", names)
    are_numbers = all(label.isascii() and label.isdigit() for label in labels)
    if are_numbers and not all(label in known for label in labels):
        numbers = list(map(int, labels))
        if max(numbers) >= len(names):
            raise InputError(
                f"it has frames for user {max(numbers)}, but the scenario's {len(names)} users "
                f"are numbered from 0 to {len(names) - 1}"
            )
        return numbers
    number_of = {name: number for number, name in enumerate(names)}
    for label in labels:
        if label not in known:
            raise InputError(f"{unknown('user', label, names)}; or numbers from 0 for all users")
    return [number_of[known.find(label)] for label in labels]


def _warn_of_replaced_demands(config: Config, crowd: Crowd) -> None:
    givers = {
        f"the demands in {config.room.users_file}": isinstance(crowd.demand, ListedDemand),
        "the demands of demand.function": isinstance(crowd.demand, OwnDemand),
    }
    for giver in (giver for giver, gives in givers.items() if gives):
        warn_once(f"{giver} have no effect on users whose traffic is a trace")
    if any(zone.demand_mbps for zone in config.room.zones):
        warn_once("a trace sets its users' demands, so room.zones do not get their demand_mbps")
