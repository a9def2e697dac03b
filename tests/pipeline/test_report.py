import itertools
import re
from itertools import pairwise
from types import SimpleNamespace

import matplotlib
import numpy as np
import pandas as pd
import pytest

from flada.admission import ADMITTED, IDLE, OUTAGE
from flada_pipeline.config.points import Point
from flada_pipeline.report.answer import answers
from flada_pipeline.report.claims import claims
from flada_pipeline.report.figures.floor_map import floor_map
from flada_pipeline.report.figures.paper import _boxes_by_gamma
from flada_pipeline.report.figures.readings import _mark_readings
from flada_pipeline.report.figures.style import STYLE, legend, panels, tick_names, tick_values
from flada_pipeline.report.findings import paper_allocators, paper_findings
from flada_pipeline.report.planning import ap_limits, user_limits
from flada_pipeline.report.ranking import rankings
from helpers import ALGORITHMS, BASELINES, config_of, setup_of


def test_the_opening_table_by_hand():
    drops = pd.DataFrame(
        {
            "sweep": "main",
            "point": [0] * 40 + [1] * 40,
            "drop": [*range(40)] * 2,
            "allocator": ["slow"] * 40 + ["best"] * 40,
            "objective": "sum-rate",
            "objective_value": [90.0, 190.0] * 20 + [100.0, 200.0] * 20,
            "ratio": [0.9, 0.95] * 20 + [1.0] * 40,
            "bound_ratio": [0.8] * 40 + [0.9] * 40,
            "unproven": False,
            "fell_back": False,
            "runtime_s": [0.5] * 40 + [0.002] * 40,
            "p5_rate_mbps": [3.0] * 40 + [4.0] * 40,
        }
    )
    points = [
        Point(config_of(f"allocator={{name:{n},algorithm:flada}}"), "main", {})
        for n in ("slow", "best")
    ]
    manifest = SimpleNamespace(reference=None)
    (section,) = answers(SimpleNamespace(drops=drops, points=points, manifest=manifest))
    assert [[row[0], row[1].split()[0], *row[2:]] for row in section.rows] == [
        ["best", "150", "–", "100", "90.0", "4.00 (no spread)", "2.00"],
        ["slow", "140", "−10.0 (no spread)", "92.5", "80.0", "3.00 (no spread)", "500"],
    ]


def test_the_findings_and_the_papers_allocators_by_hand():
    rates_mbps = {  # by sweep, allocator and γ
        ("main", "flada", 0.1): 180.0,
        ("main", "flada", 0.9): 80.0,
        ("main", "exact", 0.1): 200.0,
        ("main", "exact", 0.9): 100.0,
        ("no-aggregation", "flada", 0.1): 130.0,
        ("no-aggregation", "flada", 0.9): 70.0,
    }
    drops = pd.DataFrame(
        [
            {"point": point, "drop": drop, "sweep": sweep, "allocator": name, "gamma": gamma}
            | {"objective_value": mbps, "best": rates_mbps["main", "exact", gamma]}
            for point, ((sweep, name, gamma), mbps) in enumerate(rates_mbps.items())
            for drop in range(8)
        ]
    ).assign(room="small", objective="sum-rate", runtime_s=0.002, unproven=False, fell_back=False)
    drops["ratio"] = drops["objective_value"] / drops["best"]
    drops["aggregation"] = drops["sweep"] == "main"
    results = SimpleNamespace(drops=drops, time_limit_text="")
    assert [re.findall(r"\S+ %", sentence) for sentence in paper_findings(results)] == [
        ["85.0 %"],
        ["−50.0 %"],
        ["+30.0 %"],
    ]
    (section,) = paper_allocators(results)
    assert [[row[0], row[2].split()[0], *row[3:]] for row in section.rows] == [
        ["exact", "150", "100", "2.00"],
        ["flada", "130", "85.0", "2.00"],
    ]
    drops["aggregation"] = False
    assert not [sentence for sentence in paper_findings(results) if "at once" in sentence]


def test_every_claim_measures_what_its_text_says():
    """Every configuration gets numbers of its own, so reading a wrong one shows."""
    rng, gammas, frames, data = np.random.default_rng(1), (0.1, 0.5, 0.9), [], {}
    names = ("sweep", "room", "allocator", "blockage", "room.users")
    cases = [
        ("main", r, a, "auto", None)
        for r in ("small", "large")
        for a in ("flada", "greedy", "base-flada", "ilp", "exact")
    ]
    cases += [("no-aggregation", "small", a, "auto", None) for a in ("flada", "exact")]
    cases += [("blockage", "small", "flada", model, None) for model in ("expected", "sampled")]
    cases += [("users", "small", "flada", "auto", users) for users in (2, 8, 20)]
    columns = [
        "sum_rate_mbps", "lifi_mbps", "ratio", "jain_index", "runtime_s", "mean_rate_mbps",
        "satisfaction", "energy_efficiency_mbit_per_j", "aggregation_loss_share",
    ]  # fmt: skip
    for channel, case, gamma in itertools.product(("shared", "reuse"), cases, gammas):
        data[*case, gamma] = pd.DataFrame(rng.uniform(0.4, 1, (9, len(columns))), columns=columns)
        labels = dict(zip(names, case, strict=True)) | {"channel": channel, "gamma": gamma}
        frames.append(data[*case, gamma].assign(drop=range(9), proven_optimal=True, **labels))

    def of(gamma, allocator="flada", room="small", sweep="main", blockage="auto", users=None):
        return data[sweep, room, allocator, blockage, users, gamma]

    def gain(column, better, worse):
        return 100 * (better[column].median() / worse[column].median() - 1)

    def slowest(room, allocator):
        return np.max([of(g, allocator, room).runtime_s for g in gammas], axis=0)

    def added(gamma, allocator="flada"):
        return (of(gamma, allocator) - of(gamma, allocator, sweep="no-aggregation")).mean()

    def rate(gamma, users):
        return of(gamma, sweep="users", users=users).mean_rate_mbps.mean()

    lost = [
        of(g, sweep="users", users=n).aggregation_loss_share for g in gammas for n in (2, 8, 20)
    ]
    expected = [
        100 - 100 * of(0.5, "greedy").ratio.median(),
        *(100 * of(g, room=room).ratio.median() for room in ("small", "large") for g in gammas),
        *(
            gain("sum_rate_mbps", of(g), of(g, a))
            for g in (0.5, 0.9)
            for a in ("greedy", "base-flada")
        ),
        100 * (np.min([of(g).ratio for g in gammas], axis=0) < 0.5).mean(),
        *((of(high) - of(low)).jain_index.mean() for low, high in itertools.pairwise(gammas)),
        *(
            gain(column, of(g), of(g, sweep="blockage", blockage="expected"))
            for column in ("sum_rate_mbps", "lifi_mbps")
            for g in gammas
        ),
        *(
            value
            for room in ("small", "large")
            for value in (
                1e3 * np.percentile(slowest(room, "flada"), 95),
                slowest(room, "ilp").mean() / slowest(room, "flada").mean(),
            )
        ),
        *(added(0.5, allocator).sum_rate_mbps for allocator in ("flada", "exact")),
        *(added(g).sum_rate_mbps for g in gammas),
        *(rate(g, 2) - rate(g, 20) for g in gammas),
        100 * (rate(0.1, 8) / rate(0.5, 8) - 1),
        100 - 100 * np.mean(lost),
        100 * of(0.1).satisfaction.mean(),
        100 * of(0.5).satisfaction.quantile(0.95),
        *(added(g).energy_efficiency_mbit_per_j for g in gammas),
    ]
    table = pd.concat(frames)
    measured = claims(table, table, "reuse")
    assert [claim.estimate.value for claim in measured] == pytest.approx(expected)
    # A study with further user counts measures the same claims.
    more = table[table["room.users"] == 2].assign(**{"room.users": 1, "aggregation_loss_share": 0})
    again = claims(pd.concat([table, more]), table, "reuse")
    assert [claim.estimate.value for claim in again] == pytest.approx(expected)
    for claim in (claim for claim in measured if claim.unit == "%"):
        assert (claim.low, claim.high) == (float(claim.paper) - 5, float(claim.paper) + 5)


def test_a_figure_shows_when_a_solver_was_unproven_or_fell_back():
    table = pd.DataFrame(
        {
            "channel": "reuse",
            "gamma": [0.1, 0.1, 0.9, 0.9],
            "drop": [0, 1, 0, 1],
            "sum_rate_mbps": 5.0,
        }
    ).assign(unproven=[False, False, True, True], fell_back=[False, False, False, True])
    figure = _boxes_by_gamma({"ilp": (table, {"color": "black"})}, "sum_rate_mbps")
    assert figure.legends[0].get_texts()[0].get_text() == " ilp*"
    assert figure.get_supxlabel() == "* ilp: 2 of 4 unproven, 1 fell back"
    assert [(text.get_text(), text.xy[0]) for text in figure.axes[0].texts] == [("×", 1)]


@pytest.mark.parametrize(
    ("percents", "marks", "texts"),
    [
        ([20, 70], {"readings": [20, 70], "default": [20]}, []),
        ([239, 70, 420], {"readings": [70], "off the scale": [130]}, ["420"]),
    ],
)
def test_a_reading_off_the_scale_is_marked_as_such(percents, marks, texts):
    _, (panel,) = panels([""], "%", "")
    _mark_readings(panel, 0, percents)
    assert {line.get_gid(): list(line.get_xdata()) for line in panel.lines} == marks
    assert [text.get_text() for text in panel.texts] == texts


@pytest.mark.parametrize(
    ("names", "most_share"),
    [
        (ALGORITHMS[1:], 0.1),
        ((*ALGORITHMS, *BASELINES[:4]), 0.12),
        (["_mine " * 20, "flada"], 0.12),
    ],
)
def test_a_legend_fits_its_figure_and_leaves_it_to_the_data(names, most_share):
    with matplotlib.rc_context(STYLE):
        figure, axes = panels(["reuse", "shared"], "x", "y")
        for name in names:
            axes[0].plot([0, 1], gid=name)
        legend(figure, dict.fromkeys(("ilp", "exact"), "1055 of 1200 unproven, 858 fell back"))
        figure.draw_without_rendering()
    (drawn,) = figure.legends
    assert len(drawn.get_texts()) == len(names)
    inside = figure.get_tightbbox()
    assert 0 <= inside.x0 < inside.x1 <= figure.get_figwidth()
    assert drawn.get_window_extent().height <= most_share * figure.bbox.height


def test_what_holds_users_and_access_points_back_by_hand():
    users = pd.DataFrame(
        {
            "drop": 0,
            "status": [ADMITTED] * 4 + [OUTAGE, IDLE],
            "demand_mbps": [50, 200, 200, 200, 10, 0],
            "rate_mbps": [50, 100, 100, 70, 0, 0],
            "wifi_ap": ["wifi-0", *[None] * 5],
            "wifi_units": [9, 0, 0, 0, 0, 0],
            "wifi_mbps": [50, 0, 0, 0, 0, 0],
            "lifi_ap": [None, "lifi-0", "lifi-0", "lifi-1", None, None],
            "lifi_units": [0, 9, 8, 18, 0, 0],
            "lifi_mbps": [0, 100, 100, 70, 0, 0],
        }
    )
    setup = setup_of("gamma=0.5")
    assert [share[0] for share in user_limits(setup.rules, users).values()] == [0.2, 0.2, 0.4, 0.2]
    assert [share[0] for share in ap_limits(setup.site, users).values()] == [0, 1, 0.25, 0.25]


def test_each_of_a_users_lamps_counts_for_its_own_limits():
    users = pd.DataFrame(
        {
            "drop": 0,
            "wifi_ap": None,
            "lifi_ap": ["lifi-0, lifi-1", "lifi-1"],
            "lifi_units": [26.5, 9.5],
            "lifi_mbps": [230, 20],
            # The second user is of a configuration with one lamp.
            "lamp1_ap": ["lifi-0", None],
            "lamp1_units": [18, None],
            "lamp1_mbps": [200, None],
            "lamp2_ap": ["lifi-1", None],
            "lamp2_units": [8.5, None],
            "lamp2_mbps": [30, None],
        }
    )
    assert [share[0] for share in ap_limits(setup_of().site, users).values()] == [0, 0, 0.25, 0.5]


def test_a_ranking_averages_over_no_axis():
    drops = pd.DataFrame(
        {"lamps_per_user": [1, 3], "bound_ratio": [0.5, 0.9], "room.users": 10, "drop": 0}
    ).assign(
        allocator="a", objective="sum-rate", gamma=0, runtime_s=1, unproven=False, fell_back=False
    )
    found = list(rankings(SimpleNamespace(drops=drops, axes=["lamps_per_user", "room.users"])))
    assert [(section.title[-18:], section.rows[0][1]) for section in found] == [
        ("lamps_per_user = 1", "50.0"),
        ("lamps_per_user = 3", "90.0"),
    ]


def test_the_rate_map_covers_the_floor_that_a_wall_leaves_lit():
    wall = "room.walls=[{from_m:[2,0],to_m:[2,5]}]"
    setup = setup_of(f"ap.lifi.grid=[1,1] {wall}")
    mapped = floor_map(setup)
    assert mapped.coverage == pytest.approx({"wifi": 1, "lifi": 0.6}, abs=0.02)
    assert mapped.rate_mbps.max() == 200  # the lamp's backhaul


def test_the_ground_outside_is_not_part_of_the_coverage():
    mapped = floor_map(setup_of("room.outline_m=[[0,0],[5,0],[5,2.5],[2.5,2.5],[2.5,5],[0,5]]"))
    assert mapped.coverage == {"wifi": 1, "lifi": 1}
    assert np.isnan(mapped.rate_mbps).mean() == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize(
    ("values", "scale"),
    [
        ([0.3, 1, 3, 14], "log"),
        ([0.1, 0.5, 0.9], "linear"),
        ([0, 0.01, 0.02, 50], "linear"),
        ([1e-21, 1e-20, 1e-18], "log"),
        (list(range(100, 3000, 100)), "linear"),
        (["tgax-residential", "tgax-enterprise", "thermal", "reuse-modified"], "linear"),
        ([f"[{k}, {k}, 3] of a long name" for k in range(9)], "linear"),
    ],
)
def test_the_labels_of_an_axis_keep_apart(values, scale):
    is_named = isinstance(values[0], str)
    with matplotlib.rc_context(STYLE):
        figure, (panel,) = panels([""], "x", "y")
        panel.plot(range(len(values)) if is_named else values, np.full(len(values), 1000))
        (tick_names if is_named else tick_values)(panel, values)
        figure.draw_without_rendering()
        extents = [label.get_window_extent() for label in panel.get_xticklabels()]
    assert panel.get_xscale() == scale
    assert len(extents) >= 3
    assert all(left.x1 + 2 < right.x0 for left, right in pairwise(extents))
