"""Each allocator's share of the proven bound, and its run time, against the number of users."""

from collections.abc import Iterator

from flada.metrics import GUARANTEES_MET

from ..ranking import USERS, other_axes
from ..results import METRICS, Results, distinct, has_minimums, where
from .style import ReportFigure
from .sweep import against, sweep_figures

LABELS = {"bound_ratio": "Share of the proven bound", "runtime_s": METRICS["runtime_s"]}


def baselines_figures(results: Results) -> Iterator[ReportFigure]:
    if USERS not in results.drops:
        yield from sweep_figures(results)
        return
    panels = ["gamma", *other_axes(results)]
    for objective in distinct(results.drops, "objective"):
        table = where(results.drops, objective=objective)
        labels = {GUARANTEES_MET: METRICS[GUARANTEES_MET]} if has_minimums(table) else {}
        for column, label in (labels | LABELS).items():
            caption = f"{label} under the {objective} objective: means, with 95 % intervals."
            figure = against(results, table, column, label, USERS, panels)
            yield ReportFigure(f"{objective}-{column}", caption, figure)
