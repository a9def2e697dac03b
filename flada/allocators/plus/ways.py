"""Every way to give each user its floor at one level T, for the proof that they do not all fit.

A way is one link, or a lamp and a WiFi link with their counts of resource units. Lamps are then
*packed* exactly. WiFi, where a pair has its other half, is *priced*: a way pays for what it takes
of several supplies, each of which no load of a WiFi AP can exceed.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Records
from ..common.network import Network
from ..kernels.jit import record

SLACK = 1e-9
# `packed` and `priced` are APs or -1. The packed link carries from `least_mbps` to `most_mbps`,
# and the priced one the rest of `total_mbps`.
WAY = record(
    "user packed packed_units priced priced_units", "least_mbps most_mbps total_mbps seats"
)
# Sizes, as shares of an AP's units, by which loads are rounded: few links that large fit on it.
BULKY = (1 / 6, 1 / 5, 1 / 4, 1 / 3, 1 / 2, 0.62, 0.75)


class Ways(NamedTuple):
    ways: Records  # by packed AP, those without one first, and then by user and units
    first: Ints  # (APs + 2,) where the ways of no AP, of AP 0, and so on begin
    unit_shares: Floats  # (APs, most units + 1, supplies) what so many units take of each


def rounded_share(size: Floats, step: Floats, capacity: Floats) -> Floats:
    """Gomory's mixed-integer rounding: these shares add up to 1 at most if the sizes fit."""
    whole, steps = np.floor(capacity / step + SLACK), np.floor(size / step)
    left_over = np.maximum(capacity - whole * step, 0) + SLACK * step
    above = np.maximum(size - steps * step - left_over, 0) / np.maximum(step - left_over, SLACK)
    return np.asarray((steps + np.minimum(above, 1)) / np.maximum(whole, 1))


def count_ways(net: Network, level: float) -> int:
    """About how many there are, before any is made."""
    units = np.minimum(
        _units(net.gamma * level * net.weight[net.user], net.per_ru_mbps), net.units[net.ap]
    )
    on_wifi = net.is_wifi[net.ap]
    wifi_units, lamps = (
        np.bincount(net.user, each, len(net.row)) for each in (units * on_wifi, ~on_wifi)
    )
    return len(net.ap) + int(2 * wifi_units @ lamps) * net.aggregation


def list_ways(net: Network, level: float) -> Ways:
    floor_mbps = net.gamma * level * net.weight
    pairs = _pairs(net, floor_mbps)
    single = np.zeros(len(net.ap), WAY)
    priced, floor = net.is_wifi[net.ap] & (len(pairs) > 0), floor_mbps[net.user]
    units = _units(floor, net.per_ru_mbps)
    single["user"], single["total_mbps"] = net.user, floor
    single["packed"], single["priced"] = np.where(priced, -1, net.ap), np.where(priced, net.ap, -1)
    single["packed_units"], single["priced_units"] = units * ~priced, units * priced
    single["least_mbps"] = single["most_mbps"] = floor * ~priced
    fits = (units <= net.units[net.ap]) & (floor <= net.backhaul_mbps[net.ap] * (1 + SLACK))
    ways = np.concatenate([single[fits], pairs])
    ways = ways[np.lexsort((ways["packed_units"], ways["user"], ways["packed"]))]
    least_priced_mbps = ways["total_mbps"] - ways["most_mbps"]
    ways["seats"] = rounded_share(
        least_priced_mbps, floor_mbps.min(), net.backhaul_mbps[ways["priced"]]
    )
    capacity = np.maximum(net.units, 1.0)[:, None, None]
    step = np.floor(capacity * np.array([0, *BULKY])) + 1
    counts = np.arange(ways["priced_units"].max(initial=0) + 1.0)[:, None]
    first = np.searchsorted(ways["packed"], np.arange(-1, len(net.units) + 1))
    return Ways(ways, first, rounded_share(counts, step, capacity))


def _units(flow_mbps: Floats, per_ru_mbps: Floats) -> Ints:
    return np.asarray(np.maximum(np.ceil(flow_mbps / per_ru_mbps * (1 - SLACK)), 1), np.int64)


def _spread(first: Ints, last: Ints) -> tuple[Ints, Ints]:
    """Every number from first to last of each row: the rows, and the numbers."""
    counts = np.maximum(last - first + 1, 0)
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, first[rows] + np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]


def _pairs(net: Network, floor_mbps: Floats) -> Records:
    """A link that carries the floor by itself needs no partner, which limits both halves."""
    wifi = np.flatnonzero(net.is_wifi[net.ap] & net.aggregation)
    rows, lamp = _spread(net.first[net.user[wifi]], net.first[net.user[wifi] + 1] - 1)
    wifi, lamp = (links[~net.is_wifi[net.ap[lamp]]] for links in (wifi[rows], lamp))
    floor, beta = floor_mbps[net.user[wifi]], max(net.beta, 0.5)

    def most_mbps(link: Ints) -> Floats:
        ap = net.ap[link]
        return np.minimum(
            floor, np.minimum(net.units[ap] * net.per_ru_mbps[link], net.backhaul_mbps[ap])
        )

    total = floor / beta
    least, most, per_ru = total - most_mbps(lamp), most_mbps(wifi), net.per_ru_mbps[wifi]
    rows, wifi_units = _spread(_units(least, per_ru), _units(most, per_ru))
    # What the lamp carries beside exactly this many WiFi units.
    total, wifi, lamp, per_ru = total[rows], wifi[rows], lamp[rows], per_ru[rows]
    least, most = (
        total - np.minimum(most[rows], wifi_units * per_ru),
        total - np.maximum(least[rows], (wifi_units - 1) * per_ru),
    )
    per_ru = net.per_ru_mbps[lamp]
    rows, lamp_units = _spread(
        _units(least, per_ru), _units(most, per_ru) * (least <= most + SLACK * total)
    )
    ways = np.zeros(len(rows), WAY)
    ways["user"], ways["total_mbps"] = net.user[lamp[rows]], total[rows]
    ways["packed"], ways["packed_units"] = net.ap[lamp[rows]], lamp_units
    ways["priced"], ways["priced_units"] = net.ap[wifi[rows]], wifi_units[rows]
    ways["most_mbps"] = np.minimum(most[rows], lamp_units * per_ru[rows])
    ways["least_mbps"] = np.minimum(
        ways["most_mbps"], np.maximum(least[rows], (lamp_units - 1) * per_ru[rows])
    )
    return ways
