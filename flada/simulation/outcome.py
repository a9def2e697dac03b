"""Allocate one drop, and measure the answer."""

import math
from functools import partial
from typing import Any, NamedTuple, TypedDict

import numpy as np

from ..admission import statuses
from ..allocation import UNREPEATABLE, Allocation, link_columns
from ..arrays import Bools, Floats
from ..errors import FladaError
from ..metrics import drop_metrics, ratio
from ..models.demand import NO_CLASS
from ..objective import if_defined
from ..problem import Problem, with_channel
from ..scenario.channels import Channels
from ..scenario.demand import class_names
from ..scenario.settings import Demand
from .controller import Controller
from .delays import NO_DELIVERY, Columns, DelayTables, Delivery, delay_tables, deliver
from .energy import save_energy
from .record import Record, record_of
from .replay import Replay, longest_runs
from .score import WalkScore
from .walk import best_walk
from .walk_bound import walk_bounds


class Outcome(TypedDict):
    """One drop's results, as plain JSON values."""

    drop: int
    metrics: dict[str, Any]
    users: Columns
    timeline: Columns  # one moving user of drop 0
    allocation: Record  # the last one, if users move
    delays: DelayTables


class Measured(NamedTuple):
    metrics: dict[str, Any]
    users: Columns
    timeline: Columns
    allocation: Allocation  # the last one, if users move
    run: Replay | None = None  # of a walk


def allocate_drop(
    controller: Controller, channels: Channels, index: int, drop: int
) -> tuple[Outcome, Allocation, Delivery]:
    """The drop at this index of a batch, its last allocation, and its frames."""
    setup = controller.setup
    problem = setup.rules.problem(channels, index)
    try:
        if setup.crowd.time_grid.moving:
            measured = _moving(controller, problem, channels, index, drop)
        else:
            measured = _standing(controller, problem, channels.position_m[index, 0], drop)
    except FladaError as error:
        raise type(error)(f"allocator {setup.method.name!r}, drop {drop}: {error}") from error
    users: Columns = {"user": list(problem.user_names)}
    users |= {name: own.tolist() for name, own in setup.rules.user_columns(problem).items()}
    if setup.floor.zones:
        names = [*(zone.name for zone in setup.floor.zones), None]
        users["zone"] = [names[zone] for zone in setup.crowd.zones(channels.position_m[index])]
    if (channels.user_class[index] != NO_CLASS).any():
        users["class"] = channels.user_class[index].tolist()
    outcome = Outcome(
        drop=drop,
        metrics=measured.metrics | {"illumination_w": setup.illumination_w},
        users=users | measured.users,
        timeline={} if drop else measured.timeline,
        allocation=record_of(measured.allocation),
        delays={},
    )
    if setup.traffic is None:
        return outcome, measured.allocation, NO_DELIVERY
    delivery = deliver(setup, channels, index, drop, measured.allocation, measured.run)
    numbers = np.arange(len(problem.user_names))
    of_everyone = delivery.metrics(np.zeros_like(numbers), 1)
    outcome["metrics"] |= {name: value for name, (value,) in of_everyone.items()}
    outcome["users"] |= delivery.metrics(numbers, len(numbers))
    outcome["delays"] = delay_tables(setup, delivery, channels, index, drop)
    return outcome, measured.allocation, delivery


def allocate_once(
    controller: Controller, problem: Problem, position_m: Floats, drop: int
) -> Allocation:
    """For one instant, with APs asleep if the scenario lets them."""
    setup = controller.setup
    with controller.on_drop(drop) as decide:
        if setup.keep_share is None:
            return decide(problem, position_m)
        allocator = partial(decide, position_m=position_m)
        return save_energy(problem, setup.power, setup.keep_share, allocator)


def objective_metrics(allocation: Allocation) -> dict[str, Any]:
    """The objective and its bound, which is None if the allocator proved none."""
    defined = partial(if_defined, allocation.problem.objective, allocation.problem.demand_mbps)
    bound = allocation.objective_bound
    return {
        "objective_value": defined(allocation.objective_value),
        "objective_bound": None if bound is None else defined(bound),
    }


def name_classes(outcome: Outcome, demand: Demand) -> None:
    """An outcome has their numbers, so that a stored one outlives a change of their names."""
    names = class_names(demand)
    for table in (outcome["users"], *outcome["delays"].values()):
        if numbers := table.get("class"):
            table["class"] = [names[number] for number in numbers]


def note_unrepeatable(outcome: Outcome) -> None:
    metrics = outcome["metrics"]
    metrics["note"] = "; ".join(filter(None, [metrics["note"], UNREPEATABLE]))


def _standing(controller: Controller, problem: Problem, position_m: Floats, drop: int) -> Measured:
    setup = controller.setup
    allocation = allocate_once(controller, problem, position_m, drop)
    power_w = setup.power.draw_w(allocation, sleep=setup.keep_share is not None)
    users: Columns = {"rate_mbps": allocation.rate_mbps.tolist(), "status": statuses(problem)}
    users |= {"x_m": position_m[:, 0].tolist(), "y_m": position_m[:, 1].tolist()}
    users |= link_columns(allocation)
    metrics: dict[str, Any] = drop_metrics({**users, **setup.rules.user_columns(problem)}, power_w)
    metrics |= {
        "aps_in_use": int(allocation.resource_units.any(axis=0).sum()),
        "runtime_s": controller.take_spent_s(),
        **objective_metrics(allocation),
        "upper_bound_mbps": allocation.upper_bound_mbps,
        "proven_optimal": allocation.proven_optimal,
        "note": allocation.note,
    }
    return Measured(metrics, users, {}, allocation)


def _moving(
    controller: Controller, base: Problem, channels: Channels, index: int, drop: int
) -> Measured:
    setup = controller.setup
    step_s = setup.crowd.time_grid.step_s
    present = ~np.isnan(channels.position_m[index, ..., 0])
    per_ru_mbps = setup.rules.rates_per_ru_mbps(channels.sinr_db[index])
    walk = best_walk(controller, base, per_ru_mbps, channels.position_m[index], drop)
    run = walk.replay
    updates = range(0, len(present), setup.steps_per_update)
    score = WalkScore(base, setup.handover, step_s)
    spans = []
    for step in updates:
        span = slice(step, step + updates.step)
        problem = with_channel(base, per_ru_mbps[step], base.demand_mbps * present[step])
        score.add(problem, run.rate_mbps[span], present[span])
        spans.append((problem, present[span]))
    active = present & (base.demand_mbps > 0)
    in_outage = active & (run.rate_mbps <= 0)
    steps = active.sum(axis=0)
    longest_s = longest_runs(in_outage) * step_s
    # A user's rates are means over its own stay.
    rates = run.rate_mbps.sum(axis=0) / np.maximum(steps, 1)
    flows = run.flow_mbps.sum(axis=0).T / np.maximum(steps, 1)
    users = {
        "rate_mbps": rates.tolist(),
        "wifi_mbps": flows[0].tolist(),
        "lifi_mbps": flows[1].tolist(),
        "present_s": (present.sum(axis=0) * step_s).tolist(),
        "outage_s": (in_outage.sum(axis=0) * step_s).tolist(),
        "longest_outage_s": longest_s.tolist(),
        "handovers": run.handovers.tolist(),
    }
    if "min_rate_mbps" in setup.rules.priorities.names:
        users["minimum_met_s"] = (score.met_steps * step_s).tolist()
    metrics: dict[str, Any] = drop_metrics(
        {**users, **setup.rules.user_columns(base)}, walk.power_w, len(present) * step_s
    )
    metrics |= {
        "longest_outage_s": float(longest_s.max()) if active.any() else math.nan,
        "handovers_per_user_min": ratio(run.handovers[steps > 0].sum(), steps.sum() * step_s / 60),
        "runtime_s": controller.take_spent_s() / len(updates),
        "objective_value": score.value,
        "note": walk.note,
    }
    if setup.bounds_walks:
        metrics |= walk_bounds(spans, score, may_sleep=setup.keep_share is not None)
    timeline = _timeline(base, run, present, int(steps.argmax()), step_s)
    return Measured(metrics, users, timeline, walk.last, run)


def _timeline(base: Problem, run: Replay, present: Bools, user: int, step_s: float) -> Columns:
    stay = np.flatnonzero(present[:, user])
    names = [*base.ap_names, None]
    return {
        "user": [base.user_names[user]] * len(stay),
        "time_s": (stay * step_s).tolist(),
        "rate_mbps": run.rate_mbps[stay, user].tolist(),
        "wifi_ap": [names[ap] for ap in run.ap[stay, user, 0]],
        "lifi_ap": [names[ap] for ap in run.ap[stay, user, 1]],
    }
