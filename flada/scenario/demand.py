"""From the settings of demand to its model."""

import numpy as np

from ..errors import InputError, warn_once
from ..files.document import known_keys
from ..files.problems import checked_rate
from ..files.text import Vocabulary, located
from ..limits import MAX_RATE_MBPS, MIN_RATE_MBPS
from ..models.demand import DemandModel, FixedDemand, GammaDemand, MixedDemand, PoissonDemand
from .settings import Demand, Zone


def demand_of(demand: Demand, zones: list[Zone], traced_mbps: dict[int, float]) -> DemandModel:
    """`traced_mbps` has the mean rates of the classes whose traffic is a trace."""
    rates_mbps = []
    for index, application in enumerate(demand.classes):
        key = f"demand.classes[{index}].rate_mbps"
        if index in traced_mbps:
            rates_mbps.append(traced_mbps[index])
            if application.rate_mbps is not None:
                warn_once(f"{key} has no effect, since a trace gives that class's demand")
            continue
        with located(key):
            if application.rate_mbps is None:
                raise InputError("missing")
            rates_mbps.append(checked_rate(application.rate_mbps))
    if demand.model == "poisson":
        return PoissonDemand(demand.mean_mbps)
    if demand.model == "fixed":
        return FixedDemand(demand.mean_mbps)
    if demand.model == "gamma":
        return _gamma_demand(demand)
    if not rates_mbps:
        raise InputError("demand.classes is empty; a mix needs at least one class")
    shares = np.tile([each.share for each in demand.classes], (len(zones) + 1, 1))
    for index, zone in enumerate(zones):
        if zone.class_shares:
            with located(f"room.zones[{index}].class_shares"):
                shares[index] = _own_shares(zone.class_shares, class_names(demand))
    return MixedDemand(tuple(rates_mbps), shares)


def _own_shares(given: dict[str, float], names: list[str]) -> list[float]:
    shares = known_keys(given, Vocabulary("class", names))
    for name in shares:
        if names.count(name) > 1:
            raise InputError(f"several of demand.classes are named {name!r}; rename all but one")
    if not any(shares.values()):
        raise InputError("all shares are 0; allowed: at least one above 0")
    return [shares.get(name, 0.0) for name in names]


def _gamma_demand(demand: Demand) -> GammaDemand:
    lowest_mbps, highest_mbps = demand.range_mbps or (0.0, MAX_RATE_MBPS)
    lowest_mbps = max(lowest_mbps, MIN_RATE_MBPS)
    if lowest_mbps > highest_mbps:
        raise InputError(
            f"demand.range_mbps is {demand.range_mbps}; allowed: the lowest demand, "
            f"and then a highest of at least that and {MIN_RATE_MBPS:g}"
        )
    if not lowest_mbps <= demand.mean_mbps <= highest_mbps:
        warn_once(
            f"demand.mean_mbps is {demand.mean_mbps:g}, outside demand.range_mbps, "
            "so users will not have that mean"
        )
    return GammaDemand(demand.mean_mbps, demand.shape, lowest_mbps, highest_mbps)


def class_names(demand: Demand) -> list[str]:
    return [each.name or f"class-{index}" for index, each in enumerate(demand.classes)]
