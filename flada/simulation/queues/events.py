"""The loop over three kinds of event: a step begins, a frame comes, and an AP sends."""

import numpy as np

from ...allocators.kernels.compiled import compiling
from ...allocators.kernels.jit import hot, jit
from ...arrays import Floats
from ...errors import FladaError
from ...scenario.traffic import Frames
from .access import next_sender
from .exchanges import serve
from .network import NONE, Network
from .parts import change_links, split
from .service import FINISHING_S
from .state import PART, State, initial_state


def delays_ms(network: Network, frames: Frames, step_s: float, scheduler: str, seed: int) -> Floats:
    """(frames,) NaN for those that never arrive."""
    state = initial_state(network, frames, step_s, scheduler, seed)
    run(state, state.frames["expiry_us"].max(initial=0.0) / 1e6 + FINISHING_S)
    totals = state.totals[0]
    waiting_bytes = state.part_bytes.sum(axis=1)
    counted_bytes = totals["sent_bytes"] + totals["lost_bytes"] + waiting_bytes.sum()
    if counted_bytes != frames.size_bytes.sum() + totals["extra_bytes"]:
        raise FladaError("the bytes sent, waiting and lost do not add up; this is a fault in flada")
    has_arrived = (waiting_bytes == 0) & (state.frames["is_lost"] == 0)
    delay_us = state.frames["arrival_us"] - state.frames["time_us"]
    return np.where(has_arrived, delay_us / 1e3, np.nan)


def run(state: State, until_s: float) -> None:
    """All events up to this time."""
    if not getattr(_run, "signatures", None):  # Numba has neither compiled nor loaded it yet
        with compiling(PART):
            _run(state, -1.0)  # no event, so that other jobs wait only for the compiler
    _run(state, 1e6 * until_s)


@jit(PART)
def _run(state: State, until_us: float) -> None:
    totals = state.totals[0]
    while True:
        has_steps = totals.step + 1 < len(state.links)
        step_us = (totals.step + 1) * totals.step_us if has_steps else np.inf
        frame = totals.offered_frames
        frame_us = state.frames[frame].time_us if frame < len(state.frames) else np.inf
        sender = next_sender(state)
        now_us = min(step_us, frame_us, state.start_us[sender])
        if now_us > until_us:
            return
        totals.now_us = now_us
        if now_us == step_us:
            _begin_step(state)
        elif now_us == frame_us:
            totals.offered_frames += 1
            split(state, frame)
        else:
            serve(state, sender)


@hot
def _begin_step(state: State) -> None:
    totals = state.totals[0]
    totals.step += 1
    interfaces = state.part_bytes.shape[1]
    for ap in range(len(state.aps)):
        state.aps[ap].first_link = NONE
    for link in range(len(state.queues)):
        ap = state.links[totals.step, link].ap
        queue = state.queues[link]
        if queue.ap != ap:
            change_links(state, link // interfaces)
        if ap != NONE:
            queue.next = state.aps[ap].first_link
            state.aps[ap].first_link = link
