"""From the settings of demand to its model."""

from ..errors import InputError, warn_once
from ..files.problems import checked_rate
from ..files.text import located
from ..limits import MAX_RATE_MBPS, MIN_RATE_MBPS
from ..models.demand import DemandModel, FixedDemand, GammaDemand, MixedDemand, PoissonDemand
from .settings import Demand


def demand_of(demand: Demand) -> DemandModel:
    rates_mbps = []
    for index, application in enumerate(demand.classes):
        with located(f"demand.classes[{index}].rate_mbps"):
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
    return MixedDemand(tuple(rates_mbps), tuple(each.share for each in demand.classes))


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
