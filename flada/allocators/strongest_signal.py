"""`strongest-signal`: the usual baseline of hybrid networks, with equal shares at each AP."""

from ..allocation import Allocation
from ..problem import Problem
from .draft import Draft
from .network import network_of, to_allocation


def strongest_signal(problem: Problem) -> Allocation:
    """Each user joins the AP with its best rate per resource unit that has a unit left."""
    net = network_of(problem)
    draft = Draft(net)
    draft.share_equally(draft.seats(draft.candidates))
    draft.release_to_fairness()
    return to_allocation(problem, net, draft.link_rates_mbps())
