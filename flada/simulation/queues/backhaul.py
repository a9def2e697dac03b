"""How much of what waits for an AP has crossed its backhaul.

The backhaul brings the bytes in the order in which the AP will send them, so one count is enough.
It is negative while the AP is sending bytes that are still on their way.
"""

from ...allocators.kernels.jit import inlined
from .network import NONE
from .state import State


@inlined
def fetch(state: State, ap: int) -> None:
    """Bring the count up to date."""
    own = state.aps[ap]
    now_us = state.totals[0].now_us
    if now_us > own.fetched_us:
        brought_bytes = own.backhaul_mbps * (now_us - own.fetched_us) / 8
        own.fetched_bytes = min(own.fetched_bytes + brought_bytes, own.waiting_bytes)
        own.fetched_us = now_us


@inlined
def add_waiting(state: State, ap: int, size_bytes: int) -> None:
    """A negative size takes bytes away."""
    if ap != NONE:
        fetch(state, ap)
        state.aps[ap].waiting_bytes += size_bytes


@inlined
def backhaul_done_us(state: State, ap: int) -> float:
    """When all that the AP has taken to send will have reached it."""
    own = state.aps[ap]
    return float(own.fetched_us + 8 * max(-own.fetched_bytes, 0.0) / own.backhaul_mbps)
