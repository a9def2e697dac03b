"""The time steps of a drop."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class TimeGrid:
    """The steps of a drop. Users who stand have one; a very short walk may have one too."""

    moving: bool
    steps: int
    step_s: float

    @property
    def times_s(self) -> Floats:
        return np.arange(self.steps, dtype=np.float64) * self.step_s
