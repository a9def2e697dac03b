"""The kinds of problem that are hardest to prove, drawn afresh."""

from collections.abc import Iterator
from typing import NamedTuple

from common import FRESH_SEED

import flada
import flada_pipeline


class Kind(NamedTuple):
    overrides: tuple[str, ...]
    gammas: tuple[float, ...]
    limit_s: float


CORNER = "[{name: corner, outline_m: [[0, 0], [5.5, 0], [5.5, 5], [0, 5]], users: 30}]"
WIDE_CHANNELS = (
    "ap.wifi.resource_units=74",
    "ap.lifi.resource_units=37",
    "ap.wifi.backhaul_mbps=1000",
    "ap.lifi.backhaul_mbps=1000",
    "demand=gamma",
    "demand.mean_mbps=250",
    "demand.shape=1.3",
    "demand.range_mbps=[50,1000]",
    "fairness=satisfaction",
)
KINDS = {
    "hall": Kind(("room=large",), (0.1, 0.5, 0.9), 1),
    "hall-shared": Kind(("room=large", "channel=shared"), (0.1, 0.5, 0.9), 1),
    "classroom": Kind(("room.users=60", "demand.mean_mbps=20"), (0.5, 0.7, 0.9), 10),
    "crowded": Kind(("room=large", f"room.zones={CORNER}"), (0.5, 0.7, 0.9), 10),
    "equal": Kind(("room=large",), (1.0,), 10),
    "lossless": Kind(("room=large", "beta=1"), (0.5, 0.7, 0.9), 10),
    "wide": Kind(("room=large", *WIDE_CHANNELS), (0.5, 0.7, 0.9), 10),
    "floor-300": Kind(("room.size_m=[30,25,3]", "room.users=300"), (0.9,), 60),
    "floor-1000": Kind(("room.size_m=[50,50,3]", "room.users=1000"), (0.9,), 60),
}


def problems_of(kind: Kind, drops: int, seed: int = FRESH_SEED) -> Iterator[flada.Problem]:
    """So many for each γ."""
    for gamma in kind.gammas:
        scenario = flada_pipeline.load_scenario(f"seed={seed}", f"gamma={gamma}", *kind.overrides)
        yield from map(scenario.problem, range(drops))
