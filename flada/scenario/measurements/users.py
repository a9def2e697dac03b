"""Users at listed positions."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...files.problems import checked_rate, priorities_in
from ...limits import check_size
from ...problem import USER_DEFAULTS
from .common import fixed_table, from_file, inside

USER_COLUMNS = ("x_m", "y_m", "z_m", "name", "demand_mbps", *USER_DEFAULTS)


@dataclass(frozen=True)
class ListedUsers:
    position_m: Floats  # (users, 3)
    names: list[str] | None
    demand_mbps: Floats | None
    priorities: dict[str, Floats]  # the columns of weights and minimums that it has


@from_file
def load_users(path: Path, text: str, size_m: list[float], device_height_m: float) -> ListedUsers:
    table = fixed_table(path, text, USER_COLUMNS[:2], USER_COLUMNS)
    check_size(len(table.rows), 0)
    position = np.full((len(table.rows), 3), device_height_m)
    for axis, column in enumerate(USER_COLUMNS[:3]):
        if table.has(column):
            position[:, axis] = table.numbers(column, check=inside(size_m[axis]))
    return ListedUsers(
        position,
        table.names("name") if table.has("name") else None,
        table.numbers("demand_mbps", check=checked_rate) if table.has("demand_mbps") else None,
        priorities_in(table, {name: name for name in USER_DEFAULTS if table.has(name)}),
    )
