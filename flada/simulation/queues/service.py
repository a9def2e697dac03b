"""What the allocations of a drop give each user's links, step by step."""

import math
from typing import NamedTuple

import numpy as np

from ...allocation import Allocation
from ...arrays import Floats, Ints
from ..replay import Replay

# After a drop's time, this is left for links to be set up and for frames that are being sent.
FINISHING_S = 60.0


class Service(NamedTuple):
    """A user has an interface for each link that it can hold. The last step goes on for ever."""

    ap: Ints  # (steps, users, interfaces) or -1
    units: Floats  # (steps, users, interfaces)
    flow_mbps: Floats  # (steps, users, interfaces); 0 on a link that is blocked or not ready
    rate_mbps: Floats  # (steps, users) what is left of those flows after the aggregation loss
    channel_step: Ints  # (steps,) the step of the drop whose channels each has


def standing_service(allocation: Allocation) -> Service:
    has_units = allocation.resource_units > 0
    interfaces = max(1, int(has_units.sum(axis=1).max()))
    ap = np.argsort(~has_units, axis=1, kind="stable")[:, :interfaces]
    units = np.take_along_axis(allocation.resource_units, ap, axis=1).astype(float)
    flow_mbps = np.take_along_axis(allocation.link_rate_mbps, ap, axis=1) * (units > 0)
    rate_mbps = allocation.rate_mbps
    return Service(ap[None], units[None], flow_mbps[None], rate_mbps[None], np.zeros(1, np.int64))


def walking_service(run: Replay, last: Allocation, last_update: int, step_s: float) -> Service:
    """After the walk, its last allocation holds on the channels that it was made for.

    Handovers that have begun are completed, so that the end of a walk does not lose their frames.
    """
    steps = len(run.rate_mbps)
    wait_s = min(float(run.links.wait_s(steps * step_s).max(initial=0.0)), FINISHING_S)
    more = 1 + math.ceil(wait_s / step_s)
    plan = last.resource_units, last.link_rate_mbps, last.problem.rate_per_ru_mbps
    carried = [run.links.carry(*plan, step * step_s) for step in range(steps, steps + more)]
    kinds = np.column_stack([last.problem.is_wifi, ~last.problem.is_wifi])
    return Service(
        ap=np.concatenate([run.ap, run.ap[[-1] * more]]),
        units=np.concatenate([run.units, run.units[[-1] * more]]),
        flow_mbps=np.concatenate([run.flow_mbps, [flow_mbps @ kinds for flow_mbps, _ in carried]]),
        rate_mbps=np.concatenate([run.rate_mbps, [rate_mbps for _, rate_mbps in carried]]),
        channel_step=np.append(np.arange(steps), [last_update] * more),
    )
