"""A frame's parts, one in the queue of each link that its user has."""

import math

from ...allocators.kernels.jit import hot
from .access import wake
from .backhaul import add_waiting
from .network import NONE
from .state import EMPTY, State


@hot
def split(state: State, frame: int) -> None:
    """Put its unsplit bytes, and the extra load of aggregation, into the queues."""
    own = state.frames[frame]
    totals = state.totals[0]
    interfaces = state.part_bytes.shape[1]
    load_bytes = math.floor(own.unsplit_bytes / state.efficiency[totals.step, own.user] + 0.5)
    totals.extra_bytes += load_bytes - own.unsplit_bytes
    own.unsplit_bytes = 0
    given_bytes = 0
    for interface in range(interfaces):
        link = own.user * interfaces + interface
        up_to_bytes = math.floor(load_bytes * state.links[totals.step, link].split_up_to + 0.5)
        if up_to_bytes > given_bytes:
            queue = state.queues[link]
            queue.head = min(queue.head, frame)
            state.part_bytes[frame, interface] = up_to_bytes - given_bytes
            add_waiting(state, queue.ap, up_to_bytes - given_bytes)
            wake(state, queue.ap)
            given_bytes = up_to_bytes


@hot
def withdraw(state: State, frame: int) -> int:
    """Take its parts out of the queues. Returns their bytes."""
    interfaces = state.part_bytes.shape[1]
    first_link = state.frames[frame].user * interfaces
    load_bytes = 0
    for interface in range(interfaces):
        add_waiting(
            state, state.queues[first_link + interface].ap, -state.part_bytes[frame, interface]
        )
        load_bytes += state.part_bytes[frame, interface]
        state.part_bytes[frame, interface] = 0
    return load_bytes


@hot
def find_head(state: State, link: int) -> None:
    """Go on to the next part to send. Frames that have outlived their lifetime are dropped."""
    queue = state.queues[link]
    totals = state.totals[0]
    interface = link % state.part_bytes.shape[1]
    while queue.head < totals.offered_frames:
        frame = state.frames[queue.head]
        if state.part_bytes[queue.head, interface]:
            # Dropping a part half sent would leave an overloaded AP to finish none.
            if totals.now_us <= frame.expiry_us or queue.begun == queue.head:
                return
            totals.lost_bytes += withdraw(state, queue.head)
            frame.is_lost = True
        queue.head = frame.next
    queue.head = EMPTY


@hot
def change_links(state: State, user: int) -> None:
    """At a step at which the user has gained or lost a link: all that waits is split anew."""
    totals = state.totals[0]
    interfaces = state.part_bytes.shape[1]
    links = range(user * interfaces, (user + 1) * interfaces)
    oldest = EMPTY
    for link in links:
        oldest = min(oldest, state.queues[link].head)
    frame = oldest
    while frame < totals.offered_frames:
        load_bytes = withdraw(state, frame)
        own_bytes = math.ceil(load_bytes * state.efficiency[totals.step - 1, user] - 0.5)
        state.frames[frame].unsplit_bytes = max(own_bytes, min(load_bytes, 1))
        totals.extra_bytes -= load_bytes - state.frames[frame].unsplit_bytes
        frame = state.frames[frame].next
    for link in links:
        queue = state.queues[link]
        queue.head = EMPTY
        if queue.ap != state.links[totals.step, link].ap:
            queue.ap = state.links[totals.step, link].ap
            queue.begun = NONE
            queue.finish_tag_us = 0.0
            queue.crossed_us = totals.now_us
    frame = oldest
    while frame < totals.offered_frames:
        split(state, frame)
        frame = state.frames[frame].next
