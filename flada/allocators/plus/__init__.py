"""`flada-plus`: FLADA's allocation, improved by large neighbourhood search, with a proven bound.

At a fixed fairness level T, every user has a lowest and a highest rate, and each AP can be valued
on its own. The search therefore goes in rounds, each at one level. A round is simulated annealing
with ruin and recreate moves, in which missed rates are penalised. A flow computation then gives its
links their true value. The bound comes from Lagrangian relaxation of the APs' limits. For this kind
of search, see Wouda and Lan, "ALNS: a Python implementation of the adaptive large neighbourhood
search metaheuristic", JOSS 2023, doi:10.21105/joss.05028. Ours has one pair of operators, so it
does not adapt them.

    steps.py        the steps in their order; start reading here
    heuristic.py    the object that runs them, and all that `exact` may ask of it
    rounds.py       one round: choose a level, anneal, repair
    annealing.py    simulated annealing, the ruin and recreate move, adaptive penalties
    minimums.py     reserving users' minimums in those rounds
    packing/        a quicker search that comes first, and looks only for minimums that fit together
    quick_bound.py  the Lagrangian bound, by the subgradient method
    levels.py       finding higher feasible levels, and ruling others out
    restarts.py     multi-start annealing, where resource units are coarse
    handovers.py    starting from an earlier allocation, with costs on new links
    params.py       the tuning values

Whole resource units and divisible airtime each have their own version of the rest:

    *_heuristic.py      the subclass of the heuristic
    *_search.py         its compiled entry points, and the evaluation of a round's solution
    whole/, divisible/  a solution's state, the value of one AP, and the insertion of one user
    kinds.py, state.py  what lets annealing.py work on either state
"""

import numpy as np

from ...allocation import Allocation
from ...arrays import Floats
from ...handover import Handover
from ...problem import Problem, same_problem
from ..common.objectives import aimed_network
from ..common.previous import carry_over, links_now
from .handovers import follow, with_standby
from .heuristic import Heuristic
from .packing.rounds import pack_minimums
from .params import STANDBY
from .steps import heuristic_for, solve

__all__ = ["Heuristic", "flada_plus", "heuristic_for", "pack_minimums", "solve"]

USUAL_HANDOVER = Handover()


def flada_plus(
    problem: Problem,
    *,
    effort: float = 1.0,
    previous: Allocation | None = None,
    handover: Handover | None = None,
) -> Allocation:
    """A near-optimal allocation in a time that grows in proportion to `effort`.

    With `previous`, whose users and APs are matched by name, it starts from that allocation
    and maximises the objective less what `handover` says that new links lose.
    With standby links, it also chooses each user's associations.
    """
    handover = handover or USUAL_HANDOVER
    if handover.standby:
        held, delay_s = links_now(previous, problem, handover)
        charged_s = np.where(held, delay_s, STANDBY.reluctance * delay_s)
        target = _target(problem, previous, charged_s, handover.horizon_s, effort)
        return with_standby(target, previous, held, delay_s, handover.horizon_s, effort)
    if previous is None:
        return _afresh(problem, effort)
    held = carry_over(previous.problem, problem, previous.resource_units > 0) > 0
    delay_s = handover.delays_s(held, problem.is_wifi)
    return _target(problem, previous, delay_s, handover.horizon_s, effort)


def _afresh(problem: Problem, effort: float) -> Allocation:
    return solve(heuristic_for(aimed_network(problem)), effort).best.result(problem)


def _target(
    problem: Problem, previous: Allocation | None, delay_s: Floats, horizon_s: float, effort: float
) -> Allocation:
    if previous is None or not previous.resource_units.any():
        return _afresh(problem, effort)
    if same_problem(previous.problem, problem):
        # Nothing has changed, so our own answer stands; searching again might only unsettle it.
        fresh = _afresh(problem, effort)
        if np.array_equal(fresh.link_rate_mbps, previous.link_rate_mbps):
            return fresh
    return follow(problem, previous, delay_s, horizon_s, effort)
