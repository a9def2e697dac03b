"""A user's metrics of all drops, from the stored allocations.

In a study they have a job of their own, so that a fault in one leaves the earlier tables alone.
"""

from collections.abc import Iterator

from flada.scenario.own_metrics import metric_names
from flada.simulation.outcome import name_classes
from flada.simulation.own_metrics import need_allocations, own_metrics

from ..config.manifest import Manifest
from ..config.points import Point
from ..store.blocks import StoreEntry
from .allocate import stored_outcomes
from .channels import ensure_channels

# For each point, each drop's values by name. A point without such metrics has no drops.
OwnValues = list[list[dict[str, float]]]


def own_values(manifest: Manifest) -> OwnValues:
    return [
        list(_of_point(point, key)) if metric_names(point.config) else []
        for point, key in zip(manifest.points, manifest.keys, strict=True)
    ]


def _of_point(point: Point, key: str) -> Iterator[dict[str, float]]:
    setup = point.setup
    for block in stored_outcomes(point, StoreEntry("allocations", key)):
        drops = range(block[0]["drop"], block[-1]["drop"] + 1)
        channels = ensure_channels(setup.channel_model, drops) if need_allocations(setup) else None
        for index, outcome in enumerate(block):
            name_classes(outcome, point.config.demand)
            yield own_metrics(setup, outcome, channels, index)
