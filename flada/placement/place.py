"""`place`: the cheapest network that meets a target, or the best one for a budget."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict

from ..allocators import OPTION_RANGES
from ..errors import InputError
from ..scenario.scenario import Scenario, setup_of
from .answer import Facts, details, headline, money, priority_lines, worst_served
from .evaluator import Evaluator
from .goal import Goal, checked_goal, positive
from .layout import GRID, PLAN, WIFI_ALONE, Family, Layout, counts_of
from .monitor import Monitor, OutOfTimeError, Progress, on_ctrl_c
from .obstacles import obstacles
from .parts import parts_list
from .result import Placement
from .sample import Sample, draw_sample
from .space import DesignSpace
from .unseen import try_on_unseen_drops, unseen_drops

USUAL_LIMIT_S = 600.0


def place(
    scenario: Scenario,
    *,
    lamp_cost: float,
    wifi_cost: float,
    satisfaction: float | None = None,
    budget: float | None = None,
    spots_file: str | os.PathLike[str] | None = None,
    time_limit_s: float = USUAL_LIMIT_S,
    effort: float = 1.0,
    progress: Progress = True,
) -> Placement:
    """Choose how many lamps and WiFi APs a floor gets, where they hang, and their channels.

    The APs in `ap.listed` are installed and stay; the scenario's grids are dropped. Plans are
    evaluated with the scenario's allocator, or with `flada-plus` if that is left at its default.
    The scenario's seed fixes the plan, unless the search is cut short.

    Args:
        scenario: a `Scenario` whose users stand.
        lamp_cost: the cost of one lamp, in any unit; `math.inf` places none.
        wifi_cost: the same for a WiFi AP.
        satisfaction: the mean of rate over demand to reach, up to 1. Users count alike in it,
            whatever their weights.
        budget: the most that the new APs may cost. Give either this or `satisfaction`.
        spots_file: a table of the only places for new APs: `x_m` and `y_m`, and optionally
            `z_m`, `name` and `technology`. By default they go anywhere 0.2 m clear of walls.
        time_limit_s: in seconds. At this limit, or on Ctrl-C, the best plan so far is returned.
        effort: how long to search. Time grows about in proportion.
        progress: a function, which is called with a line of text for each step and for each plan
            that is tried. True writes those lines to standard error, and False drops them.

    Returns:
        A `Placement`. A target that cannot be reached is no error: see its `reached`.
    """
    goal = checked_goal(satisfaction, budget, lamp_cost, wifi_cost)
    limit_s = positive("time_limit_s", time_limit_s, OPTION_RANGES["time_limit_s"][1])
    effort = positive("effort", effort, OPTION_RANGES["effort"][1])
    monitor = Monitor(limit_s, progress)
    with on_ctrl_c(monitor.interrupt):
        from .search.steps import search_plans  # it loads Numba

        space = DesignSpace(scenario, list(goal.unit_costs), spots_file)
        _refuse_too_small_a_budget(space, goal)
        sample = draw_sample(setup_of(scenario), effort)
        evaluator = Evaluator(space, goal, monitor)
        facts = _facts_at_the_start(space, goal, sample)

        families: dict[str, Family] = {}
        try:
            for family in search_plans(space, goal, sample, evaluator, monitor, effort):
                families[family.name] = family
                facts.grid |= {kind: list(shape) for kind, shape in family.shapes.items()}
        except OutOfTimeError:
            facts.stopped_by = "Ctrl-C" if monitor.is_interrupted else "The time limit"
        plan = evaluator.best
        facts.passed = evaluator.seems_to_pass(plan)

        planned = space.checked_scenario_with(plan)
        drops = unseen_drops(evaluator.spread(plan), evaluator.most_drops)
        tried = try_on_unseen_drops(setup_of(planned), drops, monitor)
        unseen = tried.satisfaction
        is_reached = facts.is_reached(unseen)
        is_missed = goal.target is not None and not is_reached

        monitor.reserved_s = 0.0
        if is_missed and not facts.stopped_by:
            with suppress(OutOfTimeError):
                facts.obstacles.extend(obstacles(space, evaluator, monitor, plan))
        rounded_down = math.floor(1000 * unseen.value) / 1000
        facts.bounded_satisfaction = goal.target if goal.target and is_reached else rounded_down
        if plan or is_missed:
            monitor.say("Proving a bound")
            from .bound.bounds import plan_bounds  # it loads CVXPY

            least_cost, facts.most_satisfaction = plan_bounds(
                space, goal, sample, monitor, effort, facts.bounded_satisfaction, is_missed
            )
            # The plan itself may fall short on the search's drops. Any lower bound holds too.
            facts.cost_bound = min(least_cost, goal.cost_of(plan))

        counts = counts_of(plan)
        lines = [headline(facts, counts, unseen), *worst_served(tried.outage_share, tried.zones)]
        has_weights = "weight" in setup_of(planned).rules.priorities.names
        lines += priority_lines(has_weights, tried.guarantees_met_share)
        return Placement(
            scenario=planned,
            cost=goal.cost(counts),
            cost_bound=facts.cost_bound,
            satisfaction=unseen.value,
            satisfaction_interval=(unseen.low, unseen.high),
            drops=unseen.drops + unseen.left_out,
            reached=None if goal.target is None else is_reached,
            cut_short=facts.stopped_by is not None,
            parts=parts_list(setup_of(planned), facts),
            answer="\n".join([*lines, *details(facts, counts)]),
            rivals={name: space.scenario_with(layout) for name, layout in _rivals(families)},
            facts=asdict(facts),
            interrupted=monitor.is_interrupted,
        )


def _refuse_too_small_a_budget(space: DesignSpace, goal: Goal) -> None:
    cheapest = min(goal.unit_costs[kind] for kind in space.spots)
    if not goal.allows(cheapest) and not space.has_installed:
        raise InputError(
            f"a budget of {money(goal.budget)} buys no AP, which costs {money(cheapest)}"
        )


def _facts_at_the_start(space: DesignSpace, goal: Goal, sample: Sample) -> Facts:
    return Facts(
        target=goal.target,
        budget=goal.budget if goal.target is None else None,
        prices=goal.unit_costs,
        installed={kind: len(aps) for kind, aps in space.installed.items()},
        installed_names=sorted(space.installed_names),
        search_drops=len(sample.drops),
        has_own_light=space.full_setup.channel_model.light.own is not None,
    )


def _rivals(families: dict[str, Family]) -> Iterator[tuple[str, Layout]]:
    """The best of a family has the family's name, and the others a number after it."""
    for family in filter(None, map(families.get, (PLAN, GRID, WIFI_ALONE))):
        if family.name != PLAN:
            yield family.name, family.best
        others = dict.fromkeys(each for each in family.others if each and each != family.best)
        for number, layout in enumerate(others, 2):
            yield f"{family.name} {number}", layout
