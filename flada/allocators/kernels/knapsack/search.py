"""The depth-first search among the loads that the tables cannot rule out."""

import numpy as np

from ..jit import hot, inlined
from .sack import SLACK, Knapsack, try_path


@hot
def search(
    sack: Knapsack, layers: int, groups: int, units: int, backhaul_mbps: float, best: float,
    visits: int, slack: float,
) -> float:  # fmt: skip
    """The best load's value, or infinity if that takes more than `visits` steps."""
    slack += SLACK
    for layer in range(layers):
        sack.earned[0, layer] = sack.tolls[layer] * backhaul_mbps
    depth, index, floors_mbps = 0, 0, 0.0
    for _ in range(visits):
        group = sack.options[index].group if index < sack.first[groups] else groups
        if group == groups or (
            index == sack.first[group]
            and _outlook(sack, layers, depth, group, units) <= best + slack
        ):
            if depth == 0:
                return best + slack
            depth -= 1
            undone, index = sack.options[sack.path[depth]], sack.path[depth] + 1
            units, floors_mbps = units + undone.units, floors_mbps - undone.floor_mbps
            continue
        option = sack.options[index]
        if option.units <= units and floors_mbps + option.floor_mbps <= backhaul_mbps + SLACK:
            for layer in range(layers):
                sack.earned[depth + 1, layer] = sack.earned[depth, layer] + sack.worth[layer, index]
            if _outlook(sack, layers, depth + 1, group + 1, units - option.units) > best + slack:
                sack.path[depth], depth = index, depth + 1
                units, floors_mbps = units - option.units, floors_mbps + option.floor_mbps
                if _outlook(sack, layers, depth, groups, 0) > best:
                    best = try_path(sack, depth, backhaul_mbps, best)
                index = sack.first[group + 1]
                continue
        index += 1
    return np.inf


@inlined
def _outlook(sack: Knapsack, layers: int, depth: int, group: int, units: int) -> float:
    """The most that a path can reach with this many units for the groups from this one on."""
    bound = np.inf
    for layer in range(layers):
        bound = min(bound, sack.earned[depth, layer] + sack.table[layer, group, units])
    return bound
