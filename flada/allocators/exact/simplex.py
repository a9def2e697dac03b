"""A small dense revised simplex, for a master LP that gains a few columns at a time.

A solver library spends longer on each call than this does on the whole solve. No proof rests
on its accuracy: its prices only ever feed a Lagrangian bound, which holds for any prices.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..jit import hot

PIVOT_TOLERANCE = 1e-7
GAIN_TOLERANCE = 1e-7
FEASIBILITY_TOLERANCE = 1e-10
CANDIDATES = 24  # pricing stops after this many improving columns


class Simplex(NamedTuple):
    """Maximise gain·x subject to A·x = b and x >= 0, with A stored by column."""

    gain: Floats  # (columns,)
    start: Ints  # (columns + 1,)
    row: Ints  # (entries,)
    value: Floats  # (entries,)
    basis: Ints  # (rows,) the basic columns
    x: Floats  # (rows,) their values
    inverse: Floats  # (rows, rows) the basis' inverse, transposed
    prices: Floats  # (rows,)
    ray: Floats  # (rows,) work space


@hot
def reduced_gain(lp: Simplex, column: int) -> float:
    gain = lp.gain[column]
    for at in range(lp.start[column], lp.start[column + 1]):
        gain -= lp.prices[lp.row[at]] * lp.value[at]
    return float(gain)


@hot
def optimise(lp: Simplex, columns: int, most_pivots: int) -> bool:
    """Pivot from the current basis. Returns whether it became optimal."""
    rows, column = len(lp.basis), 0
    for _ in range(most_pivots):
        entering, gain, seen = -1, 0.0, 0
        for _ in range(columns):
            column = column + 1 if column + 1 < columns else 0
            reduced = reduced_gain(lp, column)
            if reduced > GAIN_TOLERANCE:
                seen += 1
                if reduced > gain:
                    entering, gain = column, reduced
                if seen == CANDIDATES:
                    break
        if entering < 0:
            return True
        for r in range(rows):
            lp.ray[r] = 0.0
        for at in range(lp.start[entering], lp.start[entering + 1]):
            line, value = lp.inverse[lp.row[at]], lp.value[at]
            for r in range(rows):
                lp.ray[r] += value * line[r]
        leaving = _ratio_test(lp)
        if leaving < 0:
            return True  # every column is bounded, so only rounding errors lead here
        _pivot(lp, entering, leaving, gain)
    return False


@hot
def _ratio_test(lp: Simplex) -> int:
    """Harris' rule: of the rows that block at about the same step, take the largest pivot."""
    step, leaving, pivot = np.inf, -1, PIVOT_TOLERANCE
    for r in range(len(lp.x)):
        if lp.ray[r] > PIVOT_TOLERANCE:
            step = min(step, (lp.x[r] + FEASIBILITY_TOLERANCE) / lp.ray[r])
    for r in range(len(lp.x)):
        if lp.ray[r] > pivot and lp.x[r] <= step * lp.ray[r]:
            leaving, pivot = r, lp.ray[r]
    return leaving


@hot
def _pivot(lp: Simplex, entering: int, leaving: int, gain: float) -> None:
    ray, pivot = lp.ray, lp.ray[leaving]
    step = lp.x[leaving] / pivot
    for r in range(len(ray)):
        lp.x[r] = max(0.0, lp.x[r] - step * ray[r])
    lp.x[leaving], lp.basis[leaving] = step, entering
    for c in range(len(ray)):
        line = lp.inverse[c]
        factor = line[leaving] / pivot
        if abs(factor) > 1e-14:
            for r in range(len(ray)):
                line[r] -= factor * ray[r]
            line[leaving] = factor
            lp.prices[c] += gain * factor
