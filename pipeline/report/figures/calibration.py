"""The picture to check a calibration by: its errors on points that were left out of the fit."""

from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flada.calibration.calibrate import Calibration
from flada.scenario.setup import Setup

from .building import draw_strokes, strokes
from .style import INKS, STYLE, legend

WIDTH_IN, DPI = 9.0, 160
SCATTER_IN = 3.2
LARGEST_ERROR_DB = 15  # of the colours


def save_picture(setup: Setup, fit: Calibration, path: Path) -> None:
    levels = pd.DataFrame(fit.levels).dropna()
    width_m, depth_m, _ = setup.floor.size_m
    map_in = 0.6 + (WIDTH_IN - 1.4) * float(np.clip(depth_m / width_m, 0.2, 0.7))
    with matplotlib.rc_context(STYLE):
        figure = Figure((WIDTH_IN, SCATTER_IN + map_in), layout="constrained")
        panels = figure.subplot_mosaic("abc;mmm", height_ratios=[SCATTER_IN, map_in])
        for name, column, title in (
            ("a", "before_dbm", f"Before: {fit.error_before_db:.1f} dB RMS"),
            ("b", "uncorrected_dbm", f"Fitted, as for a new AP: {fit.error_uncorrected_db:.1f} dB"),
            ("c", "after_dbm", f"Fitted and corrected: {fit.error_db:.1f} dB"),
        ):
            _against_measured(panels[name], levels, column, title)
        _errors_on_the_floor(panels["m"], setup, levels)
        legend(figure)
        figure.savefig(path, format="png", dpi=DPI)


def _against_measured(panel: Axes, levels: pd.DataFrame, column: str, title: str) -> None:
    all_dbm = levels.filter(like="_dbm").to_numpy()
    ends_dbm = all_dbm.min() - 3, all_dbm.max() + 3
    panel.plot(ends_dbm, ends_dbm, color="black", linewidth=0.6)
    opacity = float(np.clip(10 / len(levels) ** 0.5, 0.1, 0.9))
    panel.scatter(levels["measured_dbm"], levels[column], 6, INKS["wifi"], alpha=opacity, lw=0)
    panel.set(xlabel="Measured (dBm)", ylabel="Predicted (dBm)", title=title)
    panel.set(xlim=ends_dbm, ylim=ends_dbm, aspect="equal")


def _errors_on_the_floor(panel: Axes, setup: Setup, levels: pd.DataFrame) -> None:
    errors_db = levels["after_dbm"] - levels["measured_dbm"]
    by_point = errors_db.groupby([levels["x_m"], levels["y_m"]]).mean().reset_index(name="db")
    draw_strokes(panel, strokes(setup.floor), 0.6)
    dots = panel.scatter(
        *(by_point["x_m"], by_point["y_m"], 16, by_point["db"]),
        cmap="RdBu_r",
        vmin=-LARGEST_ERROR_DB,
        vmax=LARGEST_ERROR_DB,
        edgecolors="black",
        linewidths=0.3,
        zorder=3,
    )
    label = "Predicted less measured (dB), mean over APs"
    panel.figure.colorbar(dots, ax=panel, label=label, extend="both", fraction=0.03, pad=0.02)
    x_m, y_m, _ = setup.site.position_m[setup.site.is_wifi].T
    panel.plot(x_m, y_m, "^", color=INKS["wifi"], mec="black", mew=0.5, gid="WiFi AP", zorder=4)
    names = (setup.site.names[ap] for ap in setup.site.aps_of("wifi"))
    for name, *place_m in zip(names, x_m, y_m, strict=True):
        panel.annotate(
            name[:20], tuple(place_m), (3, 3), textcoords="offset points", size=6, zorder=5
        )
    title = "Each point is predicted by a fit that left it out"
    panel.set(xlabel="x (m)", ylabel="y (m)", aspect="equal", title=title)
