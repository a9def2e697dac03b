"""Problems, admission, the feasibility check and metrics."""

import pickle
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

import flada
from flada.admission import statuses
from flada.explain import limits_of
from flada.metrics import drop_metrics
from helpers import make
from oracle import random_problem

PAIR = make([[10, 10, 10], [10, 10, 10]], [60, 100], [9, 9, 9], [100, 100, 50], "wifi lifi lifi")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gamma": 1.5}, "gamma is 1.5"),
        ({"beta": float("nan")}, "beta is nan"),
        ({"demand_mbps": [-1, 5]}, "demand_mbps of 'user-0' is -1"),
        ({"backhaul_mbps": [1, np.inf, 1]}, "backhaul_mbps of 'lifi-0' is inf"),
        ({"resource_units": [1, 2.5, 1]}, "resource_units of 'lifi-0' is 2.5"),
        ({"resource_units": [1, 1, 1001]}, "from 0 to 1000"),
        ({"rate_per_ru_mbps": [[1, 1], [1, 1]]}, r"shape \(2, 2\); expected \(2, 3\)"),
        ({"technology": ["wifi", "lte", "lifi"]}, "unknown technology 'lte'"),
        ({"user_names": ["a", "a"]}, "duplicate user name 'a'"),
        ({"demand_mbps": np.ones(10_001)}, "10,001 users; the limit is 10,000"),
    ],
)
def test_wrong_problems_are_named(change, message):
    with pytest.raises(flada.InputError, match=message):
        replace(PAIR, **change)


def test_a_problem_does_not_change_with_its_inputs():
    demand = np.array([5.0, 6.0])
    problem = replace(PAIR, demand_mbps=demand)
    demand[0] = 99
    assert problem.demand_mbps[0] == 5
    with pytest.raises(ValueError, match="read-only"):
        problem.demand_mbps[0] = 1


def test_admission_is_a_maximum_matching():
    for seed in range(1, 400, 2):
        problem = replace(random_problem(seed, (3, 14), (2, 5), (0, 3)), gamma=0.5)
        seats = problem.resource_units * (problem.backhaul_mbps > 0)
        graph = np.repeat(problem.rate_per_ru_mbps[problem.demand_mbps > 0] > 0, seats, axis=1)
        expected = (maximum_bipartite_matching(csr_array(graph)) >= 0).sum() if graph.size else 0
        assert flada.admit(problem).sum() == expected


def test_admission_weighs_the_link_that_a_user_would_really_get():
    problem = make([[20, 0], [19, 1], [0, 10]], [50] * 3, [1, 1], [99, 99], "wifi wifi")
    assert flada.admit(problem).tolist() == [True, False, True]


def test_reasons_for_staying_out():
    problem = make([[5], [0], [5], [9]], [0, 10, 10, 10], [1], [100], "wifi")
    assert statuses(problem) == ["idle", "outage", "no-resource-unit", "admitted"]
    assert statuses(replace(problem, gamma=0))[2] == "admitted"


@pytest.mark.parametrize(
    ("units", "rates", "change", "rule"),
    [
        ([[2, 0, 0], [0, 3, 0]], [[30, 0, 0], [0, 30, 0]], {}, "link capacity"),
        ([[3, 0, 0], [0, 3, 0]], [[np.nan, 0, 0], [0, 30, 0]], {}, "link capacity"),
        ([[3, 0, 0], [0, 3, 1]], [[30, 0, 0], [0, 30, 5]], {}, "one link per technology"),
        ([[3, 1, 0], [0, 3, 0]], [[30, 9, 0], [0, 30, 0]], {"aggregation": False}, "aggregation"),
        ([[5, 0, 0], [5, 0, 0]], [[30, 0, 0], [30, 0, 0]], {}, "resource units"),
        ([[0, 0, 3], [0, 0, 3]], [[0, 0, 30], [0, 0, 30]], {}, "backhaul"),
        ([[7, 0, 0], [0, 7, 0]], [[70, 0, 0], [0, 70, 0]], {}, "demand"),
        ([[2, 0, 0], [0, 5, 0]], [[20, 0, 0], [0, 41, 0]], {}, "fairness"),
        ([[0, 0, 0], [0, 0, 0]], [[0, 0, 0], [0, 0, 0]], {}, "fairness"),
        (
            [[6, 0, 0], [0, 4, 0]],
            [[60, 0, 0], [0, 40, 0]],
            {"fairness": "satisfaction"},
            "fairness",
        ),
        ([[2.5, 0, 0], [0, 3, 0]], [[20, 0, 0], [0, 30, 0]], {}, "resource units must be whole"),
    ],
)
def test_the_check_names_the_broken_rule(units, rates, change, rule):
    with pytest.raises(flada.InfeasibleAllocationError, match=f"^{rule}"):
        flada.check_allocation(flada.Allocation(replace(PAIR, **change), units, rates))


def test_the_check_refuses_a_false_bound_and_a_user_who_was_not_admitted():
    problem = make([[5], [9]], [10, 10], [1], [100], "wifi")
    with pytest.raises(flada.InfeasibleAllocationError, match=r"^admission"):
        flada.check_allocation(flada.Allocation(problem, [[1], [0]], [[5], [0]]))
    with pytest.raises(flada.InfeasibleAllocationError, match=r"^upper bound"):
        flada.check_allocation(
            flada.Allocation(problem, [[0], [1]], [[0], [9]], upper_bound_mbps=8)
        )


def test_metrics_leave_out_the_idle_and_count_the_unserved():
    metrics = drop_metrics({"rate_mbps": [30, 60, 0, 0], "demand_mbps": [60, 60, 60, 0]}, 10)
    assert metrics == pytest.approx(
        {
            "sum_rate_mbps": 90,
            "mean_rate_mbps": 30,
            "p5_rate_mbps": 3,  # a tenth of the way from 0 to 30
            "jain_index": 8100 / (3 * 4500),
            "satisfaction": 0.5,
            "outage_share": 1 / 3,
            "power_w": 10,
            "energy_efficiency_mbit_per_j": 9,
        }
    )
    pair = {"rate_mbps": [80], "demand_mbps": [90], "wifi_mbps": [40], "lifi_mbps": [60]}
    shares = [drop_metrics(pair, 10)[f"{of}_share"] for of in ("wifi", "lifi", "aggregation_loss")]
    assert shares == pytest.approx([0.4, 0.6, 0.2])


@pytest.mark.parametrize(
    ("per_ru", "demand", "units", "backhaul", "cause", "gain"),
    [
        ([[10], [10]], [50, 50], 4, 500, "resource_units", 40),
        ([[10], [10]], [50, 50], 18, 40, "backhaul", 40),
        ([[10], [10]], [50, 50], 4, 40, "resource_units_and_backhaul", 40),
        ([[10], [10]], [7.4, 50], 18, 500, "smallest_demand", 50 - 14.8),
        ([[1], [50]], [500, 500], 10, 5000, "weakest_user", 500 - 27),
        ([[10], [10]], [50, 50], 18, 500, "demand", 0),
    ],
)
def test_what_holds_the_sum_rate_back(per_ru, demand, units, backhaul, cause, gain):
    problem = make(per_ru, demand, [units], [backhaul], "lifi")
    first = limits_of(flada.allocate(problem))[0]
    assert (first.cause, first.gain_mbps) == (cause, pytest.approx(gain))


def test_changing_what_admit_returns_changes_no_later_answer():
    problem = flada.Scenario().problem(0)
    flada.admit(problem)[:] = False
    assert flada.admit(problem).all()


@pytest.mark.parametrize("copied", [deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))])
def test_a_copy_is_immutable_too(copied):
    scenario = flada.Scenario()
    answer = copied(replace(flada.allocate(scenario.problem(), "greedy"), state=np.zeros(1)))
    writable = [
        name
        for thing in (answer, answer.problem, copied(scenario).problem())
        for name, value in vars(thing).items()
        if isinstance(value, np.ndarray) and value.flags.writeable
    ]
    assert writable == ["state"]  # which is the controller's own


def test_the_objective_is_not_blamed_for_what_the_algorithm_loses():
    rules = {"objective": "satisfaction", "gamma": 0}
    problem = make([[10, 9], [10, 9]], [50, 50], [5, 9], [99, 99], "wifi lifi", **rules)
    limits = limits_of(flada.allocate(problem, "strongest-signal"))
    assert [(each.cause, each.gain_mbps) for each in limits] == [("algorithm", pytest.approx(50))]
