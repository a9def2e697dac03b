"""`exact`: a proven optimum, by branch and price over the loads of single access points."""

import time
from functools import cache

import numpy as np

from ...allocation import NO_PROOF, TIME_LIMIT, Allocation
from ...problem import Problem
from ..common.network import network_of, sample_problem
from ..common.objectives import aimed_network
from ..kernels.compiled import PARTS_OF, compile_part, compiling
from ..plus.incumbent import Incumbent
from ..plus.steps import solve
from .master import NO_USAGE, start_master
from .pricing import price
from .region import PART, whole_region
from .simplex import optimise
from .turns import take_turns


def exact(problem: Problem, *, time_limit_s: float = 60.0) -> Allocation:
    """The optimum within a relative gap of 1e-4, or at the time limit the best and a bound."""
    for part in PARTS_OF["exact"]:
        compile_part(part)
    deadline_s = time.perf_counter() + time_limit_s
    best = Incumbent(aimed_network(problem), deadline_s=deadline_s)
    with best.alarm():
        take_turns(solve(best, 1.0))
    return best.result(problem, "" if best.proven else TIME_LIMIT if best.out_of_time else NO_PROOF)


@cache
def warm_up() -> None:
    net = network_of(sample_problem())
    with compiling("exact"):
        region = whole_region(net, 1.0, 2.0)
        master = start_master(net, region, np.zeros(0, PART), 1.0)
        price(net, region, master, np.zeros(len(master.limit)), 1, NO_USAGE)
        optimise(master.lp, int(master.sizes["columns"][0]), 1)
