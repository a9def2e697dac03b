"""A table of the report, and how its numbers are written."""

import math
from collections.abc import Callable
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


def significant(value: float) -> str:
    """As `number`, but a small value keeps its three digits."""
    return f"{value:#.3g}".replace("-", "−") if 0 < abs(value) < 0.1 else number(value)


def interval(estimate: Estimate, unit: str = "", write: Callable[[float], str] = number) -> str:
    if math.isnan(estimate.value):
        return "–"
    text = f"{write(estimate.value)} {unit}".rstrip() + f" {_spread(estimate, write)}"
    if left_out := estimate.left_out:
        return f"{text}, undefined in {left_out} of {left_out + estimate.drops} drops"
    return text


def _spread(estimate: Estimate, write: Callable[[float], str]) -> str:
    if estimate.infinite:
        return f"(in {estimate.infinite} of {estimate.drops} drops)"
    if estimate.differing == 0:
        return "(no spread)"
    if estimate.differing:
        verb = "differs" if estimate.differing == 1 else "differ"
        return f"({estimate.differing} of {estimate.drops} drops {verb})"
    if math.isnan(estimate.low) or math.isnan(estimate.high):
        return "(too few drops)"
    return f"[{write(estimate.low)}, {write(estimate.high)}]"
