"""The cells of a floor's maps."""

from typing import NamedTuple

import numpy as np

from flada.arrays import Bools, Floats
from flada.floor.positions import at_height_m
from flada.scenario.setup import Setup

CELL_M2 = 0.05
FEWEST_CELLS, MOST_CELLS = 4_000, 12_000


class Cells(NamedTuple):
    x_m: Floats  # of their centres
    y_m: Floats
    position_m: Floats  # (y, x, 3) at the height of the devices
    is_open: Bools  # (y, x) whether a user could stand there


def cells_of(setup: Setup) -> Cells:
    width_m, depth_m, _ = setup.floor.size_m
    most = FEWEST_CELLS if setup.channel_model.light.settings.reflections else MOST_CELLS
    cells = np.clip(width_m * depth_m / CELL_M2, FEWEST_CELLS, most)
    cell_m = (width_m * depth_m / cells) ** 0.5
    x_m, y_m = (
        _centres_m(side_m, int(np.clip(side_m / cell_m, 1, cells))) for side_m in (width_m, depth_m)
    )
    grid_m = at_height_m(np.stack(np.meshgrid(x_m, y_m), axis=-1), setup.floor.device_height_m)
    return Cells(x_m, y_m, grid_m, setup.floor.has_room_at(grid_m))


def _centres_m(side_m: float, count: int) -> Floats:
    return np.asarray((np.arange(count) + 0.5) * side_m / count)
