"""The best flows on given links, with divisible airtime.

That is an LP, which HiGHS solves, or under logarithms a convex program, which goes to Clarabel.
Every variable and row is scaled to about 1, so the solvers' tolerances suit any range of rates.

A minimum that is to be met has a variable y from 0 to 1 in the LP: its user gets at least y times
the minimum, and earns y times the bonus.
"""

from typing import NamedTuple

import numpy as np

from ....arrays import Bools, Floats, Ints
from ....objective import is_met
from ...common.network import Network, best_allowed, link_ceiling_mbps, user_rates_mbps
from ...common.rate_limits import highest_rate_mbps
from ...paper.relaxation import SOLVERS, LinearProgram

UNUSED = 1e-6  # an interior point leaves this share of its user's flows on a link without use
MINIMUMS_FIRST = 1e6  # the highest gain of a minimum, where that of a link is 1


class Entries(NamedTuple):
    row: Ints
    column: Ints
    value: Floats


class BestFlows(NamedTuple):
    flow_mbps: Floats  # (links,)
    # (APs, 2) the utility that all of an AP's airtime, or backhaul, adds at the margin
    multipliers_mbps: Floats
    is_best: bool  # whether the solver has reached the optimum


def links_by_merit(net: Network, merit: Floats) -> Bools:
    """(links,) those above 0 that each user may hold together, or else its fastest."""
    links = best_allowed(net, merit) & (merit > 0)
    if not net.aggregation:
        order = np.lexsort((-merit, net.user))
        links &= np.isin(np.arange(len(links)), order[net.first[:-1]])
    links[net.first[:-1][~np.logical_or.reduceat(links, net.first[:-1])]] = True
    return links


def best_flows(net: Network, links: Bools, preferred: Bools) -> BestFlows:
    """With the minimums of the (users,) who are preferred, less those that do not fit."""
    reserved = preferred & (net.bonus_mbps > 0)
    while True:
        found = _flows_on_useful_links(net, links, reserved)
        if not reserved.any():
            return found
        rate_mbps = user_rates_mbps(net, found.flow_mbps)
        missed = np.flatnonzero(reserved & ~is_met(rate_mbps, net.min_rate_mbps))
        if not len(missed):
            return found
        reserved[missed[np.argmin(rate_mbps[missed] / net.min_rate_mbps[missed])]] = False


def _flows_on_useful_links(net: Network, links: Bools, reserved: Bools) -> BestFlows:
    """The flows keep to the rules within a solver's tolerance.

    Every user needs a link. One whose main link would deliver as much alone gives up the others.
    """
    flow_mbps = np.zeros(len(net.ap))
    chosen = np.flatnonzero(links)
    while True:
        flows, multipliers_mbps, is_best = _solve(net, chosen, np.flatnonzero(reserved))
        user = net.user[chosen]
        first = np.searchsorted(user, np.arange(net.n_users))
        total_mbps = np.add.reduceat(flows, first)
        main = np.lexsort((-flows, user))[first]
        losing = (np.bincount(user) > 1) & (flows[main] >= (net.beta - UNUSED) * total_mbps)
        if net.beta == 1 or not losing.any():
            flow_mbps[chosen] = flows * (flows > UNUSED * total_mbps[user])
            return BestFlows(flow_mbps, multipliers_mbps, is_best)
        chosen = np.union1d(chosen[~losing[user]], chosen[main])


def _solve(net: Network, chosen: Ints, reserved: Ints) -> BestFlows:
    users, aps = net.n_users, len(net.units)
    user, ap = net.user[chosen], net.ap[chosen]
    efficiency = np.where(np.bincount(user)[user] > 1, net.beta, 1.0)
    ceiling_mbps = link_ceiling_mbps(net)[chosen]
    max_mbps = np.minimum(net.demand_mbps, np.bincount(user, efficiency * ceiling_mbps))
    if net.gamma:
        max_level = min(
            (max_mbps / net.fairness_factor).min() / net.gamma,
            (max_mbps / net.fairness_factor).max(),
        )
        max_mbps = np.minimum(max_mbps, highest_rate_mbps(net, max_level))
    # A link's variable is its flow over `size_mbps`. One more is the level over `max_level`.
    size_mbps = np.minimum(ceiling_mbps, max_mbps[user] / efficiency)
    column = np.arange(len(chosen))
    of_max = efficiency * size_mbps / max_mbps[user]
    rows = [
        Entries(ap, column, size_mbps / (net.per_ru_mbps[chosen] * net.units[ap])),
        Entries(aps + ap, column, size_mbps / net.backhaul_mbps[ap]),
        Entries(2 * aps + user, column, of_max),
    ]
    limit = np.ones(2 * aps + users)
    if net.gamma:
        under, over = len(limit), len(limit) + users
        each, level = np.arange(users), np.full(users, len(chosen))
        level_of_max = max_level * net.fairness_factor / max_mbps
        rows += [
            Entries(under + user, column, of_max),
            Entries(under + each, level, -level_of_max),
            Entries(over + user, column, -of_max),
            Entries(over + each, level, net.gamma * level_of_max),
        ]
        limit = np.append(limit, np.zeros(2 * users))
    if net.log_scale_mbps:
        unit_mbps = net.log_scale_mbps
        rate = Entries(user, column, of_max)
        found, duals, is_best = _most_logarithm(rows, limit, rate, net.worth)
    else:
        gain_mbps = net.worth[user] * efficiency * size_mbps
        unit_mbps = gain_mbps.max()
        gain = np.append(gain_mbps / unit_mbps, 0.0)
        if len(reserved):
            places = len(limit) + np.arange(len(reserved))
            own = np.isin(user, reserved)
            of_minimum = net.min_rate_mbps[reserved] / max_mbps[reserved]
            rows += [
                Entries(places[np.searchsorted(reserved, user[own])], column[own], -of_max[own]),
                Entries(places, len(gain) + np.arange(len(reserved)), of_minimum),
            ]
            limit = np.append(limit, np.zeros(len(reserved)))
            bonus_mbps = net.bonus_mbps[reserved]
            gain = np.append(gain, MINIMUMS_FIRST * bonus_mbps / bonus_mbps.max())
        found, duals = _most_gain(rows, limit, gain)
        is_best = True  # or it would have raised an error
    return BestFlows(
        flow_mbps=np.nan_to_num(found[: len(chosen)]).clip(0, 1) * size_mbps,
        multipliers_mbps=unit_mbps * np.nan_to_num(duals[: 2 * aps]).clip(0).reshape(2, aps).T,
        is_best=is_best,
    )


def _by_column(parts: list[Entries], columns: int) -> tuple[Floats, Ints, Ints]:
    """The values, their rows, and where each column starts."""
    row, column, value = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort((row, column))
    return value[order], row[order], np.searchsorted(column[order], np.arange(columns + 1))


def _most_gain(rows: list[Entries], limit: Floats, gain: Floats) -> tuple[Floats, Floats]:
    value, row, start = _by_column(rows, len(gain))
    return SOLVERS["highs"](LinearProgram(gain, np.ones(len(gain)), start, row, value, limit))


def _most_logarithm(
    rows: list[Entries], limit: Floats, rate: Entries, worth: Floats
) -> tuple[Floats, Floats, bool]:
    """Each user has a variable t, and exp(t) <= its rate is a cone of three rows: t, 1, rate."""
    import clarabel
    from scipy.sparse import csc_array

    users, linear = int(rate.row.max()) + 1, np.arange(len(rate.row) + 1)
    each, first_cone = np.arange(users), len(limit) + len(linear)
    rows = [
        *rows,
        Entries(len(limit) + linear, linear, -np.ones(len(linear))),  # none is negative
        Entries(first_cone + 3 * each, len(linear) + each, -np.ones(users)),
        Entries(first_cone + 3 * rate.row + 2, rate.column, -rate.value),
    ]
    limit = np.concatenate([limit, np.zeros(len(linear)), np.tile([0.0, 1.0, 0.0], users)])
    cost = np.append(np.zeros(len(linear)), -worth)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    # The program is scaled well already, and these would take 40 % of the time.
    settings.equilibrate_enable = settings.iterative_refinement_enable = False
    solver = clarabel.DefaultSolver(
        csc_array((len(cost), len(cost))),
        cost,
        csc_array(_by_column(rows, len(cost)), (len(limit), len(cost))),
        limit,
        [clarabel.NonnegativeConeT(first_cone), *[clarabel.ExponentialConeT()] * users],
        settings,
    )
    solution = solver.solve()
    solved = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)
    return np.array(solution.x), np.array(solution.z), solution.status in solved
