"""The objective of a walk, for `simulate` and the Gymnasium environment alike."""

import math

import numpy as np

from ..admission import admit
from ..arrays import Bools, Floats
from ..handover import Handover
from ..objective import if_defined, is_met, minimums_mbps, objective_value, weighted_sum_mbps
from ..problem import Problem


class WalkScore:
    """The objective of each user's mean rate over its stay, so far.

    As when users stand, only admitted users count: here, those admitted at any update. A
    latecomer whom no allocator could have served yet, while its link is set up, does not. A minimum
    is judged at each step, and earns the share of the stay in which it is met.
    """

    def __init__(self, base: Problem, handover: Handover, step_s: float) -> None:
        users = len(base.user_names)
        self.base = base
        self.minimum_mbps = minimums_mbps(base)
        self.setup_steps = math.ceil(handover.across_s / step_s - 1e-9)
        self.steps = 0
        self.delivered_mbps = np.zeros(users)  # summed over the steps
        self.present_steps = np.zeros(users, np.int64)
        self.admitted_steps = np.zeros(users, np.int64)
        self.met_steps = np.zeros(users, np.int64)
        self.is_late = np.ones(users, bool)  # not admitted at the start, when links are ready

    def add(self, problem: Problem, rate_mbps: Floats, present: Bools) -> None:
        """One update's problem, and (steps, users) rates and presence until the next."""
        if self.base.objective != "sum-rate":  # to which the others add nothing anyway
            admitted = admit(problem)
            if not self.steps:
                self.is_late = ~admitted
            self.admitted_steps += admitted * present.sum(axis=0)
            self.present_steps += present.sum(axis=0)
        self.met_steps += (present & is_met(rate_mbps, self.minimum_mbps)).sum(axis=0)
        self.steps += len(rate_mbps)
        self.delivered_mbps += rate_mbps.sum(axis=0)

    @property
    def surely_counted(self) -> Bools:
        """(users,) who counts, whatever it has received."""
        too_brief = self.is_late & (self.admitted_steps <= self.setup_steps)
        return (self.admitted_steps > 0) & ~too_brief

    @property
    def value(self) -> float:
        """NaN for a mean over users, until one who wants something has been there."""
        base = self.base
        if base.objective == "sum-rate":
            return weighted_sum_mbps(base, self.delivered_mbps) / self.steps
        counted = self.surely_counted | ((self.admitted_steps > 0) & (self.delivered_mbps > 0))
        steps = np.maximum(self.present_steps, 1)
        value = objective_value(base, self.delivered_mbps / steps, counted, self.met_steps / steps)
        return if_defined(base.objective, base.demand_mbps[self.present_steps > 0], value)
