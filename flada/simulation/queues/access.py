"""When each AP may send: it counts down a backoff, and pauses that while it hears a neighbour."""

import numpy as np

from ...allocators.kernels.generator import uniform
from ...allocators.kernels.jit import hot, inlined
from .backhaul import backhaul_done_us
from .network import NONE
from .state import State


@inlined
def next_sender(state: State) -> int:
    return int(state.earliest[1])


@hot
def set_start(state: State, ap: int, start_us: float) -> None:
    state.start_us[ap] = start_us
    node = (len(state.start_us) + ap) // 2
    while node:
        left = state.earliest[2 * node]
        right = state.earliest[2 * node + 1]
        state.earliest[node] = left if state.start_us[left] <= state.start_us[right] else right
        node //= 2


@inlined
def contend(state: State, ap: int) -> None:
    own = state.aps[ap]
    idle_us = max(state.totals[0].now_us, own.idle_us)
    set_start(state, ap, idle_us + own.arbitration_us + own.backoff_us)


@inlined
def wake(state: State, ap: int) -> None:
    """For an AP that has just been given something to send."""
    if ap != NONE and state.start_us[ap] == np.inf:
        contend(state, ap)


@hot
def hold_channel(state: State, ap: int, end_us: float) -> None:
    """For an exchange that begins now."""
    own = state.aps[ap]
    now_us = state.totals[0].now_us
    for index in range(own.first_neighbour, own.stop_neighbour):
        neighbour = state.neighbours[index]
        other = state.aps[neighbour]
        other.idle_us = max(other.idle_us, end_us)
        if state.start_us[neighbour] < np.inf:
            other.backoff_us = min(other.backoff_us, state.start_us[neighbour] - now_us)
            contend(state, neighbour)
    own.idle_us = max(end_us, backhaul_done_us(state, ap))
    # Only among neighbours does chance decide anything. A lone AP waits for the mean.
    if own.stop_neighbour > own.first_neighbour:
        mean_us = own.mean_backoff_us + own.backoff_share * (end_us - now_us)
        own.backoff_us = 2 * mean_us * uniform(state)
    if own.waiting_bytes:
        contend(state, ap)
    else:
        set_start(state, ap, np.inf)
