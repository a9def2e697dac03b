"""One look for all figures: a journal's column width, and one colour for each allocator."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flada.arrays import Floats
from flada.estimate import Estimate

COLUMN_IN = 3.5
TIMELINE_S = 15.0  # the most time that a figure of one user shows
TEXT_LINE_IN = 0.13  # of a legend or a footnote
LEGEND_WIDTH_SHARE = 0.95  # text is a little wider at some resolutions
LABEL_CHARACTERS = 45
TITLE_CHARACTERS = 46
NO_BREAK = "\N{NO-BREAK SPACE}"
AXIS_LETTERS, AXIS_DIGITS = 48, 42  # that fit along a panel's x axis
FEWEST_LINE_CHARACTERS, MOST_TICK_LINES, TURNED_CHARACTERS = 7, 3, 16
FOOTNOTE_CHARACTERS = 75
STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "figure.labelsize": 8,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "hatch.linewidth": 0.6,
    "savefig.dpi": 250,
    "pdf.fonttype": 42,
    "text.parse_math": False,  # a $ in someone's name is a dollar
}
# Okabe and Ito's palette, then Paul Tol's muted one; both stay apart under colour blindness.
COLOURS = {
    "greedy": "#E69F00",
    "base-flada": "#56B4E9",
    "flada": "#0072B2",
    "ilp": "#555555",
    "flada-plus": "#009E73",
    "exact": "#CC79A7",
    "strongest-signal": "#D55E00",
    "handover-aware": "#882255",
    "iterative": "#117733",
    "game-theory": "#661100",
    "lifi-first": "#6699CC",
    "hysteresis": "#999933",
    "strongest-links": "#000000",
    "priority-first": "#994F00",
}
SPARE_COLOURS = ("#332288", "#AA4499", "#44AA99", "#CC6677", "#DDCC77")
MARKERS, DASHES = "vsoD^P<X>*hp", ("-", "--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
GUIDE: dict[str, Any] = {"color": "#888888", "linewidth": 0.6, "linestyle": ":"}  # marks a level
WIFI, LIFI = "#332288", "#B8860B"
NAMES, INKS = {"wifi": "WiFi", "lifi": "LiFi"}, {"wifi": WIFI, "lifi": LIFI}


class ReportFigure(NamedTuple):
    name: str
    caption: str
    figure: Figure
    interactive: dict[str, Any] | None = None  # what the report shows in the figure's place


def look(allocator: str, allocators: Sequence[str] = ()) -> dict[str, Any]:
    """The colour and marker of an allocator; users' own get theirs by order in `allocators`."""
    own = [name for name in allocators if name not in COLOURS]
    index = [*COLOURS, *own].index(allocator)
    colour = COLOURS.get(allocator) or SPARE_COLOURS[own.index(allocator) % len(SPARE_COLOURS)]
    return {"color": colour, "marker": MARKERS[index % len(MARKERS)]}


def panels(
    titles: Sequence[str], x_label: str, y_label: str, height_in: float = 1.6, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """Panels above each other."""
    figure = Figure((COLUMN_IN, 0.75 + height_in * len(titles)), layout="constrained")
    axes = list(figure.subplots(len(titles), squeeze=False, **{"sharex": True} | sharing)[:, 0])
    for panel, title in zip(axes, titles, strict=True):
        panel.set_title(_wrapped_title(title), loc="left")
        panel.grid(axis="y")
    axes[-1].set_xlabel(x_label)
    if y_label:
        figure.supylabel(y_label)
    return figure, axes


def _wrapped_title(title: str) -> str:
    """A key stays on one line with its value."""
    joined = title.replace(" = ", f"{NO_BREAK}={NO_BREAK}")
    return textwrap.fill(joined, TITLE_CHARACTERS).replace(NO_BREAK, " ")


def legend(figure: Figure, caveats: Mapping[str, str] | None = None) -> None:
    """One legend above all panels, from whatever in them has a `gid`, in the fewest rows that fit.

    A label with a caveat gets a star, and the caveat goes into a footnote.
    """
    artists: dict[str, Any] = {}
    for panel in figure.axes:
        for artist in [*panel.lines, *panel.patches, *panel.collections]:
            if label := artist.get_gid():
                artists.setdefault(label, artist)
    if not artists:
        return
    starred = {label: text for label, text in (caveats or {}).items() if text}
    # Without the space, Matplotlib would hide a name that starts with _.
    labels = [
        " " + textwrap.fill(label, LABEL_CHARACTERS) + "*" * (label in starred) for label in artists
    ]
    lines = _add_flattest_legend(figure, list(artists.values()), labels)
    if starred:
        notes = "; ".join(f"{label}: {text}" for label, text in starred.items())
        footnote = textwrap.wrap(f"* {notes}", FOOTNOTE_CHARACTERS)
        figure.supxlabel("\n".join(footnote), fontsize=6, color="#444444")
        lines += len(footnote)
    # Text makes the figure taller, and not its panels flatter.
    figure.set_figheight(figure.get_figheight() + TEXT_LINE_IN * lines)


def _add_flattest_legend(figure: Figure, artists: list[Any], labels: list[str]) -> int:
    """Returns about how many lines of text it is high."""
    room = LEGEND_WIDTH_SHARE * figure.bbox.width
    for rows in range(1, len(labels) + 1):
        drawn = figure.legend(
            artists,
            labels,
            loc="outside upper center",
            ncols=math.ceil(len(labels) / rows),
            borderpad=0.0,
            borderaxespad=0.3,
            columnspacing=0.9,
            handlelength=1.6,
            handletextpad=0.1,
            labelspacing=0.25,
        )
        if rows == len(labels) or drawn.get_window_extent().width < room:
            break
        drawn.remove()
    return rows + sum(label.count("\n") for label in labels)


def curve(
    panel: Axes, x: Sequence[float], means: Sequence[Estimate], label: str, **style: Any
) -> None:
    """Means, with a bar for each that has an interval."""
    value, low, high = np.array([mean[:3] for mean in means]).reshape(-1, 3).T
    panel.vlines(x, low, high, color=style["color"], linewidth=0.7)
    panel.plot(x, value, gid=label, **style)


def boxes(
    panel: Axes, ticks: Sequence[str], series: dict[str, tuple[list[pd.Series], dict[str, Any]]]
) -> None:
    """At each tick one box for each series: quartiles, and whiskers out to the extremes."""
    width = 0.84 / max(len(series), 1)
    for index, (label, (samples, style)) in enumerate(series.items()):
        colour, hatch = style["color"], style.get("hatch")
        fill = (colour, 0.0 if hatch else 0.45)
        line = {"color": colour, "linewidth": 0.8}
        places = np.arange(len(ticks)) + width * (index + 0.5) - 0.42
        drawn = panel.boxplot(
            [sample.to_numpy() for sample in samples],
            positions=places,
            widths=0.78 * width,
            whis=(0, 100),
            patch_artist=True,
            manage_ticks=False,
            boxprops={"facecolor": fill, "edgecolor": colour, "hatch": hatch, "linewidth": 0.8},
            medianprops={"color": colour, "linewidth": 1.6, "solid_capstyle": "butt"},
            whiskerprops=line,
            capprops=line,
        )
        drawn["boxes"][0].set_gid(label)
        unproven = style.get("unproven", ())
        for place, sample, is_unproven in zip(places, samples, unproven, strict=False):
            if is_unproven:
                panel.annotate("×", (place, sample.max()), ha="center", va="bottom", color=colour)
    panel.set_xticks(range(len(ticks)), ticks)
    panel.set_xlim(-0.5, len(ticks) - 0.5)


def tick_values(panel: Axes, values: Sequence[float]) -> None:
    """A tick on x for each value, if their labels keep apart. A log scale may make room."""
    ordered = np.unique(values)
    labels = [f"{value:.10g}" for value in ordered]
    if not _keep_apart(ordered, labels):
        if ordered[0] <= 0 or not _keep_apart(np.log(ordered), labels):
            return  # Matplotlib's own ticks stay
        panel.set_xscale("log")
        panel.minorticks_off()
    panel.set_xticks(ordered, labels)


def tick_names(panel: Axes, names: Sequence[str]) -> None:
    """At 0, 1 and so on along x, each wrapped to its share of the width, or else on its side."""
    characters = AXIS_LETTERS // len(names) - 1
    is_turned = characters < min(FEWEST_LINE_CHARACTERS, max(map(len, names)))
    width, lines = (TURNED_CHARACTERS, 1) if is_turned else (characters, MOST_TICK_LINES)
    labels = [textwrap.fill(_abridged(name, width * lines), width) for name in names]
    panel.set_xticks(range(len(names)), labels, rotation=90 * is_turned)
    panel.set_xlim(-0.5, len(names) - 0.5)


def _abridged(name: str, characters: int) -> str:
    """Without its middle, since similar names differ at their ends more often."""
    half = (characters - 1) // 2
    return name if len(name) <= characters else f"{name[:half]}…{name[-half:]}"


def _keep_apart(places: Floats, labels: Sequence[str]) -> bool:
    lengths = np.array([len(label) for label in labels])
    needed = (lengths[1:] + lengths[:-1]) / 2 + 1
    return bool((np.diff(places) * AXIS_DIGITS >= needed * np.ptp(places)).all())


def logarithmic(panel: Axes, axis: str) -> None:
    """A log scale with plain numbers, since Matplotlib's own labels need math text."""
    panel.set(**{f"{axis}scale": "log"})
    scale = getattr(panel, f"{axis}axis")
    scale.set_major_formatter("{x:g}")
    scale.set_minor_formatter("")
    data = [other.dataLim for other in panel.figure.axes]
    low = min(getattr(limits, f"minpos{axis}") for limits in data)
    high = max(getattr(limits, f"{axis}max") for limits in data)
    if 0 < low <= high < np.inf:
        decades = np.array([np.floor(np.log10(low)), np.ceil(np.log10(high) + 1e-9)])
        panel.set(**{f"{axis}lim": 10.0**decades})
