"""A table of the report, and how its numbers are written."""

import math
from typing import NamedTuple

from flada.estimate import Estimate

NOISE_PLACES = 6  # later ones are within the solvers' tolerances


class Section(NamedTuple):
    title: str
    text: str
    header: list[str]
    rows: list[list[str]]
    figure: str | None = None  # the name of one that stands above it


def number(value: float) -> str:
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if math.isnan(value):
        return "–"
    size = round(abs(value), NOISE_PLACES)
    places = sum(0 < size < edge for edge in (1, 10, 100))  # three significant digits
    return f"{round(value, places) + 0.0:.{places}f}".replace("-", "−")


def interval(estimate: Estimate, unit: str = "") -> str:
    if math.isnan(estimate.value):
        return "–"
    text = _with_spread(estimate, f"{number(estimate.value)} {unit}".rstrip())
    if left_out := estimate.left_out:
        return f"{text}, undefined in {left_out} of {left_out + estimate.drops} drops"
    return text


def _with_spread(estimate: Estimate, value: str) -> str:
    if estimate.differing == 0:
        return f"{value} (no spread)"
    if estimate.differing:
        verb = "differs" if estimate.differing == 1 else "differ"
        return f"{value} ({estimate.differing} of {estimate.drops} drops {verb})"
    if math.isnan(estimate.low) or math.isnan(estimate.high):
        return f"{value} (too few drops)"
    return f"{value} [{number(estimate.low)}, {number(estimate.high)}]"
