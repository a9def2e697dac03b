"""`exact`: a proven optimum, by branch, cut and price.

Dantzig-Wolfe decomposition gives one subproblem for each AP. A *column* is what one AP carries:
some users, each with its resource units and flow. The master problem chooses one column for each
AP, so that every user is served once. Column generation solves its LP, and pricing is a knapsack.
Every bound is a Lagrangian bound from pricing, so none rests on the accuracy of an LP. The terms
are those of the manual of Coluna.jl, page "ColGen API", https://github.com/atoptima/Coluna.jl.

    scheduler.py          turns for the bound, the levels and `flada-plus`; start reading here
    bonuses.py            the stage before that under `guarantees`, which counts only minimums
    tree.py               best-first branch and bound, with pseudo-cost branching and dives
    open_nodes.py         its queue, which threads share
    domain.py             what a node allows, and its LP's fractional solution
    branching.py          the branching rules and pseudo-costs
    minimums.py           what there is to branch on where users have minimums
    cuts.py               the cutting planes
    column_generation.py  solving a node's LP
    master.py             the master problem's data, and its first basis
    columns.py            writing a column into it
    stabilisation.py      the boxstep method, which steadies the duals
    simplex.py            the revised simplex method
    subgradient.py        the same bound without an LP, for large networks
    levels.py             finding the highest feasible fairness level
    formulations.py       chooses whole/ or divisible/, which hold the rows and the pricing
    params.py             the tuning values
"""

import time
from functools import cache

import numpy as np

from ...allocation import NO_PROOF, TIME_LIMIT, Allocation
from ...problem import Problem
from ..common.network import network_of, sample_problem
from ..common.objectives import aimed_network
from ..kernels.compiled import compiling, parts_of
from ..kernels.parallel import compile_parts
from ..plus import heuristic_for, solve
from .column_generation import priced_master
from .scheduler import run_scheduler
from .stabilisation import make_box, optimise_within


def exact(problem: Problem, *, time_limit_s: float = 60.0, threads: int = 1) -> Allocation:
    """The optimum within a relative gap of 1e-4, or at the time limit the best and a bound."""
    compile_parts(parts_of("exact", problem.divisible, problem.objective))
    deadline_s = time.perf_counter() + time_limit_s
    heuristic = heuristic_for(aimed_network(problem), deadline_s=deadline_s)
    best = heuristic.best
    with best.alarm():
        run_scheduler(solve(heuristic, 1.0), threads)
    return best.result(problem, "" if best.proven else TIME_LIMIT if best.out_of_time else NO_PROOF)


@cache
def warm_up() -> None:
    with compiling("exact"):
        lp = priced_master(network_of(sample_problem())).lp
        optimise_within(lp, make_box(lp, np.ones(len(lp.duals))), lp.duals.copy(), 1, 1)


@cache
def warm_up_divisible() -> None:
    with compiling("exact-divisible"):
        priced_master(network_of(sample_problem(divisible=True)))
