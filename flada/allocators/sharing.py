"""Resource units and rates for links that someone else has chosen."""

from typing import NamedTuple

import numpy as np

from ..admission import admit
from ..arrays import Bools, Floats, Ints
from ..errors import SolverError
from ..problem import Problem, with_links
from .common.answer import to_allocation
from .common.kinds import DIVISIBLE, WHOLE, kind_of
from .common.network import serves_all
from .common.objectives import aimed_network
from .kernels import shares


class Shares(NamedTuple):
    units: Ints | Floats  # (users, APs)
    flow_mbps: Floats  # (users, APs)


def shares_on(problem: Problem, chosen: Bools) -> Shares:
    shared = SHARINGS[kind_of(problem)](problem, chosen)
    if problem.objective != "guarantees":
        return shared
    # That has found a link for each user who must be served.
    return _shares_for_minimums(problem, (chosen & admit(problem)[:, None]) | (shared.units > 0))


def _shares_for_minimums(problem: Problem, links: Bools) -> Shares:
    """Choosing the minimums to meet is a packing problem, even on given links."""
    from .plus import flada_plus

    found = flada_plus(with_links(problem, links))
    return Shares(found.resource_units, found.link_rate_mbps)


def _whole_shares(problem: Problem, chosen: Bools) -> Shares:
    return Shares(*shares.whole_shares(problem, chosen)[:2])


def _best_shares(problem: Problem, chosen: Bools) -> Shares:
    from .paper.release import made_feasible
    from .plus.divisible.fixed_links import best_flows, links_by_merit  # it loads the solvers

    net = aimed_network(problem)
    if not serves_all(net):
        net = aimed_network(with_links(problem, chosen))
    flow_mbps = np.zeros(0)
    if net.n_users:
        links = links_by_merit(net, net.per_ru_mbps * chosen[net.row[net.user], net.ap])
        shared = best_flows(net, links, np.zeros(net.n_users, bool))
        if not shared.is_best:
            raise SolverError("Clarabel did not find the best shares of these links")
        flow_mbps = made_feasible(net, shared.flow_mbps)
    allocation = to_allocation(problem, net, flow_mbps)
    return Shares(allocation.resource_units, allocation.link_rate_mbps)


SHARINGS = {WHOLE: _whole_shares, DIVISIBLE: _best_shares}
