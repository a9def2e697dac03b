"""The frames of one drop, sent through the queues and measured."""

from typing import Any, NamedTuple

import numpy as np

from ..allocation import Allocation
from ..arrays import Floats, Ints
from ..metrics import delay_metrics
from ..models.demand import NO_CLASS
from ..scenario.channels import Channels
from ..scenario.setup import Setup
from ..scenario.traffic import Frames
from ..streams import stream
from .queues.network import network_of
from .queues.service import standing_service, walking_service
from .replay import Replay

Columns = dict[str, list[Any]]
DelayTables = dict[str, Columns]
BINS_A_DECADE = 50
SHORTEST_BIN_MS = 1e-3
TIMELINE_FRAMES = 5_000


class Delivery(NamedTuple):
    frames: Frames
    delay_ms: Floats  # NaN for a frame that never arrives

    def metrics(self, group_of_user: Ints, groups: int) -> Columns:
        """(groups,) values of each metric."""
        group = group_of_user[self.frames.user]
        metrics = delay_metrics(self.delay_ms, self.frames.deadline_ms, group, groups)
        return {name: values.tolist() for name, values in metrics.items()}

    def columns(self, user_names: tuple[str, ...]) -> dict[str, np.ndarray]:
        return {
            "user": np.array(user_names, object)[self.frames.user],
            "time_s": self.frames.time_s,
            "bytes": self.frames.size_bytes,
            "delay_ms": self.delay_ms,
        }


NO_DELIVERY = Delivery(Frames.none(), np.empty(0))


def deliver(
    setup: Setup, channels: Channels, index: int, drop: int, last: Allocation, run: Replay | None
) -> Delivery:
    """For the drop at this index of a batch, with its last allocation and its walk, if any."""
    from .queues.events import delays_ms  # Numba takes long to load

    traffic, seed = setup.traffic, setup.channel_model.seed
    assert traffic is not None
    frames = traffic.draw(
        seed, drop, channels.demand_mbps[index], channels.user_class[index], setup.crowd.present
    )
    step_s = setup.crowd.time_grid.step_s
    service = (
        walking_service(run, last, setup.last_update, step_s) if run else standing_service(last)
    )
    network = network_of(setup.rules, channels.sinr_db[index], service)
    backoff_seed = int(stream(seed, drop, "backoff").integers(2**63))
    delay_ms = delays_ms(network, frames, step_s, traffic.scheduler, backoff_seed)
    return Delivery(frames, delay_ms)


def delay_tables(
    setup: Setup, delivery: Delivery, channels: Channels, index: int, drop: int
) -> DelayTables:
    """What a study keeps in place of the frames. Classes are given by their numbers."""
    user_class = channels.user_class[index]
    tables = {"delay_histogram": _histogram(delivery, user_class)}
    if (user_class != NO_CLASS).any():
        classes, group = np.unique(user_class, return_inverse=True)
        tables["class_delays"] = {"class": classes.tolist()} | delivery.metrics(group, len(classes))
    if setup.floor.zones:
        zones, group = np.unique(setup.crowd.zones(channels.position_m[index]), return_inverse=True)
        names = [*(zone.name for zone in setup.floor.zones), ""]
        tables["zone_delays"] = {"zone": [names[zone] for zone in zones]}
        tables["zone_delays"] |= delivery.metrics(group, len(zones))
    if drop == 0:
        tables["frame_timeline"] = _timeline(delivery, setup.rules.user_names)
    return tables


def _histogram(delivery: Delivery, user_class: Ints) -> Columns:
    """Each bin is named by its upper end, which is infinite for frames that never arrive."""
    bins = np.ceil(BINS_A_DECADE * np.log10(np.maximum(delivery.delay_ms, SHORTEST_BIN_MS)))
    bins[np.isnan(bins)] = np.inf
    frame_class = user_class[delivery.frames.user]
    columns: Columns = {"class": [], "deadline_ms": [], "delay_ms": [], "frame_count": []}
    for number, first in zip(*np.unique(frame_class, return_index=True), strict=True):
        used, counts = np.unique(bins[frame_class == number], return_counts=True)
        columns["class"] += [int(number)] * len(used)
        columns["deadline_ms"] += [float(delivery.frames.deadline_ms[first])] * len(used)
        columns["delay_ms"] += (10 ** (used / BINS_A_DECADE)).tolist()
        columns["frame_count"] += counts.tolist()
    if (user_class == NO_CLASS).all():
        del columns["class"]
    return columns


def _timeline(delivery: Delivery, user_names: tuple[str, ...]) -> Columns:
    """The first frames of the user who has most, which is the same under any allocator."""
    user = delivery.frames.user
    rows = np.flatnonzero(user == np.bincount(user, minlength=1).argmax())[:TIMELINE_FRAMES]
    columns = delivery.columns(user_names) | {"deadline_ms": delivery.frames.deadline_ms}
    return {name: values[rows].tolist() for name, values in columns.items()}
