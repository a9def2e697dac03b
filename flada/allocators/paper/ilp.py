"""`ilp`: the paper's MILP, handed to HiGHS as it stands."""

import math
import time
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from highspy import HighsModelStatus
from scipy.sparse import csc_array, diags_array

from ...allocation import FELL_BACK, STOPPING_GAP, TIME_LIMIT, Allocation
from ...arrays import Floats, Ints
from ...errors import SolverError
from ...objective import ALLOWANCE_MBPS
from ...problem import Problem
from ..common.draft import equal_shares
from ..common.highs import Milp, solve_milp
from ..common.kinds import kind_of
from ..common.network import (
    Network,
    highest_level,
    link_ceiling_mbps,
    total_utility,
    user_rates_mbps,
)
from ..common.objectives import aimed_network, bounded_allocation, cutoff_of, is_sum_rate, value_of
from ..common.rate_limits import highest_rate_mbps
from .flada import flada_rates
from .forms import formulate
from .release import made_feasible

# HiGHS's tolerances are absolute. Where rates span more than this, or lie outside this range,
# the model is rescaled, and again while the answer is far below the scale.
WIDE, PLAIN_RANGE_MBPS, FAR_BELOW = 1e3, (0.1, 1e4), 0.05
RESCALED_TOLERANCE = 1e-9
# Rates at which tangents touch the logarithm: as shares of a user's highest rate, and of a rate
# found.
FIRST_TANGENTS, NEAR_TANGENTS = 0.8 ** np.arange(20), 1.02 ** np.arange(-3, 4)
MOST_REFINEMENTS = 30


class Solved(NamedTuple):
    flow_mbps: Floats
    bound_mbps: float
    finished: bool


def ilp(problem: Problem, *, time_limit_s: float = 60.0) -> Allocation:
    """The optimum, or at the time limit the best allocation found and a bound."""
    deadline_s, net = time.perf_counter() + time_limit_s, aimed_network(problem)
    if not net.n_users:
        return bounded_allocation(problem, net, np.zeros(0), 0.0, 0.0, "")
    # Early on, HiGHS may hold no allocation, a very poor one, or no bound.
    rounded_mbps, relaxed_mbps = flada_rates(net)
    if value_of(net, rounded_mbps) == -np.inf:
        rounded_mbps = equal_shares(net)
    flow_mbps, bound_mbps, finished = _solve(net, relaxed_mbps, deadline_s)
    note, found_mbps = "" if finished else TIME_LIMIT, value_of(net, flow_mbps)
    if value_of(net, rounded_mbps) > (cutoff_of(net, found_mbps) if finished else found_mbps):
        flow_mbps, note = rounded_mbps, "; ".join(filter(None, [note, FELL_BACK]))
    return bounded_allocation(problem, net, flow_mbps, bound_mbps, relaxed_mbps, note)


def _solve(net: Network, sum_bound_mbps: float, deadline_s: float) -> Solved:
    rates = np.concatenate([net.per_ru_mbps, net.demand_mbps, net.backhaul_mbps[net.ap]])
    low, high = rates.min(), rates.max()
    wide = high > WIDE * low or low < PLAIN_RANGE_MBPS[0] or high > PLAIN_RANGE_MBPS[1]
    user_ceiling_mbps = np.add.reduceat(link_ceiling_mbps(net), net.first[:-1])
    while True:
        level = highest_level(net, sum_bound_mbps)
        max_mbps = np.minimum(highest_rate_mbps(net, level), user_ceiling_mbps)
        bound_mbps = sum_bound_mbps if is_sum_rate(net) else total_utility(net, max_mbps)
        narrowed = net._replace(demand_mbps=max_mbps) if wide else net
        if net.log_scale_mbps:
            return _solve_by_tangents(narrowed, max_mbps, bound_mbps, deadline_s, rescale=wide)
        solved = _solve_once(narrowed, bound_mbps, deadline_s, rescale=wide)
        lower_mbps = (
            solved.bound_mbps * net.fairness_factor.sum() / (net.worth @ net.fairness_factor)
        )
        if not (wide and solved.finished and net.gamma and lower_mbps < FAR_BELOW * sum_bound_mbps):
            return solved
        sum_bound_mbps = lower_mbps


def _solve_by_tangents(
    net: Network, max_mbps: Floats, bound_mbps: float, deadline_s: float, *, rescale: bool
) -> Solved:
    """Outer approximation: solve, add tangents around the rates found, and solve again."""
    at_mbps, best_mbps = np.outer(FIRST_TANGENTS, max_mbps), np.zeros(len(net.ap))
    for _ in range(MOST_REFINEMENTS):
        tangents = np.tile(np.arange(len(max_mbps)), len(at_mbps)), at_mbps.ravel()
        flow_mbps, bound_mbps, finished = _solve_once(
            net, bound_mbps, deadline_s, rescale=rescale, tangents=tangents
        )
        best_mbps = max(best_mbps, flow_mbps, key=lambda flows: value_of(net, flows))
        if not finished or bound_mbps <= cutoff_of(net, value_of(net, best_mbps)):
            break
        rates_mbps = user_rates_mbps(net, flow_mbps)
        min_mbps = at_mbps.min(axis=0) / 10  # a tangent at 0 would stand upright
        at_mbps = np.vstack([at_mbps, np.outer(NEAR_TANGENTS, np.maximum(rates_mbps, min_mbps))])
    return Solved(best_mbps, bound_mbps, finished)


def _solve_once(
    net: Network,
    bound_mbps: float,
    deadline_s: float,
    *,
    rescale: bool,
    tangents: tuple[Ints, Floats] | None = None,
) -> Solved:
    useful_mbps = np.minimum(net.demand_mbps[net.user], net.backhaul_mbps[net.ap])
    kind = kind_of(net)
    # A unit that carries far more than is useful would turn a near-zero u into a real rate.
    net = net._replace(per_ru_mbps=kind.useful_per_ru_mbps(net, useful_mbps))
    form, variables = formulate(net, integer=True, tangents=tangents)
    milp, columns = _matrices(form, variables)
    size, cost_mbps, options = np.ones(len(milp.cost)), 1.0, {}
    if rescale:
        size[columns["flow_mbps"]] = np.minimum(link_ceiling_mbps(net), useful_mbps)
        size[columns["units"]] = size[columns["flow_mbps"]] / net.per_ru_mbps
        size[columns["rate_mbps"]] = net.demand_mbps
        size[columns["level"]] = (net.demand_mbps / net.fairness_factor).max()
        size[milp.whole] = 1.0  # integers cannot be rescaled
        milp, cost_mbps = _rescaled(milp, size)
        names = ("mip", "primal", "dual")
        options = {f"{name}_feasibility_tolerance": RESCALED_TOLERANCE for name in names}
    # The tangents' own error needs some of the gap.
    log_gap = STOPPING_GAP / 2 * net.n_users * net.log_scale_mbps / cost_mbps
    relative_gap = 0.0 if tangents else STOPPING_GAP
    answer = solve_milp(milp, deadline_s, mip_rel_gap=relative_gap, mip_abs_gap=log_gap, **options)
    if answer.status not in (HighsModelStatus.kOptimal, HighsModelStatus.kTimeLimit):
        raise SolverError(f"HiGHS ended the MILP as {answer.status.name}")
    flow_mbps = np.zeros(len(net.ap))
    if answer.values is not None:
        values = answer.values
        if net.has_minimums:
            values = _with_full_minimums(net, milp, size, columns, values, options)
        found = {name: (size * values)[at] for name, at in columns.items()}
        carried_mbps = kind.rounded(found["units"]) * np.rint(found["in_use"]) * net.per_ru_mbps
        flow_mbps = made_feasible(net, np.clip(found["flow_mbps"], 0, carried_mbps))
    if answer.values is not None or answer.lowest_cost < 0:
        unseen = 100 * RESCALED_TOLERANCE * net.n_users * rescale
        constant_mbps = net.n_users * net.log_scale_mbps  # CVXPY leaves it out
        bound_mbps = min(bound_mbps, constant_mbps + cost_mbps * (unseen - answer.lowest_cost))
    return Solved(flow_mbps, bound_mbps, answer.status == HighsModelStatus.kOptimal)


def _with_full_minimums(
    net: Network,
    milp: Milp,
    size: Floats,
    columns: dict[str, slice],
    values: Floats,
    options: dict[str, Any],
) -> Floats:
    """Solve for the flows again, since the MILP uses up all the tolerance on a minimum."""
    fixed = np.rint(values)
    low, high = (np.where(milp.whole, fixed, limit) for limit in (milp.low, milp.high))
    rates = columns["rate_mbps"]
    for allowance_mbps in (0.0, ALLOWANCE_MBPS):
        low[rates] = fixed[columns["is_met"]] * (net.min_rate_mbps - allowance_mbps) / size[rates]
        lp = milp._replace(low=low, high=high, whole=np.zeros_like(milp.whole))
        answer = solve_milp(lp, math.inf, **options)
        if answer.status == HighsModelStatus.kOptimal and answer.values is not None:
            return answer.values
    return values


def _matrices(form: cp.Problem, variables: NamedTuple) -> tuple[Milp, dict[str, slice]]:
    """CVXPY's standard form, and where each variable's columns are."""
    data = form.get_problem_data(cp.HIGHS)[0]
    count, equalities, first = len(data["c"]), data["dims"].zero, data["param_prob"].var_id_to_col
    low, high = data["lower_bounds"], data["upper_bounds"]  # CVXPY 1.7 makes rows of them instead
    milp = Milp(
        cost=data["c"],
        matrix=csc_array(data["A"]),
        row_low=np.where(np.arange(len(data["b"])) < equalities, data["b"], -np.inf),
        row_high=data["b"],
        low=np.full(count, -np.inf) if low is None else low,
        high=np.full(count, np.inf) if high is None else high,
        whole=np.isin(np.arange(count), data["int_vars_idx"]),
    )
    places = variables._asdict().items()
    return milp, {
        name: slice(first[v.id], first[v.id] + v.size) for name, v in places if v is not None
    }


def _rescaled(milp: Milp, size: Floats) -> tuple[Milp, float]:
    """With each variable in units of its size, and each row and the cost at most 1."""
    matrix, cost = milp.matrix @ diags_array(size), milp.cost * size
    rows = np.maximum(abs(matrix).max(axis=1).toarray().ravel(), 1e-300)
    rescaled = milp._replace(
        cost=cost / abs(cost).max(),
        matrix=csc_array(diags_array(1 / rows) @ matrix),
        row_low=milp.row_low / rows,
        row_high=np.minimum(milp.row_high / rows, 1e9),
        low=milp.low / size,
        high=np.where(milp.whole | (milp.low < 0), milp.high, np.minimum(milp.high / size, 1.0)),
    )
    return rescaled, float(abs(cost).max())
