"""The arrays that the surrogate's compiled code works on.

A user's demand is carried as one *flow*, or with aggregation as two halves. Each flow is on one
AP, and each AP has a *knapsack* of flows in every drop. The score is the sum of theirs,
so a change is scored by the few knapsacks that it touches.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...allocators.kernels.compiled import part_named_after
from ...allocators.kernels.jit import record
from ...arrays import Bools, Floats, Ints, Records

PART = part_named_after("placement", Path(__file__).parent)
NONE = -1  # no link, flow or channel

LINK = np.dtype(
    [(name, "i4") for name in ("spot", "user", "next")]
    + [(name, "f4") for name in ("signal", "ru_mbps", "earlier_ru_mbps")]
)
"""Narrow, since there are many. `next` runs through the user's links to spots that hold an AP."""
SPOT = record(
    "channel earlier_channel is_wifi first_link stop_link next_link",
    "noise airtime units backhaul_mbps",
)
"""`channel` is NONE while the spot is empty. `next_link` is how far the latest change has got
among its links. `airtime` is the share that carrier sense leaves it.
"""
USER = record("drop first_link change is_stale", "wanted_mbps value lowest_share")
"""`change` is the number of the latest that reached the user, and `is_stale` says that it has to
associate again. `wanted_mbps` is its demand, as far as fairness lets that be met, and `value` is
the satisfaction that this gives. Below `lowest_share` of it, the user holds the others down.
"""
FLOW = record("link spot next", "value airtime backhaul lowest_share use_per_value")
"""`airtime` and `backhaul` are the shares of its AP's that would serve the flow in full.
`use_per_value` is the larger of them over `value`. A knapsack is sorted by it, along `next`.
"""
KNAPSACK = record(
    "first change", "score value airtime backhaul lowest_value lowest_airtime lowest_backhaul"
)
"""`change` is the number of the latest that brought or took a user. The fields after `score` are
sums over its flows, the last three of each flow at its `lowest_share`.
"""
SCALARS = record(
    "change reached work whole_units serves_everyone two_lamps by_signal",
    "score beta penalty outage_penalty",
)
"""`reached` counts the users of the latest change, and `work` the links looked at so far. With
`by_signal`, users take their best link however full its AP. `beta` is 0 without aggregation.
`penalty` is for a user who holds the others down, and `outage_penalty` for one without a link.
"""


class SurrogateState(NamedTuple):
    links: Records
    spots: Records
    users: Records
    flows: Records  # two for each user, then one to try things with, and one that stays empty
    earlier_flows: Records
    knapsacks: Records  # (drops, spots)
    lowest_sinr: Floats
    ru_mbps: Floats  # (spots, 1 + steps)
    hears: Bools  # (WiFi spots, WiFi spots), which come first
    coupling: Floats  # (WiFi channels, WiFi channels) the share of the second within the first
    reached: Ints  # the users of the latest change
    scalars: Records  # (1,)
