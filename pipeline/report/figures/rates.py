"""The cumulative distribution (CDF) of users' rates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from flada.arrays import Floats
from flada.metrics import LOW_SHARE

from ..results import Results
from .cdf import Distribution, cdf_figures
from .style import GUIDE, ReportFigure

MOST_STEPS = 1000  # of a curve, which keeps its file small
CAPTION = (
    "The CDF of users' rates, over the users of all drops who want something. The dotted line "
    "marks the 5th percentile."
)


def rate_figures(results: Results) -> Iterator[ReportFigure]:
    def annotate(axes: list[Axes], points: list[int]) -> str:
        for panel in axes:
            panel.axhline(LOW_SHARE, **GUIDE)
        moves = any(results.points[point].config.movement.moves for point in points)
        return CAPTION + " On a walk, a user's rate is its mean." * moves

    steps = {point: _steps(users["rate_mbps"]) for point, users in results.rates.items()}
    labels = "Rate (Mbit/s)", "Share of users at or below"
    return cdf_figures(results, Distribution("rate-cdf", *labels, steps, annotate))


def _steps(rates_mbps: pd.Series) -> tuple[Floats, Floats]:
    count = len(rates_mbps)
    ranks = np.unique(np.linspace(1, count, MOST_STEPS).round().astype(int))
    return np.sort(rates_mbps)[ranks - 1], ranks / count
