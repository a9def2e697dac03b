"""Whether a small network's floors fit, as a MILP over its ways.

Where a level misses by a single resource unit, rewards prove little, and HiGHS's cuts do.
"""

import numpy as np
from highspy import HighsModelStatus
from scipy.sparse import coo_array

from ..common.highs import Milp, solve_milp
from ..common.network import Network
from ..plus.ways import list_ways

MOST_WAYS, MOST_NODES = 2_000, 50


def cannot_fit(net: Network, level: float, deadline_s: float) -> bool:
    """Whether no allocation has this level or a higher one. False proves nothing."""
    ways = list_ways(net, level).ways
    count, users, aps = len(ways), len(net.row), len(net.units)
    if count > MOST_WAYS or not count:
        return not count
    # A way has a column for being chosen, and one for how far its flow leans to the packed link.
    chosen, leaning = np.arange(count), count + np.arange(count)
    units, backhaul, tied = users, users + aps, users + 2 * aps
    span_mbps, one = ways["most_mbps"] - ways["least_mbps"], np.ones(count)
    entries = [
        (ways["user"], chosen, one),
        (tied + chosen, leaning, one),
        (tied + chosen, chosen, -one),
    ]
    for side, flow_mbps, sign in (
        ("packed", ways["least_mbps"], 1),
        ("priced", ways["total_mbps"] - ways["least_mbps"], -1),
    ):
        ap = np.maximum(ways[side], 0)
        share = (ways[side] >= 0) / np.maximum(net.backhaul_mbps[ap], 1e-9)
        entries += [
            (units + ap, chosen, ways[f"{side}_units"]),
            (backhaul + ap, chosen, share * flow_mbps),
            (backhaul + ap, leaning, share * sign * span_mbps),
        ]
    row, column, value = map(np.concatenate, zip(*entries, strict=True))
    matrix = coo_array((value, (row, column)), (tied + count, 2 * count)).tocsc()
    matrix.eliminate_zeros()
    milp = Milp(
        cost=np.zeros(2 * count),
        matrix=matrix,
        row_low=np.where(np.arange(tied + count) < users, 1.0, -np.inf),
        row_high=np.concatenate([np.ones(users), net.units, np.ones(aps), np.zeros(count)]),
        low=np.zeros(2 * count),
        high=np.ones(2 * count),
        whole=np.arange(2 * count) < count,
    )
    answer = solve_milp(milp, deadline_s, mip_max_nodes=MOST_NODES)
    return bool(answer.status == HighsModelStatus.kInfeasible)
