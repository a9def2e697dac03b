"""The drop that a study shows in detail."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from flada.scenario.setup import Setup

from ..floor_cells import cells_of
from ..light_map import OFFICE_LX, OFFICE_UNIFORMITY
from ..links import links_of
from ..results import Results, where
from .floor_map import floor_map
from .floor_plan import floor_plan
from .flow_graph import flow_graph
from .interactive import interactive_floor_plan
from .levels import Levels, levels_of, light_figure, signal_figure
from .style import ReportFigure

GRAPH_USERS = 4
MAPS = (
    "The maps show the best AP's SINR for a flat device, without blockage, shadowing or fading, "
    "and the best rate that one AP could give it alone, within the backhaul. A technology covers "
    "the spots where it has any rate."
)


def site_figures(results: Results) -> Iterator[ReportFigure]:
    users = results.table("users", drop=0)
    points = results.points
    shown = results.shown_point
    name, setup = points[shown].name, results.setup(shown)
    cells = cells_of(setup)
    levels = levels_of(setup, cells)
    yield _floor_plan_figure(name, setup, levels, where(users, point=shown))
    if levels.signal_dbm is not None:
        caption = f"The level of the strongest WiFi AP under {name}, without shadowing or fading."
        yield ReportFigure("wifi-level", caption, signal_figure(setup, cells, levels.signal_dbm))
    if levels.illuminance_lx is not None:
        caption = f"The illuminance at the height of the devices under {name}, with all bounces."
        caption += f" Office desks need {OFFICE_LX} lx, and a uniformity of {OFFICE_UNIFORMITY}."
        yield ReportFigure(
            "illuminance", caption, light_figure(setup, cells, levels.illuminance_lx)
        )
    user_counts = users["point"].value_counts()
    static = [k for k, point in enumerate(points) if not point.config.movement.moves]
    small = [k for k in static if 1 < user_counts[k] <= GRAPH_USERS]
    if small:
        # The graph is about aggregation, so a drop that has some is preferred.
        pairs = users[(users["wifi_units"] > 0) & (users["lifi_units"] > 0)]["point"].tolist()
        shown = min(
            small, key=lambda k: (k not in pairs, -user_counts[k], results.rank_for_display(k))
        )
        caption = f"The flow graph of drop 0 under {points[shown].name}."
        figure = flow_graph(results.setup(shown).site, where(users, point=shown))
        yield ReportFigure("flow-graph", caption, figure)


def _floor_plan_figure(
    name: str, setup: Setup, levels: Levels, users: pd.DataFrame
) -> ReportFigure:
    if setup.crowd.time_grid.moving:
        caption = f"Drop 0 under {name}, with the users where they start, and their mean rates."
        x_m, y_m, _ = setup.crowd.mobility.positions_m(setup.channel_model.seed, 0)[0].T
        users = users.drop(columns=["wifi_ap", "lifi_ap"], errors="ignore").assign(x_m=x_m, y_m=y_m)
        links = None
    else:
        caption = f"The links of drop 0 under {name}."
        held = links_of(users)
        by_ap = [users.index.isin(held.index[held["ap"] == ap]) for ap in setup.site.names]
        links = np.column_stack(by_ap)
    mapped = floor_map(setup)
    figure = floor_plan(setup, mapped, users[["x_m", "y_m"]].to_numpy(float), links)
    interactive = interactive_floor_plan(setup, mapped, levels, users)
    return ReportFigure("floor-plan", f"{caption} {MAPS}", figure, interactive)
