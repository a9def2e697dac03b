"""The state of a surrogate before any AP hangs in it."""

import numpy as np

from ...arrays import Bools, Floats
from ...scenario.setup import Setup
from .signals import Signals
from .state import FLOW, KNAPSACK, NONE, SCALARS, SPOT, USER, SurrogateState

# These allocators do not spread users over the APs. All others are taken to.
BY_SIGNAL = ("strongest-signal", "hysteresis")


def empty_state(
    full_setup: Setup, signals: Signals, demand_mbps: Floats, coupling: Floats
) -> SurrogateState:
    site = full_setup.site
    rules = full_setup.rules
    drops, users_a_drop = demand_mbps.shape
    links = signals.links[signals.links["user"] < demand_mbps.size]
    spots = np.zeros(len(site.names), SPOT)
    spots["channel"] = NONE
    spots["is_wifi"] = site.is_wifi
    spots["first_link"] = np.searchsorted(links["spot"], np.arange(len(spots)))
    spots["stop_link"] = np.append(spots["first_link"][1:], len(links))
    spots["noise"] = site.bandwidth_mhz
    spots["airtime"] = 1.0
    spots["units"] = site.resource_units
    spots["backhaul_mbps"] = site.backhaul_mbps
    works = (site.resource_units > 0) & (site.backhaul_mbps > 0)
    users = np.zeros(demand_mbps.size, USER)
    users["drop"] = np.repeat(np.arange(drops), users_a_drop)
    users["first_link"] = NONE
    scalars = np.zeros(1, SCALARS)
    scalars["whole_units"] = not rules.divisible
    scalars["serves_everyone"] = rules.gamma > 0 or rules.objective == "proportional"
    scalars["two_lamps"] = rules.lamps_per_user > 1
    by_signal = full_setup.method.algorithm in BY_SIGNAL
    scalars["by_signal"] = by_signal
    aggregates = rules.aggregation and rules.beta > 0.5 and not by_signal
    scalars["beta"] = rules.beta if aggregates else 0.0
    return SurrogateState(
        links=links,
        spots=spots,
        users=users,
        flows=np.zeros(2 * len(users) + 2, FLOW),
        earlier_flows=np.zeros(2 * len(users), FLOW),
        knapsacks=np.zeros((drops, len(spots)), KNAPSACK),
        lowest_sinr=signals.lowest_sinr,
        ru_mbps=signals.ru_mbps * works[:, None],
        hears=_hears(full_setup),
        coupling=coupling,
        reached=np.zeros(len(users), np.int64),
        scalars=scalars,
    )


def _hears(full_setup: Setup) -> Bools:
    radio = full_setup.rules.radio
    if radio.carrier_sense_dbm is None or not len(radio.aps.channel):
        return np.zeros((len(radio.aps.channel),) * 2, bool)
    return radio.would_hear(radio.carrier_sense_dbm)
