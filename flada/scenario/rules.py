"""From drawn channels to the problem that an allocator is given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..channel import mcs
from ..channel.airtime import airtime_shares
from ..channel.capacity import EFFICIENCIES
from ..channel.mac import BACKOFF_US, LONGEST_PPDU_US, Exchange, bits_per_symbol, exchange
from ..limits import MIN_RATE_MBPS
from ..problem import Problem, with_channel, with_checked_channel, with_priorities
from .channels import Channels
from .links import Radio
from .priorities import Priorities, warn_of_minimums_above_demands
from .settings import Mac, Mcs
from .site import Site


@dataclass(frozen=True, eq=False)
class Rules:
    """What all problems of a scenario share."""

    site: Site
    radio: Radio
    user_names: tuple[str, ...]
    priorities: Priorities
    rate_models: dict[str, str]  # by technology
    mcs: Mcs
    mac: Mac
    beta: float
    gamma: float
    aggregation: bool
    fairness: str
    objective: str
    divisible: bool
    lamps_per_user: int

    def problem(self, channels: Channels, index: int = 0, step: int = 0) -> Problem:
        """Of a batch's drop at one step; absent users have no links."""
        per_ru_mbps = self.rates_per_ru_mbps(channels.sinr_db[index, step])
        problem = with_checked_channel(self._blank, per_ru_mbps, channels.demand_mbps[index])
        priorities = self.priorities.of(channels.user_class[index])
        if "min_rate_mbps" in priorities:
            warn_of_minimums_above_demands(priorities["min_rate_mbps"], problem.demand_mbps)
        return with_priorities(problem, priorities)

    def problem_of_those_present(self, channels: Channels, index: int, step: int) -> Problem:
        """The same, where absent users also want nothing."""
        problem = self.problem(channels, index, step)
        present = ~np.isnan(channels.position_m[index, step, :, 0])
        return with_channel(problem, problem.rate_per_ru_mbps, problem.demand_mbps * present)

    def user_columns(self, problem: Problem) -> dict[str, Floats]:
        """Of one of its problems, the (users,) demands and any weights and minimums, by name."""
        return {name: getattr(problem, name) for name in ("demand_mbps", *self.priorities.names)}

    @cached_property
    def _blank(self) -> Problem:
        """All but what a drop draws, checked once."""
        return Problem(
            rate_per_ru_mbps=np.zeros((len(self.user_names), len(self.site.names))),
            demand_mbps=np.zeros(len(self.user_names)),
            resource_units=self.site.resource_units,
            backhaul_mbps=self.site.backhaul_mbps,
            technology=self.site.technology,
            beta=self.beta,
            gamma=self.gamma,
            aggregation=self.aggregation,
            fairness=self.fairness,
            user_names=self.user_names,
            ap_names=self.site.names,
            objective=self.objective,
            divisible=self.divisible,
            lamps_per_user=self.lamps_per_user,
        )

    def rates_per_ru_mbps(self, sinr_db: Floats) -> Floats:
        """(..., APs) from the SINR of each."""
        rate_mbps = self.unshared_rates_mbps(sinr_db) * self.airtime
        return np.where(rate_mbps < MIN_RATE_MBPS, 0.0, rate_mbps)

    def unshared_rates_mbps(self, sinr_db: Floats) -> Floats:
        """(..., APs) of a resource unit, if no AP had to take turns."""
        site = self.site
        alone_mbps = self._by_schemes_mbps(sinr_db)
        for technology, model in self.rate_models.items():
            if model in EFFICIENCIES:
                aps = site.aps_of(technology)
                per_ru_mhz = site.bandwidth_mhz[aps] / np.maximum(site.resource_units[aps], 1)
                efficiency = site.streams[aps] * EFFICIENCIES[model](sinr_db[..., aps])
                alone_mbps[..., aps] = per_ru_mhz * efficiency
        return alone_mbps

    @cached_property
    def uses_schemes(self) -> Bools:
        """(APs,) whose rates come from the table of schemes."""
        return np.array([self.rate_models[kind] == "mcs" for kind in self.site.technology])

    @cached_property
    def is_timed(self) -> Bools:
        """(APs,) that send with the timing of 802.11ax."""
        return self.uses_schemes & (self.mac.model == "ax")

    def symbol_bits(self, sinr_db: Floats, ap: Ints) -> Floats:
        """What a symbol carries on links with these SINRs and APs; 0 where the AP is not timed.

        An AP with fewer RUs than the standard gives its width uses that share of the tones.
        """
        site = self.site
        efficiency = np.array([0.0, *self.mcs.efficiency_bit_per_s_hz])
        by_scheme = np.zeros((len(site.names), len(efficiency)))
        for timed in np.flatnonzero(self.is_timed):
            width_mhz = float(site.bandwidth_mhz[timed])
            share = min(1.0, site.resource_units[timed] / mcs.resource_units(width_mhz))
            by_scheme[timed] = share * bits_per_symbol(efficiency, width_mhz, site.streams[timed])
        return by_scheme[ap, np.searchsorted(self.mcs.lowest_sinr_db, sinr_db, "right")]

    def _by_schemes_mbps(self, sinr_db: Floats) -> Floats:
        table = self.mcs
        if self.mac.model == "ax":
            schemes = np.searchsorted(table.lowest_sinr_db, sinr_db, "right")
            return np.asarray(self._goodputs_mbps[np.arange(len(self.site.names)), schemes])
        symbol_rate_mhz = mcs.SYMBOL_RATE_MHZ[table.symbol_rate]
        return self.site.streams * mcs.rate_per_ru_mbps(
            sinr_db, symbol_rate_mhz, table.lowest_sinr_db, table.efficiency_bit_per_s_hz
        )

    @cached_property
    def airtime(self) -> Floats:
        """(APs,) what carrier sense leaves each of the time that it would send alone."""
        shares = np.ones(len(self.site.names))
        if (defers := self.radio.defers) is not None:
            shares[self.site.is_wifi] = airtime_shares(defers, self.intensity, self.radio.places_m)
        return shares

    @cached_property
    def intensity(self) -> Floats:
        """(WiFi APs,) the length of each one's turn, over the mean backoff."""
        return np.array([self._turn_us(ap) for ap in self.site.aps_of("wifi")]) / BACKOFF_US

    def _turn_us(self, ap: int) -> float:
        """How long an AP holds the channel, at its fastest scheme."""
        is_timed = self.is_timed[self.site.is_wifi].all()
        if not is_timed or not self.mcs.efficiency_bit_per_s_hz:
            return LONGEST_PPDU_US
        exchanges = self._exchanges(ap)
        return float(exchanges.busy_us[exchanges.goodput_mbps.argmax()])

    def _exchanges(self, ap: int) -> Exchange:
        """For each scheme."""
        mac = self.mac
        width_mhz, streams = self.site.bandwidth_mhz[ap], self.site.streams[ap]
        efficiency = np.array(self.mcs.efficiency_bit_per_s_hz)
        return exchange(
            efficiency, width_mhz, mac.guard_ns, mac.payload_bytes, mac.block_ack_window, streams
        )

    @cached_property
    def _goodputs_mbps(self) -> Floats:
        """(APs, 1 + schemes) of a resource unit, as its share of the airtime; first, no link."""
        site = self.site
        per_ru_mbps = np.zeros((len(site.names), 1 + len(self.mcs.efficiency_bit_per_s_hz)))
        radios = np.column_stack([site.bandwidth_mhz, site.streams])
        for width_mhz, streams in np.unique(radios[self.uses_schemes], axis=0).tolist():
            aps = np.flatnonzero((site.bandwidth_mhz == width_mhz) & (site.streams == streams))
            units = np.maximum(site.resource_units[aps], mcs.resource_units(width_mhz))
            per_ru_mbps[aps, 1:] = self._exchanges(aps[0]).goodput_mbps / units[:, None]
        return per_ru_mbps
