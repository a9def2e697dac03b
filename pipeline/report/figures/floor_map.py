"""SINR and rate all over a floor, for a flat device without blockage, shadowing or fading."""

from dataclasses import dataclass

import numpy as np

from flada.arrays import Bools, Floats, Ints
from flada.problem import TECHNOLOGIES, lone_rates_mbps
from flada.scenario.setup import Setup

from ..floor_cells import cells_of


@dataclass(frozen=True)
class Best:
    """One technology's strongest AP at each of (y, x) cells."""

    ap: Ints  # in the site
    sinr_db: Floats  # NaN without a signal, or off the floor
    rate_mbps: Floats  # the most that any of its APs could give a lone user; NaN off the floor


@dataclass(frozen=True)
class FloorMap:
    x_m: Floats  # of the cells' centres
    y_m: Floats
    is_open: Bools  # (y, x) whether a user could stand there
    best: dict[str, Best]  # by technology, of those that the site has

    @property
    def rate_mbps(self) -> Floats:
        return np.asarray(np.max([best.rate_mbps for best in self.best.values()], axis=0))

    @property
    def coverage(self) -> dict[str, float]:
        """The share of the open space where each technology carries anything."""
        cells = max(1, self.is_open.sum())
        return {kind: float((best.rate_mbps > 0).sum() / cells) for kind, best in self.best.items()}


def floor_map(setup: Setup) -> FloorMap:
    model = setup.channel_model
    site = setup.site
    x_m, y_m, grid_m, is_open = cells_of(setup)
    sinr_db = np.array([model.plain_sinr_db(row) for row in grid_m])
    per_ru_mbps = setup.rules.rates_per_ru_mbps(sinr_db)
    rate_mbps = lone_rates_mbps(per_ru_mbps, site.resource_units, site.backhaul_mbps)
    best = {}
    for kind in (kind for kind in TECHNOLOGIES if kind in site.technology):
        aps = site.aps_of(kind)
        best_db = sinr_db[..., aps].max(axis=-1)
        best[kind] = Best(
            ap=aps[sinr_db[..., aps].argmax(axis=-1)],
            sinr_db=np.where(is_open & np.isfinite(best_db), best_db, np.nan),
            rate_mbps=np.where(is_open, rate_mbps[..., aps].max(axis=-1), np.nan),
        )
    return FloorMap(x_m, y_m, is_open, best)
