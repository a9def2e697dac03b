"""`plot_floor` draws the drop that it is given, as a report would."""

import io
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import flada
from flada.scenario.scenario import setup_of
from flada_pipeline import plot_floor
from flada_pipeline.config.points import Point
from flada_pipeline.report.figures.building import name_zones
from flada_pipeline.report.figures.site import site_figures
from flada_pipeline.report.figures.style import STYLE
from flada_pipeline.report.results import Results
from flada_pipeline.stages.tables import write_tables
from flada_pipeline.store.inputs import manifest_of
from helpers import config_of

WALK = {"model": "waypoint", "duration_s": 1}


def marked_m(panel, label):
    (marks,) = (line for line in panel.lines if line.get_gid() == label)
    return marks.get_xydata().tolist()


def links_m(figure):
    lines = (line for panel in figure.axes for line in panel.lines if not line.get_gid())
    return sorted(line.get_xydata().tolist() for line in lines)


def expected_links_m(scenario, allocation, drop, step=0):
    users_m = scenario.positions_m(drop, step)[:, :2].tolist()
    aps_m = scenario.ap_positions_m[:, :2].tolist()
    return sorted([users_m[i], aps_m[j]] for i, j in np.argwhere(allocation.resource_units))


def test_without_an_allocation_it_shows_the_drops_users_and_no_link():
    scenario = flada.Scenario()
    figure = plot_floor(scenario, drop=3)
    assert marked_m(figure.axes[0], "user") == scenario.positions_m(3)[:, :2].tolist()
    assert links_m(figure) == []


@pytest.mark.parametrize("settings", [{}, {"ap": {"wifi": {"grid": [0, 0]}}}])
def test_each_link_runs_from_its_user_to_its_ap(settings):
    scenario = flada.Scenario(**settings)
    allocation = flada.allocate(replace(scenario.problem(3), gamma=0.1), "flada")
    assert len(drawn := links_m(plot_floor(scenario, allocation, drop=3))) >= 10
    assert drawn == expected_links_m(scenario, allocation, 3)


def test_walkers_stand_where_they_were_when_the_allocation_was_made():
    scenario = flada.Scenario(movement=WALK)
    allocation = flada.simulate(scenario, "greedy", drop=1).allocation
    figure = plot_floor(scenario, allocation, 1)
    assert links_m(figure) == expected_links_m(scenario, allocation, 1, step=18)
    assert figure.axes[0].get_title("left") == "After 0.9 s"


def test_an_allocation_of_another_drop_or_scenario_is_refused():
    scenario = flada.Scenario()
    allocation = flada.allocate(scenario.problem(3), "greedy")
    for arguments, cause in (
        ((scenario, allocation), "not those of drop 0"),
        ((flada.Scenario(seed=2), allocation, 3), "not those of drop 3"),
        ((flada.Scenario(room={"users": 4}), allocation, 3), "other users or APs"),
        ((scenario, 3), "expected a flada.Allocation, not int"),
        ((scenario.problem(), allocation), "expected a flada.Scenario"),
        ((scenario, None, -1), "drop is -1"),
    ):
        with pytest.raises(flada.InputError, match=cause):
            plot_floor(*arguments)


def test_it_is_the_reports_figure_and_leaves_matplotlibs_settings_alone(folder):
    def pixels(figure):
        picture = io.BytesIO()
        figure.savefig(picture, format="raw", dpi=60)
        return picture.getvalue()

    write_tables(manifest_of("one", "sweep", [Point(config_of("drops=1"), "main", {})]), folder)
    with matplotlib.rc_context(STYLE):
        expected = pixels(next(site_figures(Results(folder))).figure)
    scenario = flada.Scenario()
    assert pixels(plot_floor(scenario, flada.simulate(scenario).allocation)) == expected
    assert matplotlib.rcParams["font.size"] != STYLE["font.size"]


def test_the_maps_fill_the_figure_although_every_user_has_a_lamp():
    scenario = flada.Scenario(room={"size_m": [21, 14, 3], "users": 3})
    figure = plot_floor(scenario, flada.allocate(scenario.problem(), "lifi-first"))
    assert marked_m(figure.axes[1], "user, no link here") == []
    figure.draw_without_rendering()
    assert min(panel.get_position().width for panel in figure.axes[:3]) > 0.7


def test_a_room_without_signal_does_not_look_like_the_strongest():
    scenario = flada.Scenario(
        room={"users": 1, "walls": [{"from_m": [3, 0], "to_m": [3, 5]}]},
        ap={"listed": [{"technology": "lifi", "position_m": [1, 1]}], "wifi": {"grid": [0, 0]}},
    )
    figure = plot_floor(scenario)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3] / 255
    x, y = figure.axes[0].transData.transform([(1.3, 1.3), (4.5, 4.5)]).astype(int).T
    strong, silent = pixels[y, x]
    assert np.ptp(silent) > 0.2 > np.ptp(strong)  # a colour, beside shades of grey
    assert " no signal" in [text.get_text() for text in figure.legends[0].get_texts()]


@pytest.mark.parametrize("ap_x_m", [2.0, 2.6, 1.2])
def test_no_ap_covers_a_zones_name(ap_x_m):
    zone = {"name": "meetings", "outline_m": [[0, 0], [4, 0], [4, 4], [0, 4]]}
    floor = setup_of(flada.Scenario(room={"zones": [zone]})).floor
    figure = Figure((4, 4))
    panel = figure.add_axes((0, 0, 1, 1), xlim=(0, 4), ylim=(0, 4))  # a metre is 72 pt
    (marker,) = panel.plot(ap_x_m, 2, "s", markersize=30)
    name_zones(panel, floor, 24, np.array([[ap_x_m, 2]]), 1.2 * 24 / 72)
    FigureCanvasAgg(figure).draw()
    (name,) = panel.texts
    assert not name.get_window_extent().overlaps(marker.get_window_extent())
    assert name.get_position() == pytest.approx((2, 2), abs=1)
