"""A user's metrics of a drop, from its outcome alone."""

import numpy as np

from ..arrays import Floats
from ..plugins.slot import refuse_unless
from ..scenario.channels import Channels
from ..scenario.setup import Setup
from .outcome import Outcome
from .record import allocation_from


def need_allocations(setup: Setup) -> bool:
    return any(slot.asks_for("allocation") for slot in setup.metrics.values())


def own_metrics(
    setup: Setup, outcome: Outcome, channels: Channels | None, index: int = 0
) -> dict[str, float]:
    """If they `need_allocations`, the drop must be at this index of a batch of channels."""
    if not setup.metrics:
        return {}
    import pandas as pd  # it takes long to load

    users = pd.DataFrame(outcome["users"])
    allocation = None
    if channels is not None:
        problem = setup.rules.problem_of_those_present(channels, index, setup.last_update)
        allocation = allocation_from(outcome["allocation"], problem)
    return {
        name: float(slot.call(outcome["drop"], (), _check, users=users, allocation=allocation))
        for name, slot in setup.metrics.items()
    }


def _check(value: Floats) -> None:
    refuse_unless(~np.isinf(value), value, "a finite number, or NaN if it is undefined")
