"""One exchange of an AP: whom it serves, what it sends, and how long that takes."""

import math

import numpy as np

from ...allocators.kernels.jit import hot, inlined
from .access import hold_channel, set_start
from .backhaul import backhaul_done_us, fetch
from .network import NONE
from .parts import find_head
from .state import EMPTY, State


@hot
def serve(state: State, ap: int) -> None:
    """For an AP whose backoff ends now."""
    totals = state.totals[0]
    fetch(state, ap)
    link = _next_link(state, ap)
    if link == NONE:
        set_start(state, ap, np.inf)
        return
    sent_before_bytes = totals.sent_bytes
    end_us = _send_ampdu(state, link) if state.aps[ap].is_timed else _send_plain(state, link)
    if totals.is_fair:
        _charge(state, link, end_us - totals.now_us, totals.sent_bytes - sent_before_bytes)
    hold_channel(state, ap, end_us)


@inlined
def _next_link(state: State, ap: int) -> int:
    """The one with the lowest start tag, and of those the one with the oldest frame.

    The tags are those of start-time fair queueing (Goyal et al., IEEE/ACM Trans. Netw. 5(5), 1997).
    Under `oldest-first`, they all stay 0.
    """
    own = state.aps[ap]
    best_link = NONE
    best = (np.inf, EMPTY)
    link = own.first_link
    while link != NONE:
        queue = state.queues[link]
        if queue.head != EMPTY:
            find_head(state, link)
        rank = (max(queue.finish_tag_us, own.virtual_time_us), queue.head)
        if queue.head != EMPTY and rank < best:
            best = rank
            best_link = link
        link = queue.next
    return best_link


@inlined
def _charge(state: State, link: int, busy_us: float, size_bytes: int) -> None:
    """With the time that its shares of the airtime and of the backhaul would have needed."""
    queue = state.queues[link]
    own = state.aps[queue.ap]
    shares = state.links[state.totals[0].step, link]
    airtime_us = own.arbitration_us + own.mean_backoff_us + busy_us
    backhaul_us = 8 * size_bytes / own.backhaul_mbps
    needed_us = max(airtime_us / shares.airtime_share, backhaul_us / shares.backhaul_share)
    own.virtual_time_us = max(queue.finish_tag_us, own.virtual_time_us)
    queue.finish_tag_us = own.virtual_time_us + needed_us


@inlined
def _send_plain(state: State, link: int) -> float:
    """Its oldest part, for at most the longest PPDU's time. Returns when the channel is idle."""
    totals = state.totals[0]
    queue = state.queues[link]
    own = state.aps[queue.ap]
    radio_mbps = state.links[totals.step, link].radio_mbps
    by_radio_bytes = radio_mbps * state.longest_ppdu_us / 8
    by_backhaul_bytes = own.fetched_bytes + own.backhaul_mbps * state.longest_ppdu_us / 8
    most_bytes = max(1, int(min(by_radio_bytes, by_backhaul_bytes)))
    size_bytes = min(_head_bytes(state, link), most_bytes)
    end_us: float = totals.now_us + 8 * size_bytes / radio_mbps
    _deliver(state, link, size_bytes, end_us)
    return end_us


@inlined
def _send_ampdu(state: State, link: int) -> float:
    """As many packets as have reached the AP and fit, but at least one. Returns the same."""
    totals = state.totals[0]
    queue = state.queues[link]
    timing = state.timings[queue.ap]
    symbol_bits = state.links[totals.step, link].radio_mbps * timing.symbol_us
    packets = 0
    bits = state.service_bits
    end_us: float = totals.now_us
    while queue.head != EMPTY:
        part_bytes = _head_bytes(state, link)
        room = int((timing.most_symbols * symbol_bits - bits) // timing.packet_bits)
        room = min(room, timing.most_packets - packets)
        fetched_bytes = state.aps[queue.ap].fetched_bytes
        if fetched_bytes < part_bytes:
            room = min(room, int(fetched_bytes // timing.payload_bytes))
        if room < 1 and packets:
            break
        size_bytes = min(part_bytes, max(room, 1) * timing.payload_bytes)
        count = math.ceil(size_bytes / timing.payload_bytes)
        unused_bytes = count * timing.payload_bytes - size_bytes  # of the last packet
        packets += count
        bits += count * timing.packet_bits - 8 * unused_bytes
        symbols = math.ceil(bits / symbol_bits)
        end_us = totals.now_us + timing.preamble_us + symbols * timing.symbol_us
        _deliver(state, link, size_bytes, end_us)
        find_head(state, link)
    return float(end_us + timing.acknowledgement_us)


@inlined
def _head_bytes(state: State, link: int) -> int:
    return int(state.part_bytes[state.queues[link].head, link % state.part_bytes.shape[1]])


@inlined
def _deliver(state: State, link: int, size_bytes: int, end_us: float) -> None:
    """Of its oldest part, these bytes, whose transmission ends then."""
    queue = state.queues[link]
    own = state.aps[queue.ap]
    state.part_bytes[queue.head, link % state.part_bytes.shape[1]] -= size_bytes
    own.waiting_bytes -= size_bytes
    own.fetched_bytes -= size_bytes
    state.totals[0].sent_bytes += size_bytes
    queue.begun = queue.head
    frame = state.frames[queue.head]
    if not frame.arrival_us:
        # Or two overloaded links would each drop frames that the other has sent its part of.
        frame.expiry_us = state.totals[0].now_us + frame.lifetime_us
    # A frame that overtakes others must not gain from what the backhaul brought before it came.
    queue.crossed_us = max(queue.crossed_us, frame.time_us) + 8 * size_bytes / own.backhaul_mbps
    crossed_us = max(queue.crossed_us, backhaul_done_us(state, queue.ap))
    frame.arrival_us = max(frame.arrival_us, end_us, crossed_us)
