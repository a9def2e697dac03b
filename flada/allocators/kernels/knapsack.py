"""The most valuable load for one AP: a knapsack over resource units and backhaul.

Options come in groups, one group a user, and at most one of each is taken. An option has a
fixed profit, and a flow between two limits with a profit per Mbit/s. Dynamic programming over
units, with a toll on backhaul, gives bounds; a depth-first search closes what they leave open.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Records
from .jit import hot, inlined, record

# `item` is for the caller to tell its options apart.
OPTION = record("item units group", "profit slope floor_mbps top_mbps flow_mbps")
TOLLS = 6
SLACK = 1e-9


class Knapsack(NamedTuple):
    options: Records
    first: Ints  # (groups + 1,) each group's first option
    tolls: Floats  # (TOLLS,)
    worth: Floats  # (TOLLS, options) an option's best profit after the toll
    table: Floats  # (TOLLS, groups + 1, units + 1) the most that later groups add
    path: Ints  # (groups + 1,) the options being tried
    earned: Floats  # (groups + 1, TOLLS) their worth so far
    chosen: Ints  # (groups + 1,) the best options found, ending in -1
    flow_mbps: Floats  # (groups,) their flows


def make_knapsack(groups: int, units: int, options: int) -> Knapsack:
    return Knapsack(
        options=np.zeros(options, OPTION),
        first=np.zeros(groups + 1, np.int64),
        tolls=np.zeros(TOLLS),
        worth=np.zeros((TOLLS, options)),
        table=np.zeros((TOLLS, groups + 1, units + 1)),
        path=np.zeros(groups + 1, np.int64),
        earned=np.zeros((groups + 1, TOLLS)),
        chosen=np.zeros(groups + 1, np.int64),
        flow_mbps=np.zeros(groups),
    )


@hot
def pack(
    sack: Knapsack, groups: int, units: int, backhaul_mbps: float, beat: float, visits: int,
    slack: float,
) -> float:  # fmt: skip
    """A bound on the best load, no lower than `beat`. A load that beats it goes to `chosen`.

    The search passes over loads that are better by `slack` at most, and adds that to its bound.
    """
    sack.chosen[0] = -1
    best, bound, toll = beat, np.inf, 0.0
    # The bound is convex in the toll: cross a falling line with a rising one, at first no load.
    over_value = over_flow = under_value = under_flow = 0.0
    for layer in range(TOLLS):
        _tabulate(sack, layer, toll, groups, units)
        value = sack.table[layer, 0, units]
        bound = min(bound, value + toll * backhaul_mbps)
        if bound <= best + SLACK:
            return best + SLACK
        depth, flow = _trace(sack, layer, groups, units)
        best = _try(sack, depth, backhaul_mbps, best)
        if bound <= best + SLACK:
            return best + SLACK
        if flow > backhaul_mbps:
            over_value, over_flow = value + toll * flow, flow
        else:
            under_value, under_flow = value + toll * flow, flow
        crossing = max(0.0, (over_value - under_value) / max(over_flow - under_flow, SLACK))
        if abs(crossing - toll) < SLACK:
            break
        toll = crossing
    return min(bound, _search(sack, layer + 1, groups, units, backhaul_mbps, best, visits, slack))


@hot
def _tabulate(sack: Knapsack, layer: int, toll: float, groups: int, units: int) -> None:
    sack.tolls[layer] = toll
    for left in range(units + 1):
        sack.table[layer, groups, left] = 0.0
    for group in range(groups - 1, -1, -1):
        line, later = sack.table[layer, group], sack.table[layer, group + 1]
        for left in range(units + 1):
            line[left] = later[left]
        # An option that is worth no more than an earlier one with no more units changes nothing.
        earlier_worth, earlier_units = 0.0, 0
        for index in range(sack.first[group], sack.first[group + 1]):
            option = sack.options[index]
            flow = option.top_mbps if option.slope > toll else option.floor_mbps
            sack.worth[layer, index] = worth = option.profit + (option.slope - toll) * flow
            if worth > 0 and (worth > earlier_worth or option.units < earlier_units):
                earlier_worth, earlier_units = worth, option.units
                # Unsigned places need no check for counting from the end, so this loop vectorises.
                taken = np.uint64(option.units)
                for rest in range(np.uint64(max(0, units + 1 - option.units))):
                    with_it, without = worth + later[rest], line[rest + taken]
                    line[rest + taken] = with_it if with_it > without else without


@hot
def _trace(sack: Knapsack, layer: int, groups: int, units: int) -> tuple[int, float]:
    """Put a table's best load into `path`: how many options, and their flow."""
    depth, flow, table = 0, 0.0, sack.table[layer]
    for group in range(groups):
        if table[group, units] > table[group + 1, units]:
            for index in range(sack.first[group], sack.first[group + 1]):
                option = sack.options[index]
                left = units - option.units
                if (
                    left >= 0
                    and sack.worth[layer, index] + table[group + 1, left] >= table[group, units]
                ):
                    sack.path[depth], depth, units = index, depth + 1, left
                    flow += (
                        option.top_mbps if option.slope > sack.tolls[layer] else option.floor_mbps
                    )
                    break
    return depth, flow


@hot
def _try(sack: Knapsack, depth: int, backhaul_mbps: float, best: float) -> float:
    """Fill the backhaul for the options in `path`, steepest first, and keep them if they win."""
    value, spare = 0.0, backhaul_mbps
    for step in range(depth):
        option = sack.options[sack.path[step]]
        option.flow_mbps = option.floor_mbps
        value += option.profit + option.slope * option.flow_mbps
        spare -= option.flow_mbps
    if spare < -SLACK:
        return best
    while spare > 0:
        steepest, slope = -1, 0.0
        for step in range(depth):
            option = sack.options[sack.path[step]]
            if option.flow_mbps < option.top_mbps and option.slope > slope:
                steepest, slope = sack.path[step], option.slope
        if steepest < 0:
            break
        option = sack.options[steepest]
        more = min(spare, option.top_mbps - option.flow_mbps)
        option.flow_mbps = option.top_mbps if more < spare else option.flow_mbps + more
        value, spare = value + slope * more, spare - more
    if value <= best:
        return best
    for step in range(depth):
        sack.chosen[step] = sack.path[step]
        sack.flow_mbps[step] = sack.options[sack.path[step]].flow_mbps
    sack.chosen[depth] = -1
    return value


@hot
def _search(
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
                    best = _try(sack, depth, backhaul_mbps, best)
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
