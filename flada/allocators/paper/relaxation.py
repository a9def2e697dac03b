"""The LP relaxation, handed straight to a solver: CVXPY takes longer to build it than to solve it.

At an optimum u = h/H and x = u/U lose nothing, so only h, r and T remain as variables.
"""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...errors import SolverError
from ..common.network import Network, big_m_mbps, link_ceiling_mbps

DEFAULT_SOLVER = "highs"
# Breaks ties towards links that need few resource units, which survive rounding better.
TIE_BREAK = 1e-5
QUICK_COLUMNS = 10_000  # a smaller LP is over before anyone can press Ctrl-C
_of_thread = threading.local()


class LinearProgram(NamedTuple):
    """Maximise gain·z subject to A·z <= limit and 0 <= z <= upper; A is stored by column."""

    gain: Floats
    upper: Floats
    start: Ints
    row: Ints
    value: Floats
    limit: Floats


class Relaxation(NamedTuple):
    flow_mbps: Floats  # (links,)
    rate_mbps: Floats  # (users,)
    bound_mbps: float  # no allocation has a higher sum rate


def solve_relaxation(
    net: Network, solver: str = DEFAULT_SOLVER, tie_break: bool = True
) -> Relaxation:
    links = len(net.ap)
    if not links:
        return Relaxation(np.zeros(0), np.zeros(0), 0.0)
    lp = _build(net)
    nudged = lp.gain.copy()
    best = net.per_ru_mbps[net.first[net.user]]
    nudged[:links] = tie_break * TIE_BREAK * (net.per_ru_mbps / best - 2)
    z, duals = SOLVERS[solver](lp._replace(gain=nudged))
    z = np.minimum(np.maximum(z, 0), lp.upper)
    # A lowest rate below the solver's tolerance comes back as 0, which would leave its user
    # unserved.
    rates = np.maximum(z[links:-1], net.gamma * net.fairness_factor * max(z[-1], 1e-9))
    return Relaxation(z[:links], rates, _dual_bound(net, lp, np.maximum(duals, 0)))


def _dual_bound(net: Network, lp: LinearProgram, duals: Floats) -> float:
    """Weak duality: any duals >= 0 give a bound, whatever the solver's tolerances."""
    cost = np.add.reduceat(duals[lp.row] * lp.value, lp.start[:-1])
    profit, links = np.maximum(lp.gain - cost, 0), len(net.ap)
    # None of a user's links needs to carry more than its demand.
    carried_mbps = (1 + net.lamps_per_user) * net.demand_mbps
    on_links = np.maximum.reduceat(profit[:links], net.first[:-1]) @ carried_mbps
    on_links = min(on_links, profit[:links] @ lp.upper[:links])
    return float(duals @ lp.limit + on_links + profit[links:] @ lp.upper[links:])


def _build(net: Network) -> LinearProgram:
    m, n, links = net.n_users, len(net.units), len(net.ap)
    user, ap, each = net.user, net.ap, np.arange(m)
    carried, highest, lowest, overhead, wifi, lifi = range(0, 6 * m, m)
    units, backhaul = 6 * m, 6 * m + n
    big_m = big_m_mbps(net)
    capacity = net.per_ru_mbps * net.units[ap]
    one, ones = np.ones(links), np.ones(m)
    # Without aggregation both technologies share one row, which leaves (11) slack.
    technology = np.where(net.is_wifi[ap], wifi, lifi) if net.aggregation else wifi
    flow_rows = [carried + user, overhead + user, technology + user, units + ap, backhaul + ap]
    lamps = net.lamps_per_user if net.aggregation else 1
    overhead_values = big_m[user] / (lamps * capacity) - net.beta
    flow_values = [-one, overhead_values, 1 / capacity, 1 / net.per_ru_mbps, one]
    rate_rows = [carried + each, highest + each, lowest + each, overhead + each]
    rate_values = [ones, ones, -ones, ones]
    level_values = [-net.fairness_factor, net.gamma * net.fairness_factor]
    overhead_limit = (1 + 1 / lamps) * big_m if net.aggregation else big_m + net.demand_mbps
    highest_level = (net.demand_mbps / net.fairness_factor).max()
    return LinearProgram(
        gain=np.concatenate([0 * one, ones, [0.0]]),
        upper=np.concatenate([link_ceiling_mbps(net), net.demand_mbps, [highest_level]]),
        start=np.concatenate(
            [5 * np.arange(links), 5 * links + 4 * np.arange(m + 1), [5 * links + 6 * m]]
        ),
        row=np.concatenate([_interleave(flow_rows), _interleave(rate_rows), np.arange(m, 3 * m)]),
        value=np.concatenate([_interleave(flow_values), _interleave(rate_values), *level_values]),
        limit=np.concatenate(
            [np.zeros(3 * m), overhead_limit, ones, lamps * ones, net.units, net.backhaul_mbps]
        ),
    )


def _interleave(parts: list[np.ndarray]) -> np.ndarray:
    return np.array(parts).T.ravel()


def _new_highs(*, scaled: bool = False) -> Any:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if not scaled:  # rates in Mbit/s are mostly scaled well, and there is nothing to presolve
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_scale_strategy", 0)
    return highs


def _idle_highs() -> Any:
    """Making one takes half as long as a room's LP. A new model leaves nothing of the last."""
    if not hasattr(_of_thread, "highs"):
        _of_thread.highs = _new_highs()
    return _of_thread.highs


def _highs(lp: LinearProgram) -> tuple[Floats, Floats]:
    highs = _idle_highs() if len(lp.gain) < QUICK_COLUMNS else _new_highs()
    # Rates over many orders of magnitude can defeat the simplex method without scaling.
    if not (_solves(highs, lp) or _solves(highs := _new_highs(scaled=True), lp)):
        status = highs.modelStatusToString(highs.getModelStatus())
        raise SolverError(f"HiGHS ended the relaxation as {status!r}")
    solution = highs.getSolution()
    return np.array(solution.col_value), np.array(solution.row_dual)


def _solves(highs: Any, lp: LinearProgram) -> bool:
    import highspy

    columns, rows = len(lp.gain), len(lp.limit)
    highs.passModel(
        columns, rows, len(lp.value), highspy.MatrixFormat.kColwise, highspy.ObjSense.kMaximize,
        0.0, lp.gain, np.zeros(columns), lp.upper, np.full(rows, -np.inf), lp.limit,
        lp.start.astype(np.int32), lp.row.astype(np.int32), lp.value, np.zeros(columns, np.int32),
    )  # fmt: skip
    if columns < QUICK_COLUMNS:
        highs.run()
    else:
        from ..common.highs import run_stoppably  # it loads SciPy, which small problems do without

        run_stoppably(highs)
    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def _ecos(lp: LinearProgram) -> tuple[Floats, Floats]:
    import ecos
    from scipy import sparse

    columns, rows = len(lp.gain), len(lp.limit)
    bounds = sparse.identity(columns, format="csc")
    matrix = sparse.csc_matrix((lp.value, lp.row, lp.start), (rows, columns))
    limit = np.concatenate([lp.limit, np.zeros(columns), lp.upper])
    stacked = sparse.vstack([matrix, -bounds, bounds], format="csc")
    result = ecos.solve(-lp.gain, stacked, limit, {"l": len(limit)}, verbose=False)
    if result["info"]["exitFlag"] not in (0, 10):  # optimal, or close to it
        raise SolverError(f"ECOS ended the relaxation as {result['info']['infostring']!r}")
    return result["x"], result["z"][:rows]


SOLVERS: dict[str, Callable[[LinearProgram], tuple[Floats, Floats]]] = {
    "highs": _highs,
    "ecos": _ecos,
}
