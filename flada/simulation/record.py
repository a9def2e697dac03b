"""An allocation as plain JSON values, so that a metric can be given it without solving again."""

from typing import Any

import numpy as np

from ..allocation import Allocation
from ..problem import Problem

BY_LINK = ("resource_units", "link_rate_mbps", "associated", "wait_s")
SINGLE = ("upper_bound_mbps", "objective_bound", "note")
Record = dict[str, Any]


def record_of(allocation: Allocation) -> Record:
    """All but its problem and its `state`. Only links that are set up hold anything."""
    links = np.flatnonzero(allocation.associated | (allocation.resource_units > 0))
    by_link = {name: getattr(allocation, name).flat[links].tolist() for name in BY_LINK}
    return {"links": links.tolist(), **by_link} | {
        name: getattr(allocation, name) for name in SINGLE
    }


def allocation_from(record: Record, problem: Problem) -> Allocation:
    by_link: dict[str, Any] = {name: np.zeros(problem.rate_per_ru_mbps.shape) for name in BY_LINK}
    for name, values in by_link.items():
        values.flat[record["links"]] = record[name]
    return Allocation(problem, **by_link, **{name: record[name] for name in SINGLE})
