"""The clock of a drop."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class TimeGrid:
    """A step is one state of the channels. Users who stand have one; a very short walk may too."""

    moving: bool
    steps: int
    step_s: float
    duration_s: float  # of all steps; for users who stand, that of their traffic

    @property
    def times_s(self) -> Floats:
        return np.arange(self.steps, dtype=np.float64) * self.step_s
