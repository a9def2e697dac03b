"""One walk under a controller, with every AP awake or with those asleep that it can spare."""

from dataclasses import dataclass, replace

import numpy as np

from ..allocation import Allocation
from ..arrays import Bools, Floats
from ..objective import minimums_met, weighted_sum_mbps
from ..problem import Problem
from .controller import Controller
from .energy import ROUNDING, beam_search, capacities_mbps
from .replay import Replay, replay


@dataclass(frozen=True)
class Walk:
    replay: Replay
    power_w: float  # the mean over its updates
    note: str  # the longest of its answers'
    last: Allocation

    @property
    def sum_rate_mbps(self) -> float:
        return float(self.replay.rate_mbps.sum(axis=1).mean())

    @property
    def served_steps(self) -> np.ndarray:
        """(users,) at how many steps each receives anything."""
        return np.asarray(np.count_nonzero(self.replay.rate_mbps, axis=0))

    def weighted_rate_mbps(self, base: Problem) -> float:
        return weighted_sum_mbps(base, self.replay.rate_mbps.mean(axis=0))

    def weighted_met_steps(self, base: Problem) -> float:
        return float(base.weight @ minimums_met(base, self.replay.rate_mbps).sum(axis=0))

    @property
    def efficiency(self) -> float:
        return self.sum_rate_mbps / max(self.power_w, 1e-12)


def best_walk(
    controller: Controller, base: Problem, rate_per_ru_mbps: Floats, position_m: Floats, drop: int
) -> Walk:
    """On (steps, users, APs) rates, and (steps, users, 3) positions that are NaN for the absent.

    Which APs sleep is chosen for the whole walk, by replaying it. Choosing anew at each update
    would send users from AP to AP, and no single update shows what those handovers cost.
    """

    def walk_with(awake: Bools) -> Walk:
        reduced = replace(base, resource_units=base.resource_units * awake)
        return _walk(controller, reduced, rate_per_ru_mbps * awake, position_m, drop)

    best = full = _walk(controller, base, rate_per_ru_mbps, position_m, drop)
    if controller.setup.keep_share is None:
        return full
    keep_share = controller.setup.keep_share * (1 - ROUNDING)
    least_mbps = keep_share * full.sum_rate_mbps
    least_steps = keep_share * full.served_steps.sum()
    least_weighted_mbps = keep_share * full.weighted_rate_mbps(base)
    least_met_steps = (1 - ROUNDING) * full.weighted_met_steps(base)
    capacity_mbps = capacities_mbps(base, rate_per_ru_mbps)

    def efficiency_with(awake: Bools) -> float | None:
        nonlocal best
        if capacity_mbps @ awake < least_mbps:
            return None
        found = walk_with(awake)
        everyone = found.served_steps[full.served_steps > 0].all()
        is_enough = found.sum_rate_mbps >= least_mbps and found.served_steps.sum() >= least_steps
        is_enough &= found.weighted_rate_mbps(base) >= least_weighted_mbps
        is_enough &= found.weighted_met_steps(base) >= least_met_steps
        if not (everyone and is_enough):
            return None
        if found.efficiency > best.efficiency:
            best = found
        return found.efficiency

    beam_search(len(base.ap_names), efficiency_with)
    return best


def _walk(
    controller: Controller, base: Problem, rate_per_ru_mbps: Floats, position_m: Floats, drop: int
) -> Walk:
    setup = controller.setup
    draws_w = []
    notes = set()
    latest = None
    present = ~np.isnan(position_m[..., 0])
    at_updates_m = iter(position_m[:: setup.steps_per_update])
    with controller.on_drop(drop) as decide:

        def recorded(problem: Problem, previous: Allocation | None) -> Allocation:
            nonlocal latest
            latest = decide(problem, next(at_updates_m), previous)
            draws_w.append(setup.power.draw_w(latest, sleep=setup.keep_share is not None))
            notes.add(latest.note)
            return latest

        timing = setup.crowd.time_grid.step_s, setup.steps_per_update
        run = replay(base, rate_per_ru_mbps, present, recorded, setup.handover, *timing)
    assert latest is not None
    return Walk(run, float(np.mean(draws_w)), max(sorted(notes), key=len), latest)
