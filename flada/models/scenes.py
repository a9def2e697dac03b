"""Which drop each device belongs to.

The built-in channels take the devices of many drops as one array. A user's function is called once
for each drop, so that its random numbers and its errors are that drop's.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .people import People

NO_DROP = "for a map of the floor"


class Scene(NamedTuple):
    drop: int
    position_m: Floats  # (steps, users, 3); x and y are NaN while a user is absent
    people: People

    def clear_share(self, lamp_m: Floats) -> Floats:
        """(steps, users, lamps) how much of each line of sight its people let through."""
        return self.people.clear_share(lamp_m, self.position_m)


class DeviceGroup(NamedTuple):
    """The devices of one call of a user's function."""

    drop: int | str  # as `Slot.call` takes it
    rows: Ints  # (devices,) among all devices, flattened
    steps: Ints  # (devices,)
    people: People


def device_groups(position_m: Floats, scenes: Sequence[Scene]) -> Iterator[DeviceGroup]:
    """Of (..., 3) devices, which are those of the scenes in order. Without scenes, all are one."""
    if not scenes:
        rows = np.arange(math.prod(position_m.shape[:-1]))
        yield DeviceGroup(NO_DROP, rows, np.zeros_like(rows), People())
    for index, scene in enumerate(scenes):
        steps, users, _ = scene.position_m.shape
        present = np.flatnonzero(~np.isnan(scene.position_m[..., 0]))
        if len(present):
            rows = index * steps * users + present
            yield DeviceGroup(scene.drop, rows, present // users, scene.people)
