"""Moving users: metrics against speed or another axis, and one user's timeline."""

from collections.abc import Iterator

from flada.metrics import ON_TIME
from flada.problem import TECHNOLOGIES

from ...config.points import text_of
from ..mobility import SPEED, modes, other_axes
from ..results import METRICS, Results, caveats, distinct, mean_of, where
from .style import INKS, TIMELINE_S, ReportFigure, curve, legend, look, panels, tick_values
from .sweep import AXIS_NAMES, sweep_figures

LABELS = {
    ON_TIME: METRICS[ON_TIME],
    "sum_rate_mbps": "Delivered sum rate (Mbit/s)",
    "handovers_per_user_min": METRICS["handovers_per_user_min"],
    "outage_share": "Time in outage (share)",
    "longest_outage_s": METRICS["longest_outage_s"],
}


def mobility_figures(results: Results) -> Iterator[ReportFigure]:
    table = results.drops
    axis = _axis(results)
    if axis is None or "handovers_per_user_min" not in table:
        yield from sweep_figures(results)
        return
    values = sorted(distinct(table, axis))
    x_label, ending = (
        ("Speed (m/s)", "speed") if axis == SPEED else (AXIS_NAMES.get(axis, axis), axis)
    )
    tables = modes(results)
    notes = caveats(table)
    pooled = ", ".join(key for key in other_axes(results) if key != axis)
    for column, label in ((column, label) for column, label in LABELS.items() if column in table):
        figure, axes = panels(list(tables), x_label, label, height_in=1.2, sharey=True)
        for panel, of_mode in zip(axes, tables.values(), strict=True):
            for name in results.allocators:
                rows = where(of_mode, allocator=name)
                means = [mean_of(rows, column, **{axis: value}) for value in values]
                curve(panel, values, means, name, **look(name, results.allocators))
        axes[0].set_ylim(0, None)
        tick_values(axes[-1], values)
        legend(figure, notes)
        caption = f"{label}: means over walks, with 95 % intervals."
        caption += f" Averaged over {pooled}." if pooled else ""
        yield ReportFigure(f"{column}-by-{ending}", caption, figure)


def _axis(results: Results) -> str | None:
    """The speed, or in a study of traffic the only other axis, if that has numbers."""
    if SPEED in results.drops:
        return SPEED
    others = other_axes(results) if ON_TIME in results.drops else []
    values = distinct(results.drops, others[0]) if len(others) == 1 else [None]
    return others[0] if all(type(value) in (int, float) for value in values) else None


def timeline_figures(results: Results) -> Iterator[ReportFigure]:
    """One user under each allocator, at the speed nearest to walking."""
    table = results.table("timeline")
    if table.empty:
        return
    points = results.points
    chosen = min(
        (points[k] for k in distinct(table, "point")),
        key=lambda p: (abs(p.config.movement.speed_m_per_s - 1), not p.config.handover.standby),
    )
    table = where(table, sweep=chosen.sweep, **chosen.axes)
    table = table[table["time_s"] <= table["time_s"].min() + TIMELINE_S]
    names = distinct(table, "allocator")
    used = {kind: table[f"{kind}_ap"].dropna().unique() for kind in TECHNOLOGIES}
    aps = [(kind, ap) for kind in used for ap in sorted(used[kind])]
    titles = [title for name in names for title in (name, "")]
    figure, axes = panels(titles, "Time (s)", "", height_in=max(0.85, 0.13 * len(aps)))
    for name, above, below in zip(names, axes[0::2], axes[1::2], strict=True):
        rows, colour = where(table, allocator=name), look(name, results.allocators)["color"]
        above.step(rows["time_s"], rows["rate_mbps"], where="post", color=colour, linewidth=0.8)
        above.set(ylabel="Mbit/s", ylim=(-2, 1.08 * table["rate_mbps"].max() + 1))
        for height, (kind, ap) in enumerate(aps):
            times_s = rows["time_s"][rows[f"{kind}_ap"] == ap]
            spans = [(time_s, chosen.config.movement.step_s) for time_s in times_s]
            below.broken_barh(spans, (height - 0.35, 0.7), color=INKS[kind], lw=0.2)
        below.set_yticks(range(len(aps)), [ap for _, ap in aps])
        below.set_ylim(-0.6, len(aps) - 0.4)
    case = "".join(f", {key} = {text_of(value)}" for key, value in chosen.axes.items())
    caption = f"The delivered rate and the associations of {table['user'].iloc[0]} in drop 0{case}."
    yield ReportFigure("timeline", caption, figure)
