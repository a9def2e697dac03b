"""How long a drop lasts, and in how many steps."""

import math

from ..models.mobility import Recording
from ..models.time_grid import TimeGrid
from .settings import Config
from .sources import SourceSettings, listed_length_s

DURATION_S = 60.0


def time_grid_of(config: Config, sources: list[SourceSettings]) -> TimeGrid:
    """Unless users follow recorded tracks."""
    movement = config.movement
    duration_s = _asked_s(config) or listed_length_s(sources) or DURATION_S
    if movement.moves:
        return _in_steps(duration_s, movement.step_s)
    has_traffic = any(each.traffic.model != "none" for each in sources)
    return TimeGrid(False, 1, movement.step_s, duration_s if has_traffic else 0.0)


def recorded_time_grid(config: Config, recording: Recording) -> TimeGrid:
    step_s = config.movement.step_s
    end_s = float(recording.time_s.max())
    if recording.continuous:  # one more step shows the last arrival
        return _in_steps(_asked_s(config) or end_s + step_s, step_s)
    return _in_steps(min(_asked_s(config) or math.inf, end_s), step_s)


def _asked_s(config: Config) -> float | None:
    return config.duration_s or config.movement.duration_s


def _in_steps(duration_s: float, step_s: float) -> TimeGrid:
    steps = max(1, round(duration_s / step_s))
    return TimeGrid(True, steps, step_s, steps * step_s)
