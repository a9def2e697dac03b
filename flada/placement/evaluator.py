"""What a plan is worth: the mean satisfaction that the scenario's allocator gets from it.

A plan is *screened* on a few drops. Whether it *passes*, which is to reach the target, is decided
by a sequential test that adds drops until the verdict is clear.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..estimate import FEWEST_DROPS
from ..limits import FIRST_TRAINING_DROP, MAX_DROPS
from ..metrics import drop_metrics
from ..scenario.setup import Setup
from ..simulation.controller import Controller
from ..simulation.outcome import allocate_once
from .goal import Goal
from .layout import Layout, counted, counts_of
from .monitor import Monitor
from .space import PLANNING_ALLOCATOR, DesignSpace

# The surrogate has drops from FIRST_TRAINING_DROP, and the evaluator these. A study's are neither.
FIRST_VALIDATION_DROP = FIRST_TRAINING_DROP + MAX_DROPS


class SimulationParams(NamedTuple):
    """What a plan is simulated on. More drops and effort give surer comparisons, and take longer.
    Not tuned.
    """

    allocator_effort: float = 0.2
    """The share of its effort that flada-plus gets. That costs it under 0.001 of satisfaction,
    which errs on the safe side.
    """
    links_a_batch: int = 200_000
    """Channels are drawn in batches, which trades memory for time."""
    screening_users: int = 900
    """Over all drops of a screening."""
    fewest_final_drops: int = 48
    """No verdict is final before these."""
    fairness_factor: int = 4
    """Under fairness, one badly served user holds a whole drop down. Few drops would miss that, so
    the fewest are multiplied by this.
    """
    most_users: int = 40_000
    """Over all drops. Here, or at the next limit, a verdict is final however close it is."""
    most_drops: int = 3_000


class VerdictParams(NamedTuple):
    """The sequential test. Wider margins let fewer plans pass by luck, and make plans dearer and
    the test longer. Errors are standard errors of the mean satisfaction. Not tuned.
    """

    sure_errors: float = 3.0
    """A plan that is so many errors short fails at once. One that leads by so many seems to pass.
    """
    fairness_lead: float = 0.03
    """Under fairness, it needs this much more until its verdict is final."""
    final_error: float = 0.0015
    """A verdict is final at this error, or with a lead of the next number of errors."""
    certain_errors: float = 5.0
    tolerance: float = 0.007
    """A final verdict needs a lead of `sure_errors` less this, and of one error at least."""
    indifference: float = 0.001
    """Plans that differ by less are equally good, and the cheaper one wins."""


SIMULATION = SimulationParams()
VERDICT = VerdictParams()


def served_users(setup: Setup, drops: Sequence[int]) -> Iterator[dict[str, Any]]:
    """For each drop, its users' `rate_mbps`, `position_m`, demands, weights and minimums."""
    controller = Controller(setup)
    links = len(setup.crowd.names) * len(setup.site.names)
    batch_drops = max(1, SIMULATION.links_a_batch // links)
    for first in range(0, len(drops), batch_drops):
        batch = drops[first : first + batch_drops]
        channels = setup.channel_model.draw(batch)
        for index, drop in enumerate(batch):
            problem = setup.rules.problem(channels, index)
            allocation = allocate_once(controller, problem, channels.position_m[index, 0], drop)
            yield {
                **setup.rules.user_columns(problem),
                "rate_mbps": allocation.rate_mbps,
                "position_m": channels.position_m[index],
            }


def satisfactions(setup: Setup, drops: Sequence[int]) -> Iterator[float]:
    return (drop_metrics(users, 0.0)["satisfaction"] for users in served_users(setup, drops))


def with_less_effort(setup: Setup) -> Setup:
    method = setup.method
    if method.algorithm != PLANNING_ALLOCATOR:
        return setup
    options = method.options | {"effort": SIMULATION.allocator_effort * method.options["effort"]}
    return replace(setup, method=replace(method, options=options))


class Evaluator:
    """Measures plans, and remembers them all.

    All plans meet the same drops (common random numbers), so few are enough to compare two.
    """

    def __init__(self, space: DesignSpace, goal: Goal, monitor: Monitor) -> None:
        self._space = space
        self._goal = goal
        self._monitor = monitor
        factor = SIMULATION.fairness_factor if space.has_fairness else 1
        screening_drops = math.ceil(SIMULATION.screening_users / max(space.users, 10))
        self.screening_drops = max(FEWEST_DROPS * factor, screening_drops)
        self.fewest_final_drops = max(SIMULATION.fewest_final_drops * factor, self.screening_drops)
        most_drops = min(SIMULATION.most_users // space.users, SIMULATION.most_drops)
        self.most_drops = max(self.fewest_final_drops, most_drops)
        self._values: dict[Layout, list[float]] = {}
        self._announced: set[Layout] = set()
        self._drops: list[int] = []
        self._further_drops = space.drops_with_demand(count(FIRST_VALIDATION_DROP))

    def first_drops(self, drops: int) -> list[int]:
        """Their numbers. Drops in which everyone is idle have no satisfaction, and are skipped."""
        self._drops += islice(self._further_drops, max(0, drops - len(self._drops)))
        return self._drops[:drops]

    @property
    def evaluated(self) -> list[Layout]:
        return [layout for layout, values in self._values.items() if len(values) >= FEWEST_DROPS]

    @property
    def best(self) -> Layout:
        return self.best_of(self.evaluated)

    def measure(self, layout: Layout, drops: int) -> Floats:
        """(drops,) the satisfaction in each of the first drops. None is simulated twice."""
        values = self._values.setdefault(layout, [])
        if len(values) < drops:
            missing = self.first_drops(drops)[len(values) :]
            for value in satisfactions(with_less_effort(self._space.setup_with(layout)), missing):
                values.append(value)
                self._monitor.has_plan |= len(values) >= FEWEST_DROPS
                self._monitor.check()
        return np.array(values[:drops])

    def screen(self, layout: Layout) -> float:
        return float(self.measure(layout, self.screening_drops).mean())

    def announce(self, layout: Layout) -> float:
        """Screen it, and show that as progress the first time."""
        value = self.screen(layout)
        if layout not in self._announced:
            self._announced.add(layout)
            plan = f"{counted(counts_of(layout))}: cost {self._goal.cost_of(layout):g}"
            self._monitor.say(f"{plan}, satisfaction about {value:.3f}")
        return value

    def clearly_beats(self, first: Layout, second: Layout) -> bool:
        """On the screening drops, by more than a standard error."""
        drops = self.screening_drops
        lead = self.measure(first, drops) - self.measure(second, drops)
        return bool(lead.mean() > lead.std(ddof=1) / math.sqrt(drops))

    def mean(self, layout: Layout) -> float:
        """Over the drops so far."""
        return float(np.mean(self._values[layout]))

    def spread(self, layout: Layout) -> float:
        return float(np.std(self._values[layout], ddof=1))

    def passes(self, layout: Layout, *, confirm: bool = False) -> bool:
        """Whether it reaches the target. A clear lead ends the test early, unless `confirm`."""
        drops = FEWEST_DROPS
        while True:
            drops = len(self.measure(layout, max(drops, len(self._values.get(layout, ())))))
            is_short = self._lead(layout) < -VERDICT.sure_errors * self._error(layout)
            if is_short or self._is_final(layout):
                return self.seems_to_pass(layout)
            if not confirm and drops >= self.screening_drops and self.seems_to_pass(layout):
                return True
            drops = min(drops + max(FEWEST_DROPS, drops // 2), self.most_drops)

    def seems_to_pass(self, layout: Layout) -> bool:
        """By the drops so far."""
        if self._goal.target is None:
            return False
        error = self._error(layout)
        margin = VERDICT.sure_errors * error
        if self._is_final(layout):
            margin = max(error, margin - VERDICT.tolerance)
        elif self._space.has_fairness:
            margin += VERDICT.fairness_lead
        return self._lead(layout) >= margin

    def best_of(self, layouts: list[Layout]) -> Layout:
        """The cheapest that passes. If none does, the most satisfying that the budget allows."""
        cost_of = self._goal.cost_of
        if passing := [layout for layout in layouts if self.seems_to_pass(layout)]:
            return min(passing, key=lambda layout: (cost_of(layout), -self.mean(layout)))
        allowed = [layout for layout in layouts if self._goal.allows(cost_of(layout))]
        leader = allowed[0]
        for layout in allowed:
            if self._difference(layout, leader) > 0:
                leader = layout
        behind = {layout: self._difference(leader, layout) for layout in allowed}
        equals = [layout for layout in allowed if behind[layout] <= VERDICT.indifference]
        return min(equals, key=lambda layout: (cost_of(layout), behind[layout]))

    def _difference(self, first: Layout, second: Layout) -> float:
        """On the drops that both have met."""
        pairs = zip(self._values[first], self._values[second], strict=False)
        return float(np.mean([one - other for one, other in pairs]))

    def _lead(self, layout: Layout) -> float:
        # An allocator's rounding leaves a met demand a hair short of 1.
        return round(self.mean(layout), 6) - (self._goal.target or 0.0)

    def _error(self, layout: Layout) -> float:
        return round(self.spread(layout) / math.sqrt(len(self._values[layout])), 6)

    def _is_final(self, layout: Layout) -> bool:
        drops = len(self._values[layout])
        error = self._error(layout)
        is_certain = self._lead(layout) >= VERDICT.certain_errors * error
        is_settled = is_certain or error <= VERDICT.final_error
        return drops >= self.most_drops or (drops >= self.fewest_final_drops and is_settled)
