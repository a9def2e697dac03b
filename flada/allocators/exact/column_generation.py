"""Column generation: solve the LP over the columns so far, price for better ones, and repeat.

The duals are stabilised twice: by a box around the best so far, and by smoothing towards them.
"""

import math
from collections.abc import Iterator

import numpy as np

from ...arrays import Bools, Floats, Records
from ..common.copies import count_originals
from ..common.network import Network
from .domain import MEMBER, Domain, root_domain
from .formulations import formulation_of
from .master import RANGE, SIZES, USER_RANGE, USER_ROWS, Master
from .params import GENERATION
from .simplex import make_simplex
from .stabilisation import make_box, optimise_within

ROUNDING = 1e-5  # of all rows together, whose right-hand sides are slightly uneven
ENTRIES = 12  # at most, of one column and one member together
NO_USAGE = np.zeros(0)


def count_rows(net: Network) -> int:
    """Before any branching or cut."""
    return len(formulation_of(net).make_rows(net, root_domain(net, 1.0, 1.0))[0])


def make_master(
    net: Network, domain: Domain, space: int, stop: Bools, *, solving: bool = True
) -> Master:
    """With space for so many members of columns. Only `solving` needs the basis, which
    is square.
    """
    formulation = formulation_of(net)
    limit, is_inequality = formulation.make_rows(net, domain)
    limits = len(domain.limit)
    count = len(limit) + limits
    master = Master(
        lp=make_simplex(count, 2 * count + space, 3 * count + space * (ENTRIES + limits), solving),
        limit=np.append(limit, domain.limit),
        is_inequality=np.append(is_inequality, np.ones(limits, bool)),
        role_flows=np.zeros(2 * len(net.ap), RANGE),
        user_rates=np.zeros(net.n_users, USER_RANGE),
        members=np.zeros(space, MEMBER),
        sizes=np.zeros(1, SIZES),
        by_ap=np.lexsort((net.original[net.user], net.ap)),
        ap_first=np.concatenate([[0], np.bincount(net.ap, minlength=len(net.units)).cumsum()]),
        knapsack=formulation.make_subproblem(net, domain),
        stop=stop,
    )
    formulation.set_ranges(net, domain, master.user_rates, master.role_flows)
    return master


def start_master(
    net: Network, domain: Domain, pool: Records, penalty: float, stop: Bools
) -> Master:
    """The LP over those columns that fit the domain. An artificial variable costs `penalty`."""
    space = len(pool) + GENERATION.space * (net.n_users + len(net.units))
    master = make_master(net, domain, space, stop)
    formulation_of(net).add_first_columns(net, domain, master, pool, penalty)
    return master


def priced_master(net: Network) -> Master:
    """After one round of pricing, which compiles all that this kind of network needs."""
    domain = root_domain(net, 1.0, 2.0)
    master = start_master(net, domain, np.zeros(0, MEMBER), 1.0, np.zeros(1, bool))
    formulation_of(net).price(net, domain, master, np.zeros(len(master.limit)), 1, NO_USAGE)
    return master


def generate_columns(
    net: Network, domain: Domain, master: Master, centre: Floats, bound: float, cutoff: float
) -> Iterator[float]:
    """Add columns until the bound settles or falls to `cutoff`, and yield it after each round.

    `centre` holds the duals of the best bound so far.
    """
    lp, sizes = master.lp, master.sizes[0]
    price, params = formulation_of(net).price, formulation_of(net).params
    quick_visits = params.quick_visits
    attempts = [(GENERATION.smoothing, quick_visits, 0.0), (0.0, quick_visits, 0.0)]
    attempts += [(0.0, visits // len(net.units), share) for visits, share in params.thorough_visits]
    best = price(net, domain, master, centre, quick_visits, NO_USAGE)
    box = make_box(lp, _first_width(net, len(centre), bound))
    while True:
        yield min(bound, best)
        if min(bound, best) <= cutoff:
            return
        columns = int(sizes["columns"])
        gap = min(bound, best) - cutoff
        sizes["slack_mbps"] = params.knapsack_slack * gap
        value, violation = optimise_within(lp, box, centre, columns, GENERATION.pivots)
        if math.isnan(value):
            continue
        box_binds = violation > ROUNDING
        enough = value + max(params.close_enough * (value - cutoff), 1e-7 * cutoff)
        if box_binds and best <= enough:
            box.width[:] *= GENERATION.box_growth
            continue
        if not box_binds and min(bound, best) <= enough:
            return
        for weight, visits, share in attempts:
            if min(bound, best) - value < share * (min(bound, best) - cutoff):
                continue
            trial = weight * centre + (1 - weight) * lp.duals
            if (priced := price(net, domain, master, trial, visits, NO_USAGE)) < best:
                best, centre[:] = priced, trial
            if sizes["columns"] > columns or best <= max(enough, cutoff):
                break
        else:
            if box_binds:
                box.width[:] *= GENERATION.box_growth
            elif min(bound, best) - cutoff >= gap / 2:  # or else it may be the knapsacks' slack
                yield min(bound, best)
                return


def _first_width(net: Network, rows: int, bound_mbps: float) -> Floats:
    width = np.full(rows, formulation_of(net).params.box_width * abs(bound_mbps) / net.n_users)
    first_ap = USER_ROWS * net.n_users
    width[first_ap : first_ap + len(net.units)] = np.inf  # pricing sets these itself
    return width


def read_solution(master: Master) -> tuple[Records, Floats, Floats]:
    """All members, each with its column's share in the LP and that column's reduced cost."""
    lp, (columns, members, _) = master.lp, master.sizes[0].tolist()
    share, entries = np.zeros(columns), lp.start[columns]
    share[lp.basis] = lp.primal
    cost = np.add.reduceat(lp.duals[lp.row[:entries]] * lp.value[:entries], lp.start[:columns])
    column = master.members["column"][:members]
    return master.members[:members], share[column], (lp.objective[:columns] - cost)[column]


def served_shares(net: Network, master: Master) -> Floats:
    """(users,) how far the LP serves each copy. Its original has the rest, and other users 1."""
    served = np.ones(net.n_users)
    if net.has_minimums:
        lp, rows, copies = master.lp, len(master.limit), slice(count_originals(net), net.n_users)
        activity = np.zeros(rows)
        for column, share in zip(lp.basis.tolist(), lp.primal.tolist(), strict=True):
            if column >= 2 * rows:  # not artificial
                entries = slice(lp.start[column], lp.start[column + 1])
                activity[lp.row[entries]] += share * lp.value[entries]
        served[copies] = activity[copies]
        served[net.original[copies]] -= served[copies]
    return served
