"""The search's own drops: who stands where, facing which way, and wanting what."""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..limits import FIRST_TRAINING_DROP, MAX_DROPS
from ..scenario.setup import Setup


class SampleParams(NamedTuple):
    """More drops take time and memory. Fewer let each AP be fitted to the few users that it happens
    to meet. Not tuned.
    """

    usual_drops: int = 96
    """At an effort of 1 or more. A lower effort takes that share of the drops."""
    fairness_factor: int = 2
    """Under fairness, the rare places where a user gets little weigh most."""
    fewest_drops: int = 12
    most_drops: int = 400
    fewest_users: int = 3_000
    """Over all drops, like the next."""
    most_users: int = 40_000


SAMPLE = SampleParams()


class Sample(NamedTuple):
    drops: list[int]  # in each, someone has a demand
    position_m: Floats  # (drops, users, 3)
    normal: Floats  # (drops, users, 3)
    demand_mbps: Floats  # (drops, users)


def draw_sample(setup: Setup, effort: float) -> Sample:
    model = setup.channel_model
    users = len(model.crowd.names)
    usual: float = SAMPLE.usual_drops * (SAMPLE.fairness_factor if setup.rules.gamma else 1)
    usual = max(usual, SAMPLE.fewest_users / users)
    usual = min(usual, SAMPLE.most_drops, SAMPLE.most_users / users)
    count = max(SAMPLE.fewest_drops, math.ceil(usual * min(effort, 1)))
    own_drops = range(FIRST_TRAINING_DROP, FIRST_TRAINING_DROP + MAX_DROPS)
    drops = list(islice(model.crowd.drops_with_demand(model.seed, own_drops), count))
    seen_m, demand_mbps, _ = model.crowd.draw_batch(model.seed, drops)
    normal = np.broadcast_to(model.normals(drops), seen_m.shape)
    return Sample(drops, seen_m[:, 0], normal[:, 0], demand_mbps)
