"""One call of `place`: the search, and then the figures that its plan is reported with."""

import math
import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ..allocators import OPTION_RANGES
from ..errors import InputError
from ..estimate import Estimate
from ..scenario.scenario import Scenario, setup_of
from .answer import Facts, details, headline, money, worst_served
from .brief import Brief, positive
from .clock import Clock, OutOfTimeError, on_ctrl_c
from .judge import Judge
from .layout import Layout, counts_of
from .obstacles import obstacles
from .parts import parts_list
from .planner import Planner
from .result import Placement
from .sample import draw_sample
from .unseen import try_on_unseen_drops
from .venue import Venue

if TYPE_CHECKING:
    from .bound.limits import Limits

# This share of the time limit, up to so long, is kept for the unseen drops and the bound.
KEPT_SHARE, MOST_KEPT_S = 0.15, 90.0
# The unseen drops are enough for this standard error, within limits.
UNSEEN_ERROR = 0.002
FEWEST_UNSEEN_DROPS, MOST_UNSEEN_DROPS = 40, 1_000


class Project:
    def __init__(
        self,
        scenario: Scenario,
        brief: Brief,
        spots_file: str | os.PathLike[str] | None,
        time_limit_s: float,
        effort: float,
        *,
        progress: bool,
    ) -> None:
        limit_s = positive("time_limit_s", time_limit_s, OPTION_RANGES["time_limit_s"][1])
        self.effort = positive("effort", effort, OPTION_RANGES["effort"][1])
        if not isinstance(spots_file, str | os.PathLike | None):
            raise InputError(f"spots_file must be a path, not {type(spots_file).__name__}")
        self.brief = brief
        self.clock = Clock(limit_s, shows_progress=progress)
        spots_path = None if spots_file is None else Path(spots_file)
        self.venue = venue = Venue(scenario, list(brief.prices), spots_path)
        cheapest = min(brief.prices[kind] for kind in venue.spots)
        if not brief.allows(cheapest) and not venue.has_installed:
            raise InputError(
                f"a budget of {money(brief.budget)} buys no AP, which costs {money(cheapest)}"
            )
        self.sample = draw_sample(setup_of(scenario), self.effort)
        self.judge = Judge(venue, brief, self.clock)
        self.planner = Planner(self.judge, self.sample, self.effort)
        self.facts = Facts(
            target=brief.target,
            budget=brief.budget if brief.target is None else None,
            prices=brief.prices,
            installed={kind: len(aps) for kind, aps in venue.installed.items()},
            installed_names=sorted(venue.installed_names),
            search_drops=len(self.sample.drops),
        )

    def carry_out(self) -> Placement:
        with on_ctrl_c(self._stop):
            self._search()
            return self._result()

    def _stop(self) -> None:
        """Each step then ends as it does when time is up. Without a plan, nothing can be lost."""
        if not self.judge.judged:
            raise KeyboardInterrupt
        self.clock.hurry()

    def _search(self) -> None:
        self.clock.kept_back_s = min(KEPT_SHARE * self.clock.limit_s, MOST_KEPT_S)
        try:
            self.planner.run()
        except OutOfTimeError:
            self.facts.stopped_by = "Ctrl-C" if self.clock.is_hurried else "The time limit"

    def _result(self) -> Placement:
        facts = self.facts
        layout = self.planner.best
        if grid := self.planner.grid:
            facts.grid = {kind: list(shape) for kind, shape in grid.shapes.items()}
        counts = counts_of(layout)
        facts.passed = self.judge.seems_to_pass(layout)
        scenario = self.venue.scenario_with(layout)
        tried = try_on_unseen_drops(setup_of(scenario), self._unseen_drops(layout), self.clock)
        unseen = tried.satisfaction
        self._explain(layout, unseen)
        lines = [
            headline(facts, counts, unseen),
            *worst_served(tried.outage_share, tried.zones),
            *details(facts, counts),
        ]
        return Placement(
            scenario=scenario,
            cost=facts.cost(counts),
            cost_bound=facts.cost_bound,
            satisfaction=unseen.value,
            satisfaction_interval=(unseen.low, unseen.high),
            drops=unseen.drops + unseen.left_out,
            reached=None if facts.target is None else facts.is_reached(unseen),
            cut_short=facts.stopped_by is not None,
            parts=parts_list(setup_of(scenario), facts),
            answer="\n".join(lines),
        )

    def _unseen_drops(self, layout: Layout) -> int:
        """How many is settled before any of them is seen."""
        precise = math.ceil((self.judge.spread(layout) / UNSEEN_ERROR) ** 2)
        return max(FEWEST_UNSEEN_DROPS, min(precise, MOST_UNSEEN_DROPS, self.judge.most_drops))

    def _explain(self, layout: Layout, unseen: Estimate) -> None:
        """The bounds, and what stands in the way of a missed target."""
        facts = self.facts
        cost = self.judge.cost(layout)
        is_reached = facts.is_reached(unseen)
        is_missed = facts.target is not None and not is_reached
        level = (
            facts.target if facts.target and is_reached else math.floor(1000 * unseen.value) / 1000
        )
        facts.bounded_satisfaction = level
        self.clock.kept_back_s = 0.0
        if not cost and not is_missed:
            return
        with suppress(OutOfTimeError):
            self.clock.say("Proving a bound")
            from .bound.limits import Limits  # it loads CVXPY

            limits = Limits(self.venue, self.sample, self.brief, self.clock)
            limits.pool(level, with_ceiling=is_missed)
            self._note(limits, cost)
            if is_missed and not facts.stopped_by:
                facts.obstacles.extend(obstacles(self.judge, layout))
            limits.refine(level, self.effort, with_ceiling=is_missed)
            self._note(limits, cost)

    def _note(self, limits: "Limits", plan_cost: float) -> None:
        # The plan itself may fall short on the search's drops. Any lower bound holds too.
        self.facts.cost_bound = min(limits.least_cost, plan_cost)
        self.facts.most_satisfaction = limits.most_satisfaction
