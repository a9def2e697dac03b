"""Replaying an allocator over time, with the delays of handovers and a channel that moves on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..allocation import Allocation, amended
from ..arrays import Bools, Floats, Ints
from ..handover import Handover
from ..problem import Problem, with_channel
from .links import Links

Decide = Callable[[Problem, Allocation | None], Allocation]


@dataclass(frozen=True)
class Replay:
    """What happened at each step. An axis of 2 is WiFi, LiFi."""

    rate_mbps: Floats  # (steps, users) delivered
    ap: Ints  # (steps, users, 2) the AP assigned, or -1
    units: Floats  # (steps, users, 2) its resource units
    flow_mbps: Floats  # (steps, users, 2) carried
    links: Links  # as the last step left them

    @property
    def handovers(self) -> Ints:
        """(users,) links set up for a user who was there before."""
        return self.links.handovers


def replay(
    base: Problem,
    rate_per_ru_mbps: Floats,
    present: Bools,
    decide: Decide,
    handover: Handover,
    step_s: float,
    steps_per_update: int,
) -> Replay:
    """Run a controller on (steps, users, APs) rates, for the (steps, users) who are present."""
    steps, users, aps = rate_per_ru_mbps.shape
    links, kinds = Links(base, handover), (base.is_wifi, ~base.is_wifi)
    result = Replay(
        np.zeros((steps, users)),
        np.full((steps, users, 2), -1),
        np.zeros((steps, users, 2)),
        np.zeros((steps, users, 2)),
        links,
    )
    allocation: Allocation | None = None
    for step in range(steps):
        here, now_s = present[step], step * step_s
        per_ru = rate_per_ru_mbps[step] * here[:, None]
        links.keep_only(here)
        if allocation is None or step % steps_per_update == 0:
            allocation = decide(with_channel(base, per_ru, base.demand_mbps * here), allocation)
            named = allocation.associated if handover.standby else allocation.resource_units > 0
            links.hold(links.associations(named & here[:, None], links.spares(per_ru)), now_s)
            allocation = amended(
                allocation, associated=links.held.copy(), wait_s=links.wait_s(now_s)
            )
        flow, result.rate_mbps[step] = links.carry(
            allocation.resource_units, allocation.link_rate_mbps, per_ru, now_s
        )
        for index, kind in enumerate(kinds):
            result.ap[step, :, index] = (links.held & kind) @ np.arange(1, aps + 1) - 1
            result.units[step, :, index] = allocation.resource_units @ kind
            result.flow_mbps[step, :, index] = flow @ kind
    return result


def longest_runs(flags: Bools) -> Ints:
    """(users,) the most steps in a row at which (steps, users) flags are set."""
    counted = flags.cumsum(axis=0)
    return np.asarray((counted - np.maximum.accumulate(counted * ~flags, axis=0)).max(axis=0))
