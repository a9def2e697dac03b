"""Users' weights and minimums, from their classes or from the file that lists them."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..errors import warn_once
from ..files.problems import USER_CHECKS
from ..files.text import located
from ..models.demand import DemandModel, MixedDemand
from ..problem import USER_DEFAULTS, unless_usual
from .inputs import Inputs
from .measurements.users import load_users
from .settings import Config


@dataclass(frozen=True, eq=False)
class Priorities:
    """Both are keyed by "weight" and "min_rate_mbps", and leave out what nobody has set."""

    by_class: dict[str, Floats]  # (classes,)
    by_user: dict[str, Floats]  # (users,)

    @property
    def names(self) -> list[str]:
        """Those that are set. They are the same in every drop, whichever classes it draws."""
        return [name for name in USER_DEFAULTS if name in self.by_class or name in self.by_user]

    def of(self, user_class: Ints) -> dict[str, Floats]:
        """(users,) values for users of these (users,) classes."""
        return {name: values[user_class] for name, values in self.by_class.items()} | self.by_user


def read_priorities(config: Config, demand: DemandModel, inputs: Inputs) -> Priorities:
    """A column of the file replaces the classes' values."""
    room = config.room
    by_user = {}
    if room.users_file:
        by_user = load_users(inputs, room.users_file, room.size_m, room.device_height_m).priorities
    by_class = unless_usual(_of_classes(config))
    if by_class and config.demand.model == "mix" and not isinstance(demand, MixedDemand):
        source = "demand.function" if config.demand.function else room.users_file
        warn_once(
            f"the weights and minimums of demand.classes have no effect, since {source} gives "
            "the demands, and so users have no classes"
        )
    if not isinstance(demand, MixedDemand):
        by_class = {}
    for name in by_class.keys() & by_user.keys():
        warn_once(f"the {name} of demand.classes has no effect, since {room.users_file} gives it")
        del by_class[name]
    priorities = Priorities(by_class, unless_usual(by_user))
    if config.objective == "guarantees" and "min_rate_mbps" not in priorities.names:
        warn_once(
            "objective is guarantees, but no user has a minimum; set min_rate_mbps in "
            "demand.classes or in room.users_file, or choose demand=guaranteed"
        )
    if "min_rate_mbps" in by_class and isinstance(demand, MixedDemand):
        _warn_of_minimums_out_of_reach(config, demand, by_class["min_rate_mbps"])
    return priorities


def warn_of_minimums_above_demands(min_rate_mbps: Floats, demand_mbps: Floats) -> None:
    if ((min_rate_mbps > demand_mbps) & (demand_mbps > 0)).any():
        warn_once(
            "some users' min_rate_mbps is above their demand, so it counts as met once they get "
            "their demand; raise the demand or lower the minimum"
        )


def _warn_of_minimums_out_of_reach(config: Config, demand: MixedDemand, minimums: Floats) -> None:
    """Of these (classes,) minimums, whatever the network carries."""
    rates_mbps = np.array(demand.rates_mbps)
    warn_of_minimums_above_demands(minimums, rates_mbps)
    if config.gamma > 0 and config.fairness == "rate" and rates_mbps.any():
        cap_mbps = rates_mbps[rates_mbps > 0].min() / config.gamma
        if (np.minimum(minimums, rates_mbps) > cap_mbps).any():
            warn_once(
                f"at gamma = {config.gamma:g}, the class with the smallest demand caps every rate "
                f"at {cap_mbps:g} Mbit/s, which is under another class's minimum; set gamma=0 or "
                "fairness=satisfaction"
            )


def _of_classes(config: Config) -> dict[str, Floats]:
    values: dict[str, list[float]] = {name: [] for name in USER_DEFAULTS}
    for index, application in enumerate(config.demand.classes):
        for name, check in USER_CHECKS.items():
            with located(f"demand.classes[{index}].{name}"):
                values[name].append(check(getattr(application, name)))
    return {name: np.array(own, float) for name, own in values.items()}
