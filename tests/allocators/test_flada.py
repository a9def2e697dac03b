import itertools
import statistics

import numpy as np
import pytest

import flada
from flada.allocators import ALGORITHMS, READINGS
from flada.allocators.common.draft import Draft
from flada.allocators.common.network import network_of
from flada.allocators.paper import relaxation
from flada.allocators.paper.forms import formulate
from flada.allocators.paper.reallocation import reallocate, reallocate_as_printed
from flada.allocators.paper.release import release_to_fairness
from helpers import make, reference, references
from oracle import brute_force, random_problem


@pytest.mark.parametrize("solver", ["highs", "ecos"])
def test_the_direct_relaxation_has_the_optimum_of_the_cvxpy_form(solver):
    problems = [random_problem(seed, (2, 12), (2, 6), (1, 18)) for seed in range(60)]
    problems += [reference(name)[0] for name in references("room", "hall")[::5]]
    for net in map(network_of, problems):
        if len(net.row):
            expected = formulate(net, integer=False)[0].solve(solver="HIGHS")
            relaxed = relaxation.solve_relaxation(net, solver)
            assert relaxed.rate_mbps.sum() == pytest.approx(expected, rel=1e-5)
            nudge = 4 * relaxation.TIE_BREAK * net.demand_mbps.sum()
            assert expected * (1 - 1e-7) <= relaxed.bound_mbps <= expected + nudge


@pytest.mark.parametrize(
    ("site", "medians"), [("room", (0.97, 0.95, 0.88)), ("hall", (0.94, 0.9, 0.72))]
)
def test_share_of_the_best_known_needs_the_reallocation(site, medians):
    for gamma, least in zip((0.1, 0.5, 0.9), medians, strict=True):
        cases = [reference(name) for name in references(site) if f"-g{gamma}_" in name]
        whole, base = (
            [flada.allocate(p, name).sum_rate_mbps / best["sum_rate_mbps"] for p, best in cases]
            for name in ("flada", "base-flada")
        )
        assert statistics.median(base) < least <= statistics.median(whole), gamma
        assert min(whole) >= 0.5


@pytest.mark.parametrize("algorithm", ["greedy", "base-flada", "flada"])
@pytest.mark.slow
def test_every_reading_is_feasible_and_none_is_another(algorithm):
    names = ALGORITHMS[algorithm].options
    problems = [random_problem(seed, (2, 14), (2, 6), (0, 18)) for seed in range(60)]
    problems += [reference(name)[0] for name in references("edge", "room")[::2]]
    totals = set()
    for values in itertools.product(*(READINGS[name] for name in names)):
        reading = dict(zip(names, values, strict=True))
        answers = [flada.allocate(problem, algorithm, **reading) for problem in problems]
        for answer in answers:
            flada.check_allocation(answer)
        totals.add(round(sum(answer.sum_rate_mbps for answer in answers), 3))
    assert len(totals) == 2 ** len(names)


def test_nearest_rounding_by_hand():
    # The LP meets both demands with 2.4 and 1.6 units.
    problem = make([[10], [10]], [24, 16], [9], [200], "lifi")
    assert flada.allocate(problem, "base-flada").rate_mbps == pytest.approx([24, 16])
    assert flada.allocate(problem, "base-flada", rounding="nearest").rate_mbps == pytest.approx(
        [20, 16]
    )


def test_reallocation_as_printed_lets_the_hungriest_take_all():
    draft = Draft(network_of(make([[10], [10]], [100, 100], [7], [200], "lifi", gamma=0.1)))
    draft.carry(0, 30)
    draft.carry(1, 20)
    reallocate_as_printed(draft)
    assert draft.flow_mbps == [30, 40]


def test_greedy_with_equal_shares_leaves_the_last_user_its_half():
    problem = make([[10], [10]], [100, 100], [4], [200], "lifi")
    assert flada.allocate(problem, "greedy", reserve="equal-share").rate_mbps == pytest.approx(
        [20, 20]
    )


def test_reallocation_never_loses():
    gains = [
        flada.allocate(problem, "flada").sum_rate_mbps
        - flada.allocate(problem, "base-flada").sum_rate_mbps
        for problem in (reference(name)[0] for name in references())
    ]
    assert min(gains) >= -1e-6
    assert max(gains) > 50


def test_reallocation_serves_the_lowest_first():
    draft = Draft(network_of(make([[10], [10]], [100, 100], [7], [200], "lifi", gamma=0.1)))
    draft.carry(0, 40)
    draft.carry(1, 10)
    reallocate(draft)
    assert draft.flow_mbps == [40, 30]


def test_the_fairness_cap_releases_wifi_first():
    problem = make([[10, 9], [0, 8]], [200, 25], [9, 18], [100, 200], "wifi lifi")
    draft = Draft(network_of(problem))
    for link, flow in enumerate([40, 45, 25]):
        draft.carry(link, flow)
    release_to_fairness(draft)
    assert draft.flow_mbps == pytest.approx([50 / 0.8 - 45, 45, 25])


@pytest.mark.parametrize("solver", ["highs", "ecos"])
def test_a_solver_failure_is_a_named_error(solver, monkeypatch):
    build = relaxation._build
    monkeypatch.setattr(
        relaxation, "_build", lambda net: build(net)._replace(limit=-1 - np.abs(build(net).limit))
    )
    with pytest.raises(flada.SolverError, match=r"(?i)infeasible"):
        flada.allocate(reference("tiny_00")[0], "flada", solver=solver)


def test_flada_can_get_under_half_the_optimum():
    """The relaxation shares the one WiFi unit; whoever is rounded onto the lamp sets the cap."""
    problem = make([[20, 6], [10, 2]], [100, 100], [1, 1], [20, 20], "wifi lifi", gamma=0.5)
    assert brute_force(problem) == pytest.approx(6 + 10)
    assert flada.allocate(problem, "flada").rate_mbps == pytest.approx([4, 2])
