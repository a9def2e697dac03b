"""The search's own drops: who stands where, facing which way, and wanting what."""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..limits import FIRST_TRAINING_DROP, MAX_DROPS
from ..scenario.setup import Setup

# Fewer would let each AP be fitted to the few users that it happens to meet.
USUAL_DROPS, FEWEST_DROPS, MOST_DROPS = 96, 12, 400
# Under fairness, the rare places where a user gets little weigh most.
FAIRNESS_DROPS = 2  # times as many
FEWEST_USERS, MOST_USERS = 3_000, 40_000  # over all drops


class Sample(NamedTuple):
    drops: list[int]  # in each, someone has a demand
    position_m: Floats  # (drops, users, 3)
    normal: Floats  # (drops, users, 3)
    demand_mbps: Floats  # (drops, users)


def draw_sample(setup: Setup, effort: float) -> Sample:
    model = setup.channel_model
    users = len(model.crowd.names)
    usual: float = USUAL_DROPS * (FAIRNESS_DROPS if setup.rules.gamma else 1)
    usual = min(max(usual, FEWEST_USERS / users), MOST_DROPS, MOST_USERS / users)
    count = max(FEWEST_DROPS, math.ceil(usual * min(effort, 1)))
    own_drops = range(FIRST_TRAINING_DROP, FIRST_TRAINING_DROP + MAX_DROPS)
    drops = list(islice(model.crowd.drops_with_demand(model.seed, own_drops), count))
    seen_m = np.stack([model.crowd.positions_m(model.seed, drop) for drop in drops])
    demand_mbps = np.stack(
        [model.crowd.demand_mbps(model.seed, *pair) for pair in zip(drops, seen_m, strict=True)]
    )
    normal = np.broadcast_to(model.normals(drops), seen_m.shape)
    return Sample(drops, seen_m[:, 0], normal[:, 0], demand_mbps)
