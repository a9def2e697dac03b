"""`strongest-signal`: the usual baseline of hybrid networks, with equal shares at each AP."""

from ...allocation import Allocation
from ...arrays import Floats
from ...problem import Problem
from ..common.draft import Draft
from ..common.network import Network, network_of, to_allocation


def strongest_signal(problem: Problem) -> Allocation:
    """Each user joins the AP with its best rate per resource unit that has a unit left."""
    net = network_of(problem)
    return to_allocation(problem, net, equal_shares(net))


def equal_shares(net: Network) -> Floats:
    draft = Draft(net)
    draft.share_equally(draft.seats(draft.candidates))
    draft.release_to_fairness()
    return draft.link_rates_mbps()
