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
