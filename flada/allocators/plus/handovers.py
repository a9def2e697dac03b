"""`flada-plus` as a controller: it starts from its last answer, and weighs what new links cost."""

from dataclasses import replace

import numpy as np

from ...admission import admit, working_links
from ...allocation import Allocation, amended
from ...arrays import Bools, Floats
from ...problem import Problem, with_links
from ..common.objectives import aimed_network
from ..common.previous import carry_over, strongest
from .minimums import earns_bonus
from .params import STANDBY
from .steps import heuristic_for, solve


def follow(
    problem: Problem, previous: Allocation, delay_s: Floats, horizon_s: float, effort: float
) -> Allocation:
    """Maximise the objective, less what links lose in their (users, APs) delays."""
    net = aimed_network(problem)
    units = carry_over(previous.problem, problem, previous.resource_units.astype(float))
    flow = carry_over(previous.problem, problem, previous.link_rate_mbps)
    links, rates = (net.row[net.user], net.ap), previous.rate_mbps
    typical_mbps = rates.sum() / max(1, np.count_nonzero(rates))
    rate_mbps = np.maximum(flow.sum(axis=1)[net.row], typical_mbps)
    affected_mbps = net.worth * np.minimum(net.demand_mbps, rate_mbps)
    if net.log_scale_mbps:
        affected_mbps = net.worth * net.log_scale_mbps
    affected_mbps += net.bonus_mbps  # a minimum is missed for as long as its link is not ready
    heuristic = heuristic_for(net, affected_mbps[net.user] * delay_s[links] / horizon_s)
    allowed = np.zeros(len(net.ap), bool)
    allowed[heuristic.usable_links(np.flatnonzero(units[links]))] = True
    if net.n_users:
        heuristic.offer(units[links] * allowed, earns_bonus(net, flow[links]))
    return solve(heuristic, effort, flow[links] * allowed).best.result(problem)


def with_standby(
    target: Allocation,
    previous: Allocation | None,
    held: Bools,
    delay_s: Floats,
    horizon_s: float,
    effort: float,
) -> Allocation:
    """Associate as the target needs, keep a link of each technology, and serve on those ready.

    `held` and `delay_s` are those of `links_now`.
    """
    problem, per_ru = target.problem, target.problem.rate_per_ru_mbps
    usable_mbps = per_ru * working_links(problem)
    associated = np.zeros_like(held)
    for technology in (problem.is_wifi, ~problem.is_wifi):
        wanted, own_mbps = target.associated & technology, usable_mbps * technology
        best_mbps = own_mbps.max(axis=1, initial=0.0)
        fading = (own_mbps * held).sum(axis=1) < STANDBY.faded_share * best_mbps
        if not problem.is_wifi[technology].any():
            is_worthwhile = best_mbps >= STANDBY.worthwhile_share * best_mbps.max(initial=0.0)
            fading &= is_worthwhile | ~(held @ technology)
        spare = np.where(fading[:, None], strongest(own_mbps), held & technology)
        associated |= np.where(wanted.any(axis=1, keepdims=True), wanted, spare)
    if previous is not None and (delay_s * target.associated).any():
        target = _meanwhile(target, previous, associated, delay_s, horizon_s, effort)
    return amended(target, associated=associated, wait_s=delay_s * associated)


def _meanwhile(
    target: Allocation,
    previous: Allocation,
    associated: Bools,
    delay_s: Floats,
    horizon_s: float,
    effort: float,
) -> Allocation:
    """Until the target's links are ready, whoever has another is served on that."""
    problem = target.problem
    ready = associated & (delay_s == 0) & working_links(problem)
    for links in (np.where(ready.any(axis=1, keepdims=True), ready, associated), associated):
        narrowed = with_links(problem, links)
        if np.array_equal(admit(narrowed), admit(problem)):
            found = follow(narrowed, previous, delay_s, horizon_s, effort)
            return replace(
                target, resource_units=found.resource_units, link_rate_mbps=found.link_rate_mbps
            )
    return target
