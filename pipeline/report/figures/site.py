"""Choosing the drop that a study shows in detail."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from flada.scenario.setup import Setup

from ..results import Results, where
from .floor_plan import floor_plan
from .flow_graph import flow_graph
from .style import Drawing

GRAPH_USERS = 4


def site_figures(results: Results) -> Iterator[Drawing]:
    users = results.table("users", drop=0)
    points = results.plan.points
    static = [k for k, point in enumerate(points) if point.config.movement.model == "static"]
    if not static:
        return

    def plainness(k: int) -> tuple[int, bool, float]:
        config = points[k].config
        technologies = len(set(points[k].setup.site.technology))
        return -technologies, not config.allocator.name.startswith("flada"), abs(config.gamma - 0.5)

    shown = min(static, key=plainness)
    caption = (
        f"The links of drop 0 under {points[shown].name}. The maps show the best AP's SINR for a "
        "flat device, without blockage, shadowing or fading, and the best rate that one AP could "
        "give it alone, within the backhaul. A technology covers the spots where it has any rate."
    )
    yield Drawing("floor-plan", caption, _plan(results.setup(shown), where(users, point=shown)))
    user_counts = users["point"].value_counts()
    small = [k for k in static if 1 < user_counts[k] <= GRAPH_USERS]
    if small:
        # The graph is about aggregation, so a drop that has some is preferred.
        pairs = users[(users["wifi_units"] > 0) & (users["lifi_units"] > 0)]["point"].tolist()
        shown = min(small, key=lambda k: (k not in pairs, -user_counts[k], plainness(k)))
        caption = f"The flow graph of drop 0 under {points[shown].name}."
        yield Drawing(
            "flow-graph", caption, flow_graph(results.setup(shown).site, where(users, point=shown))
        )


def _plan(setup: Setup, users: pd.DataFrame) -> Figure:
    site = setup.site
    links = [
        users[f"{kind}_ap"].isin([name])
        for name, kind in zip(site.names, site.technology, strict=True)
    ]
    return floor_plan(setup, users[["x_m", "y_m"]].to_numpy(float), np.column_stack(links))
