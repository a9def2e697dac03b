"""`simulate`: what the pipeline does for one drop, without files."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..allocation import Allocation
from ..allocators import ALGORITHMS, check_options
from ..errors import InputError, unknown
from ..plugins.function import UserFunction, name_of
from ..scenario.method import Method, method_of
from ..scenario.scenario import Scenario, channels_of, config_of, setup_of
from ..scenario.settings import Allocator
from ..scenario.typed import as_data, build
from .controller import Controller, warn_unrepeatable
from .delays import Columns
from .outcome import allocate_drop, name_classes, note_unrepeatable
from .own_metrics import own_metrics

# Allocators that are an algorithm with some settings.
PRESETS: dict[str, dict[str, Any]] = {
    "handover-aware": {"algorithm": "flada-plus", "handover_aware": True}
}


@dataclass(frozen=True)
class Simulated:
    """What `simulate` returns: one drop's rows of drops.parquet and users.parquet.

    Attributes:
        metrics: a dict of the drop's metrics, such as `sum_rate_mbps` and `jain_index`, and those
            that the scenario's `metrics` add. One that is undefined, such as the satisfaction when
            everyone is idle, is NaN.
        users: a dict of (users,) lists, ready for `pandas.DataFrame`. Rates are in Mbit/s.
        allocation: the `Allocation`; the last one, if users move.
        frames: a dict of (frames,) arrays, ready for `pandas.DataFrame`, and empty arrays without
            `traffic`. It has each frame's `user`, the `time_s` at which it reached the network, its
            `bytes`, and its `delay_ms`, which is NaN if it never arrived.
    """

    metrics: dict[str, Any]
    users: Columns = field(repr=False)
    allocation: Allocation
    frames: dict[str, np.ndarray] = field(default_factory=dict, repr=False, compare=False)


def simulate(
    scenario: Scenario,
    allocator: str | Callable[..., Allocation] | None = None,
    *,
    drop: int = 0,
    **options: Any,
) -> Simulated:
    """Run an allocator on one drop, check every answer, and measure the result.

    Args:
        scenario: the `Scenario`, whose users may stand or move.
        allocator: an algorithm's name, "handover-aware", or a function from a `Problem` to an
            `Allocation`; by default the scenario's own. If the function has parameters named
            `previous`, `handover`, `position_m` or `rng`, it gets its last answer, the scenario's
            `Handover`, the devices' (users, 3) positions, and a NumPy generator. That generator is
            seeded from the scenario's seed and the drop, and so are the global ones of Python and
            NumPy.
        drop: the number of the drop, from 0.
        **options: keyword arguments for the allocator.

    Returns:
        `Simulated`, with the metrics, the users, the allocation and the frames.
    """
    setup = setup_of(scenario)
    if callable(allocator):
        method = Method(name_of(allocator), UserFunction(allocator, options))
    elif allocator is not None:
        method = _shipped(_keys_of(allocator), options)
    elif isinstance(setup.method.algorithm, str):
        method = _shipped(as_data(config_of(scenario).allocator), options)
    else:
        own = setup.method.algorithm
        method = replace(setup.method, algorithm=replace(own, options=own.options | options))
    controller = Controller(replace(setup, method=method))
    channels = channels_of(scenario, drop)
    outcome, allocation, delivery = allocate_drop(controller, channels, 0, drop)
    name_classes(outcome, config_of(scenario).demand)
    outcome["metrics"] |= own_metrics(setup, outcome, channels)
    if not controller.repeatable:
        note_unrepeatable(outcome)
        warn_unrepeatable(method.name)
    frames = delivery.columns(setup.rules.user_names)
    return Simulated(outcome["metrics"], outcome["users"], allocation, frames)


def _keys_of(name: str) -> dict[str, Any]:
    if ".py:" in str(name):
        raise InputError(
            f"a file's function goes into the scenario: allocator={{'function': {name!r}}}"
        )
    if name not in (known := [*ALGORITHMS, *PRESETS]):
        raise InputError(unknown("allocator", name, known))
    return {"name": name} | PRESETS.get(name, {})


def _shipped(keys: dict[str, Any], options: dict[str, Any]) -> Method:
    check_options(keys.get("algorithm") or keys["name"], options)
    return method_of(build(Allocator, keys | options))
