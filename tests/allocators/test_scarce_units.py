"""Small problems with scarce resource units and very unequal links. `ilp` gave their optima."""

import pytest

import flada
from flada.allocators.common.network import network_of
from flada.allocators.plus.restarts import is_coarse
from helpers import DATA, reference, references


def scarce(name):
    return flada.load_problem(DATA / f"scarce/{name}.json")


def test_a_relaxation_that_needs_scaling_is_solved():
    allocation = flada.allocate(scarce("badly-scaled"), "flada")
    flada.check_allocation(allocation)
    assert 0 < allocation.sum_rate_mbps <= allocation.upper_bound_mbps


def test_a_link_far_faster_than_its_demand_does_not_make_its_ap_look_costly():
    # Under an effort of 1 there are no restarts, which might hide the fault.
    allocation = flada.allocate(scarce("small-demands"), effort=0.99)
    assert allocation.objective_value == pytest.approx(0.784728, rel=1e-4)


OPTIMA = {
    "eleven-users": 0.306638,
    "four-users": 0.0990432,
    "one-weak-link": 0.612449,
    "needs-a-pair": 0.540702,
    "cycle-of-four": 24.2765,
}


@pytest.mark.parametrize("name", OPTIMA)
def test_flada_plus_comes_within_three_percent_of_the_optimum(name):
    allocation = flada.allocate(scarce(name))
    flada.check_allocation(allocation)
    assert allocation.objective_value >= 0.97 * OPTIMA[name]
    assert allocation.objective_bound >= (1 - 1e-5) * OPTIMA[name]


@pytest.mark.parametrize("name", OPTIMA)
def test_restarts_are_repeatable_and_more_effort_never_finds_less(name):
    values = [flada.allocate(scarce(name), effort=e).objective_value for e in (0.5, 1, 1, 3)]
    assert values[0] <= values[1] == values[2] <= values[3]


def test_the_papers_room_and_hall_spend_no_time_on_restarts():
    problems = [reference(name)[0] for name in references("room", "hall")]
    assert {is_coarse(network_of(problem)) for problem in problems} == {False}
