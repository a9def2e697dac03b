"""What the APs can earn from rewards for serving users at their floors."""

from typing import NamedTuple

from ...arrays import Floats
from ..common.network import Network
from ..kernels.jit import inlined, jit
from ..kernels.knapsack import Knapsack, pack
from .ways import Ways

VISITS = 3_000  # of a knapsack's search, which then settles for its bound
BACKHAUL, SEATS, UNITS = range(3)  # a priced AP's supplies; those of units come last


class Market(NamedTuple):
    reward: Floats  # (users,)
    price: Floats  # (APs, supplies) for the whole of each
    unit_cost: Floats  # (APs, most units + 1) what the supplies of units cost
    served: Floats  # (users,) how many APs took each
    units_taken: Floats  # (APs, most units + 1) how many ways took so many units
    taken: Floats  # (APs, supplies) the shares of backhaul and seats taken


@jit("levels")
def _earnings(net: Network, ways: Ways, market: Market, sack: Knapsack) -> float:
    """The most that the packed APs, and users on a priced AP alone, earn after paying."""
    total = 0.0
    for ap in range(-1, len(net.units)):
        groups = count = 0
        for index in range(ways.first[ap + 1], ways.first[ap + 2]):
            way = ways.ways[index]
            profit, slope = market.reward[way.user], 0.0
            if way.priced >= 0:
                slope = market.price[way.priced, BACKHAUL] / net.backhaul_mbps[way.priced]
                profit -= market.unit_cost[way.priced, way.priced_units] + slope * way.total_mbps
                profit -= market.price[way.priced, SEATS] * way.seats
            if profit + slope * way.most_mbps <= 0:
                continue
            if count and ways.ways[sack.options[count - 1].item].user == way.user:
                groups -= 1
                if _is_beaten(sack, groups, count, way.least_mbps, way.most_mbps, profit, slope):
                    groups += 1
                    continue
            option = sack.options[count]
            option.item, option.units, option.group = index, way.packed_units, groups
            option.profit, option.slope = profit, slope
            option.floor_mbps, option.top_mbps = way.least_mbps, way.most_mbps
            groups, count = groups + 1, count + 1
            sack.first[groups] = count
        if not groups:
            continue
        units, backhaul_mbps = (net.units[ap], net.backhaul_mbps[ap]) if ap >= 0 else (0, 0.0)
        total += pack(sack, groups, units, backhaul_mbps, 0.0, VISITS)
        for position in range(groups):
            if sack.chosen[position] < 0:
                break
            way = ways.ways[sack.options[sack.chosen[position]].item]
            market.served[way.user] += 1
            if way.priced >= 0:
                flow_mbps = way.total_mbps - sack.flow_mbps[position]
                market.taken[way.priced, BACKHAUL] += flow_mbps / net.backhaul_mbps[way.priced]
                market.taken[way.priced, SEATS] += way.seats
                market.units_taken[way.priced, way.priced_units] += 1
    return total


@inlined
def _is_beaten(
    sack: Knapsack, group: int, end: int, least_mbps: float, most_mbps: float, profit: float,
    slope: float,
) -> bool:  # fmt: skip
    """Whether an earlier option of the group, with no more units, earns as much at every flow."""
    for index in range(sack.first[group], end):
        other = sack.options[index]
        if (
            other.floor_mbps <= least_mbps
            and other.profit + other.slope * min(other.top_mbps, least_mbps)
            >= profit + slope * least_mbps
            and other.profit + other.slope * min(other.top_mbps, most_mbps)
            >= profit + slope * most_mbps
        ):
            return True
    return False


def earned_share(net: Network, ways: Ways, market: Market, sack: Knapsack) -> float:
    """The most that all APs can earn, over the sum of the rewards."""
    market.unit_cost[:] = (ways.unit_shares @ market.price[:, UNITS:, None])[..., 0]
    market.served[:] = market.units_taken[:] = market.taken[:] = 0
    earned = _earnings(net, ways, market, sack) + market.price.sum()
    market.taken[:, UNITS:] = (market.units_taken[:, None, :] @ ways.unit_shares)[:, 0]
    return float(earned / market.reward.sum())
