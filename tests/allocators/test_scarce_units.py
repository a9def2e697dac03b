"""Small problems with scarce resource units and very unequal links. `ilp` gave their optima."""

import pytest

import flada
from helpers import DATA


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
