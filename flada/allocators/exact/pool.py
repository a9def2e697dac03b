"""Starting a master LP from the loads of another, with whole resource units."""

import numpy as np

from ...arrays import Records
from ..common.network import Network
from ..kernels.jit import hot, jit
from ..kernels.knapsack.sack import SLACK
from .region import Region
from .rows import Master, keep_column, start_basis, write_load


@jit("exact")
def fill(net: Network, region: Region, master: Master, pool: Records, penalty: float) -> None:
    start_basis(net, region, master, penalty)
    first = 0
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
