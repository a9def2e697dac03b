"""The records that the compiled simulation works on.

The links are numbered user by user, and within a user by its interfaces.
"""

from pathlib import Path
from typing import NamedTuple, get_type_hints

import numpy as np

from ...allocators.kernels.compiled import part_named_after
from ...allocators.kernels.jit import record
from ...arrays import Floats, Ints, Records
from ...channel import mac
from ...scenario.traffic import Frames
from .network import NONE, Network

PART = part_named_after("queues", Path(__file__).parent)
EMPTY = 2**62  # in place of a frame's number, and later than any

FRAME = record("user next unsplit_bytes is_lost", "time_us lifetime_us expiry_us arrival_us")
"""`next` is its user's next frame, or EMPTY. `unsplit_bytes` are in none of the links' queues, as
before its time. `arrival_us` is when the latest of its parts arrived, and 0 until one is begun.
"""
LINK = record("ap", "split_up_to radio_mbps airtime_share backhaul_share")
"""At one step. `split_up_to` adds up the split over the user's interfaces, as far as this one."""
QUEUE = record("ap head begun next", "finish_tag_us crossed_us")
"""Of one link. `head` is its oldest frame, or EMPTY, and `begun` the latest that it has sent any
of. `next` runs through the links of its AP. `finish_tag_us` is that of fair queueing.
`crossed_us` is when what it has sent would have crossed a backhaul that carried nothing else.
"""
AP = record(
    "is_timed first_link first_neighbour stop_neighbour waiting_bytes",
    "backhaul_mbps fetched_bytes fetched_us arbitration_us mean_backoff_us backoff_share "
    "backoff_us idle_us virtual_time_us",
)
"""At `fetched_us`, `fetched_bytes` of the `waiting_bytes` had crossed the backhaul. `backoff_us` is
what it still has to count down once the channel is idle, which is from `idle_us` on. Among
neighbours, the mean backoff grows by `backoff_share` of the AP's last exchange.
"""
TIMING = np.dtype(list(get_type_hints(mac.Timing).items()))
TOTALS = record(
    "seed step offered_frames is_fair extra_bytes sent_bytes lost_bytes", "now_us step_us"
)
"""`is_fair` chooses the scheduler `shares`. `extra_bytes` are the load that aggregation adds."""


class State(NamedTuple):
    frames: Records  # (frames,) in the order of time
    part_bytes: Ints  # (frames, interfaces) still to be sent
    links: Records  # (steps, links)
    efficiency: Floats  # (steps, users)
    queues: Records  # (links,)
    aps: Records  # (APs,)
    neighbours: Ints  # those that each AP hears, end to end
    start_us: Floats  # (leaves,) when each AP next sends, or infinity
    earliest: Ints  # (2 · leaves,) a tournament tree over `start_us`, with its root at 1
    totals: Records  # (1,)
    timings: Records  # (APs,)
    longest_ppdu_us: float
    service_bits: int


def initial_state(
    network: Network, frames: Frames, step_s: float, scheduler: str, seed: int
) -> State:
    """All queues are empty, and no link is set up until the first step begins."""
    steps, users, interfaces = network.ap.shape
    queues = np.zeros(users * interfaces, QUEUE)
    queues["ap"] = NONE
    queues["head"] = EMPTY
    queues["begun"] = NONE
    leaves = 1 << len(network.hears).bit_length()
    earliest = np.arange(2 * leaves) - leaves
    for node in range(leaves - 1, 0, -1):
        earliest[node] = earliest[2 * node]
    totals = np.zeros(1, TOTALS)
    totals["seed"] = seed
    totals["step"] = NONE
    totals["is_fair"] = scheduler == "shares"
    totals["step_us"] = 1e6 * step_s
    return State(
        frames=_frames(frames),
        part_bytes=np.zeros((len(frames.user), interfaces), np.int64),
        links=_links(network).reshape(steps, users * interfaces),
        efficiency=np.ascontiguousarray(network.efficiency),
        queues=queues,
        aps=_aps(network),
        neighbours=np.ascontiguousarray(np.nonzero(network.hears)[1]),
        start_us=np.full(leaves, np.inf),
        earliest=earliest,
        totals=totals,
        timings=np.array(network.timings, TIMING),
        longest_ppdu_us=mac.LONGEST_PPDU_US,
        service_bits=mac.SERVICE_AND_TAIL_BITS,
    )


def _frames(frames: Frames) -> Records:
    records = np.zeros(len(frames.user), FRAME)
    records["user"] = frames.user
    records["unsplit_bytes"] = frames.size_bytes
    records["time_us"] = 1e6 * frames.time_s
    records["lifetime_us"] = 1e3 * frames.lifetime_ms
    records["expiry_us"] = records["time_us"] + records["lifetime_us"]
    by_user = np.argsort(frames.user, kind="stable")
    is_followed = np.diff(frames.user[by_user]) == 0
    records["next"] = EMPTY
    records["next"][by_user[:-1][is_followed]] = by_user[1:][is_followed]
    return records


def _links(network: Network) -> Records:
    links = np.zeros(network.ap.shape, LINK)
    for name in ("ap", "radio_mbps", "airtime_share", "backhaul_share"):
        links[name] = getattr(network, name)
    up_to = network.flow_mbps.cumsum(axis=2)
    total = up_to[..., -1:]
    # The frames of a user without links wait in its first interface.
    links["split_up_to"] = np.divide(up_to, total, out=np.ones_like(up_to), where=total > 0)
    return links


def _aps(network: Network) -> Records:
    aps = np.zeros(len(network.hears), AP)
    neighbour_counts = network.hears.sum(axis=1)
    aps["stop_neighbour"] = neighbour_counts.cumsum()
    aps["first_neighbour"] = aps["stop_neighbour"] - neighbour_counts
    aps["is_timed"] = network.is_timed
    aps["backhaul_mbps"] = network.backhaul_mbps
    aps["arbitration_us"] = mac.ARBITRATION_US * network.is_timed
    aps["mean_backoff_us"] = mac.BACKOFF_US * network.is_timed
    # Plain APs need a backoff only to take turns. This one is that of the model of rates.
    aps["backoff_share"] = mac.BACKOFF_US / mac.LONGEST_PPDU_US * ~network.is_timed
    aps["backoff_us"] = aps["mean_backoff_us"]
    return aps
