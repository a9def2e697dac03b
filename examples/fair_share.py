"""An allocator of your own: every user joins the AP that would give it the largest share."""

import numpy as np

import flada


def fair_share(problem: flada.Problem) -> flada.Allocation:
    per_ru, units, backhaul = (
        problem.rate_per_ru_mbps,
        problem.resource_units,
        problem.backhaul_mbps,
    )
    users = np.flatnonzero(flada.admit(problem))
    joined = np.zeros(per_ru.shape, int)
    for user in users:
        sharing = joined.sum(axis=0) + 1
        joined[user, np.minimum(per_ru[user] * (units // sharing), backhaul / sharing).argmax()] = 1
    sharing = np.maximum(joined.sum(axis=0), 1)
    given = joined * (units // sharing)
    rates = np.minimum(given * per_ru, backhaul / sharing).clip(max=problem.demand_mbps[:, None])
    if problem.gamma > 0 and len(users):
        weight = problem.demand_mbps if problem.fairness == "satisfaction" else np.ones(len(rates))
        lowest = (rates.sum(axis=1)[users] / weight[users]).min()
        rates = rates.clip(max=weight[:, None] * lowest / problem.gamma)
    return flada.Allocation(problem, given, rates)
