"""Users over time: random waypoint, recorded tracks, and noise that is correlated over time."""

import numpy as np

from ..arrays import Floats, Ints
from ..floor.routes import Routes
from ..floor.waypoints import WaypointRegion


def random_waypoint_m(
    rng: np.random.Generator,
    times_s: Floats,
    speed_m_per_s: float,
    pause_s: float,
    region: WaypointRegion,
    routes: Routes,
) -> Floats:
    """(times, 2) one user who walks to random points and pauses at each, in its steady state.

    At a random instant a long leg is likelier than a short one, in proportion to the time that
    it and its pause take, so the first leg is drawn that way and entered at a random point.
    Among walls it takes the shortest path.
    """

    def walks_s(points_m: list[Floats]) -> list[float]:
        return [float(np.hypot(*way_m)) / speed_m_per_s for way_m in np.diff(points_m, axis=0)]

    while True:
        here, there = region.draw_point_m(rng), region.draw_point_m(rng)
        leg = routes.between(here, there)
        cycle_s = sum(walks_s([here, *leg])) + pause_s
        if rng.random() * (region.longest_m / speed_m_per_s + pause_s) < cycle_s:
            break
    clock_s, points = [-rng.random() * cycle_s], [here]
    while True:
        for walk_s in [*walks_s([points[-1], *leg]), pause_s]:
            clock_s.append(clock_s[-1] + walk_s)
        points += [*leg, leg[-1]]
        if clock_s[-1] > times_s[-1]:
            break
        leg = routes.between(points[-1], region.draw_point_m(rng))
    return np.stack([np.interp(times_s, clock_s, axis) for axis in np.transpose(points)], axis=-1)


def resample_tracks_m(
    person: Ints, time_s: Floats, xy_m: Floats, times_s: Floats, longest_gap_s: float | None
) -> Floats:
    """(times, people, 2) from samples in any order; NaN while a person is absent.

    A person is absent before the first sample, after the last, and during longer gaps.
    Without a longest gap, nobody ever is.
    """
    order = np.lexsort((time_s, person))
    tracks = np.split(order, np.flatnonzero(np.diff(person[order])) + 1)
    positions = np.full((len(times_s), len(tracks), 2), np.nan)
    for index, rows in enumerate(tracks):
        clock = time_s[rows]
        before = np.searchsorted(clock, times_s + 1e-9) - 1
        after = np.searchsorted(clock, times_s - 1e-9)
        inside = np.flatnonzero((before >= 0) & (after < len(clock)))
        present = np.arange(len(times_s))
        if longest_gap_s is not None:
            present = inside[clock[after[inside]] - clock[before[inside]] <= longest_gap_s]
        for axis in range(2):
            positions[present, index, axis] = np.interp(times_s[present], clock, xy_m[rows, axis])
    return positions


def gauss_markov(noise: Floats, correlation: Floats) -> Floats:
    """Correlate (steps, ...) standard normal noise over time. Each step stays standard normal.

    `correlation[t]`, which broadcasts against `noise[t]`, ties step t + 1 to step t.
    """
    process = noise.copy()
    for step, kept in enumerate(correlation):
        process[step + 1] = kept * process[step] + np.sqrt(1 - kept**2) * noise[step + 1]
    return process


def first_seen_m(position_m: Floats) -> Floats:
    """(users, 3) from (steps, users, 3); NaN for a user who is never there."""
    first_step = np.isnan(position_m[..., 0]).argmin(axis=0)
    return np.asarray(position_m[first_step, np.arange(position_m.shape[1])])
