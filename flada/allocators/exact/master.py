"""Column generation: the master LP over the loads found so far, and pricing for better ones."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Records
from ..common.network import Network
from ..kernels.jit import hot, jit
from ..kernels.knapsack import SLACK
from .pricing import price
from .region import Region
from .rows import Master, is_inequality, keep_column, make_master, write_load
from .simplex import optimise

SMOOTHING = 0.6  # how near to the best prices so far the next are taken, which damps their swings
PIVOTS_A_ROUND = 300
PARTS_A_USER_OR_AP = 200  # room for new loads
# Steps of the knapsacks' search: for each AP, and when that finds nothing, for all APs together.
QUICK_VISITS, THOROUGH_VISITS = 30_000, 3_000_000
# The LP counts as solved within this share of what separates it from the cutoff.
CLOSE_ENOUGH = 0.05
NO_USAGE = np.zeros(0)


def start_master(net: Network, region: Region, pool: Records, penalty: float) -> Master:
    """The LP over those loads in `pool` that fit the region.

    Every row can be broken at `penalty`, so the LP always has a feasible basis.
    """
    room = len(pool) + PARTS_A_USER_OR_AP * (len(net.row) + len(net.units))
    master = make_master(net, region, room)
    _fill(net, region, master, pool, penalty)
    return master


@jit("exact")
def _fill(net: Network, region: Region, master: Master, pool: Records, penalty: float) -> None:
    lp = master.lp
    for row in range(len(master.limit)):
        for side in range(2):
            column = 2 * row + side
            lp.row[column], lp.value[column], lp.start[column + 1] = row, 1 - 2 * side, column + 1
            lp.gain[column] = 0.0 if side == 0 and is_inequality(net, region, row) else -penalty
        # Slightly uneven right-hand sides keep the simplex from stalling on ties.
        limit = master.limit[row] + 1e-8 * (1 + (row * 0.6180339887) % 1)
        sign = 1.0 if limit >= 0 else -1.0
        lp.basis[row], lp.amount[row], lp.inverse[row, row] = (
            2 * row + (sign < 0),
            sign * limit,
            sign,
        )
        lp.prices[row] = sign * lp.gain[lp.basis[row]]
    master.sizes[0].columns, first = 2 * len(master.limit), 0
    for end in range(1, len(pool) + 1):
        if end == len(pool) or pool[end].load != pool[first].load:
            if _adopt(net, region, master, pool, first, end):
                write_load(net, region, master, end - first)
                keep_column(master, end - first, -np.inf)
            first = end


@hot
def _adopt(
    net: Network, region: Region, master: Master, pool: Records, first: int, end: int
) -> bool:
    """Take over a load from another region, with its flows moved into this one's ranges."""
    at, backhaul_mbps = master.sizes[0].parts, net.backhaul_mbps[net.ap[pool[first].item // 2]]
    floors = carried = 0.0
    for index in range(first, end):
        item, units = pool[index].item, pool[index].units
        flows, part = master.item_flows[item], master.parts[at + index - first]
        top = min(flows.top_mbps, units * net.per_ru_mbps[item // 2])
        if not region.fewest[item] <= units <= region.most[item] or flows.floor_mbps > top + SLACK:
            return False
        part.item, part.units = item, units
        part.flow_mbps = min(top, max(flows.floor_mbps, pool[index].flow_mbps))
        floors, carried = floors + flows.floor_mbps, carried + part.flow_mbps
    excess = carried - backhaul_mbps
    for index in range(at, at + end - first):
        part = master.parts[index]
        change = max(0.0, min(excess, part.flow_mbps - master.item_flows[part.item].floor_mbps))
        part.flow_mbps, excess = part.flow_mbps - change, excess - change
    return bool(floors <= backhaul_mbps + SLACK)


def generate(
    net: Network, region: Region, master: Master, centre: Floats, bound: float, cutoff: float
) -> Iterator[float]:
    """Add loads until the bound settles or falls to `cutoff`, and give it after each round.

    `centre` holds the best prices so far.
    """
    lp, sizes = master.lp, master.sizes[0]
    attempts = (
        (SMOOTHING, QUICK_VISITS),
        (0.0, QUICK_VISITS),
        (0.0, THOROUGH_VISITS // len(net.units)),
    )
    best = price(net, region, master, centre, QUICK_VISITS, NO_USAGE)
    while True:
        yield min(bound, best)
        if min(bound, best) <= cutoff:
            return
        columns = int(sizes["columns"])
        if not optimise(lp, columns, PIVOTS_A_ROUND):
            continue
        value = float(lp.gain[lp.basis] @ lp.amount)
        if min(bound, best) - value <= max(CLOSE_ENOUGH * (value - cutoff), 1e-7 * cutoff):
            return
        for weight, visits in attempts:
            trial = weight * centre + (1 - weight) * lp.prices
            if (priced := price(net, region, master, trial, visits, NO_USAGE)) < best:
                best, centre[:] = priced, trial
            if sizes["columns"] > columns:
                break
        else:
            yield min(bound, best)
            return


def harvest(master: Master) -> tuple[Records, Floats, Floats]:
    """The parts of all loads, with each one's load's share in the LP and its reduced gain."""
    lp, (columns, parts) = master.lp, master.sizes[0].tolist()
    share, entries = np.zeros(columns), lp.start[columns]
    share[lp.basis] = lp.amount
    cost = np.add.reduceat(lp.prices[lp.row[:entries]] * lp.value[:entries], lp.start[:columns])
    load = master.parts["load"][:parts]
    return master.parts[:parts], share[load], (lp.gain[:columns] - cost)[load]
