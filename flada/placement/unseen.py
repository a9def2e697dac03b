"""The figures that a plan is reported with. They come from a study's drops, and decide nothing."""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..estimate import FEWEST_DROPS, Estimate, mean_interval
from ..limits import MAX_DROPS
from ..metrics import GUARANTEES_MET, drop_metrics, group_metrics
from ..scenario.setup import Setup
from .answer import Service
from .evaluator import served_users
from .monitor import Monitor


class UnseenParams(NamedTuple):
    """More drops give the reported figure a narrower interval, and take longer. Not tuned."""

    error: float = 0.002
    """The standard error that they are enough for, within the next two limits."""
    fewest_drops: int = 40
    most_drops: int = 1_000


UNSEEN = UnseenParams()


class Unseen(NamedTuple):
    satisfaction: Estimate
    outage_share: float
    zones: dict[str, Service]  # those that had users
    guarantees_met_share: float  # NaN if nobody has a minimum


def unseen_drops(spread: float, most: int) -> int:
    """How many, for this standard deviation. That is settled before any of them is seen."""
    precise = math.ceil((spread / UNSEEN.error) ** 2)
    return max(UNSEEN.fewest_drops, min(precise, UNSEEN.most_drops, most))


def try_on_unseen_drops(setup: Setup, drops: int, monitor: Monitor) -> Unseen:
    """On so many in which someone has a demand, or on fewer when time is up."""
    monitor.say(f"Trying the plan on up to {drops:,} unseen drops")
    crowd = setup.crowd
    with_demand = crowd.drops_with_demand(setup.channel_model.seed, range(MAX_DROPS))
    numbers = list(islice(with_demand, drops))
    zones = setup.floor.zones
    whole = []
    by_zone = []
    for users in served_users(setup, numbers):
        whole.append(drop_metrics(users, 0.0))
        # Users in no zone come first.
        metrics = group_metrics(users, crowd.zones(users["position_m"]) + 1, len(zones) + 1)
        by_zone.append([metrics[name][1:] for name in Service._fields])
        if len(whole) >= FEWEST_DROPS and monitor.left_s < monitor.reserved_s / 3:
            break
    satisfaction = mean_interval([each["satisfaction"] for each in whole]).within(0, 1)
    idle_drops = numbers[len(whole) - 1] + 1 - len(whole)
    means = np.ma.masked_invalid(by_zone).mean(axis=0).filled(math.nan).T.tolist()
    pairs = zip(zones, means, strict=True)
    services = {zone.name: Service(*own) for zone, own in pairs if not math.isnan(own[0])}
    outage_share = float(np.mean([each["outage_share"] for each in whole]))
    met_share = mean_interval([each.get(GUARANTEES_MET, math.nan) for each in whole]).value
    return Unseen(satisfaction._replace(left_out=idle_drops), outage_share, services, met_share)
