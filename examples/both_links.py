"""An allocator that always aggregates. It ignores the fairness rule, so it needs gamma=0."""

import numpy as np

import flada


def both_links(problem: flada.Problem) -> flada.Allocation:
    """Each user takes its best WiFi AP and its best lamp, and each AP shares its RUs equally."""
    per_ru_mbps = problem.rate_per_ru_mbps
    users = np.arange(len(per_ru_mbps))
    links = np.zeros(per_ru_mbps.shape, bool)
    for kind in (problem.is_wifi, ~problem.is_wifi):
        offered_mbps = per_ru_mbps * kind
        links[users, offered_mbps.argmax(axis=1)] |= offered_mbps.any(axis=1)
    sharers = np.maximum(links.sum(axis=0), 1)
    units = links * (problem.resource_units // sharers)
    most_mbps = np.minimum(units * per_ru_mbps, problem.backhaul_mbps / sharers)
    kept = np.where(np.count_nonzero(units, axis=1) > 1, problem.beta, 1.0)
    needed = problem.demand_mbps / np.maximum(kept * most_mbps.sum(axis=1), 1e-9)
    return flada.Allocation(problem, units, most_mbps * np.minimum(needed, 1)[:, None])
