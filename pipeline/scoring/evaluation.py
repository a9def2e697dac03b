"""Each drop's answer: checked, measured, and set against the optimum."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from flada import Allocation, InfeasibleAllocationError, Problem, admit, allocate, check_allocation
from flada.admission import working_links
from flada.allocation import OPTIMALITY_GAP
from flada.arrays import Bools
from flada.feasibility import link_count_faults
from flada.metrics import drop_metrics, ratio
from flada.objective import if_defined
from flada.problem import with_links

from ..store.sets import DropSet
from .answers import Answers
from .rounding import clipped, warn_of_near_misses


def evaluate(drop_set: DropSet, answers: Answers, time_limit_s: float) -> pd.DataFrame:
    """A row for each drop. An infeasible answer has its `fault`, and counts as serving nobody."""
    indices = tqdm(range(len(drop_set.drops)), unit="drop", delay=1, disable=None)
    return pd.DataFrame([_row(drop_set, answers, index, time_limit_s) for index in indices])


def _row(drop_set: DropSet, answers: Answers, index: int, time_limit_s: float) -> dict[str, Any]:
    problem = drop_set.problem(index)
    fault, shares_gap = "", 0.0
    try:
        if answers.units is None or answers.rates_mbps is None:
            allocation, shares_gap = _best_shares(problem, answers.links[index], time_limit_s)
        else:
            given = clipped(problem, answers.units[index], answers.rates_mbps[index])
            allocation = Allocation(problem, *given)
        check_allocation(allocation)
    except InfeasibleAllocationError as error:
        fault, shares_gap = str(error), 0.0
        allocation = Allocation(problem, *np.zeros((2, *problem.rate_per_ru_mbps.shape)))
    value = allocation.objective_value
    best, bound = _optimum(drop_set, index, problem, time_limit_s)
    best = max(best, value)
    bound = max(bound, best)
    power_w = drop_set.power.draw_w(allocation, sleep=drop_set.sleeps)
    users = {name: getattr(problem, name) for name in ("demand_mbps", *drop_set.priorities)}
    users["rate_mbps"] = allocation.rate_mbps
    warn_of_near_misses(allocation)
    defined = partial(if_defined, problem.objective, problem.demand_mbps)
    return {
        "drop": int(drop_set.drops[index]),
        "feasible": not fault,
        **drop_metrics(users, power_w),
        "objective_value": defined(value),
        "best_known": defined(best),
        "objective_bound": defined(bound),
        "optimum_proven": _is_proven(best, bound),
        "share_of_optimum": 0.0 if fault else ratio(value, best),
        "share_of_bound": 0.0 if fault else ratio(value, bound),
        "shares_gap": shares_gap,
        "fault": fault,
    }


def _best_shares(problem: Problem, links: Bools, time_limit_s: float) -> tuple[Allocation, float]:
    """The best allocation on these links alone, and by what share it may miss the very best."""
    for fault in link_count_faults(problem, links, links):
        raise InfeasibleAllocationError(fault)
    admitted = admit(problem)
    narrowed = with_links(problem, links & admitted[:, None])
    for user in np.flatnonzero(admitted & ~admit(narrowed)) if problem.gamma else ():
        name = problem.user_names[user]
        cause = "no working link"
        if working_links(narrowed)[user].any():
            cause = "too many others on its APs for a resource unit"
        raise InfeasibleAllocationError(f"fairness: {name!r} is admitted but has {cause}")
    found = allocate(narrowed, "exact", time_limit_s=time_limit_s)
    gap = 0.0 if found.proven_optimal else found.gap or 0.0
    return Allocation(problem, found.resource_units, found.link_rate_mbps), gap


def _optimum(
    drop_set: DropSet, index: int, problem: Problem, time_limit_s: float
) -> tuple[float, float]:
    """The best objective known, and the lowest bound. A set may have proven it already."""
    best = float(np.nan_to_num(drop_set.objective_value[index]))
    bound = float(np.nan_to_num(drop_set.objective_bound[index], nan=math.inf, posinf=math.inf))
    if _is_proven(best, bound):
        return best, bound
    found = allocate(problem, "exact", time_limit_s=time_limit_s)
    return max(best, found.objective_value), min(bound, found.objective_bound or 0.0)


def _is_proven(value: float, bound: float) -> bool:
    return value >= (1 - OPTIMALITY_GAP) * bound
