"""The network as queues see it: each user's links at each step, and the limits of each AP."""

from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...channel.mac import Timing, timing_of
from ...scenario.rules import Rules
from .service import Service

NONE = -1  # no AP, link or frame


class Network(NamedTuple):
    """Arrays by link are (steps, users, interfaces), and hold anything where `ap` is NONE."""

    ap: Ints  # NONE unless the link carries
    flow_mbps: Floats  # by which its user's frames are split
    radio_mbps: Floats  # on its AP's whole channel
    airtime_share: Floats  # the share of its AP's RUs
    backhaul_share: Floats  # its flow, as a share of its AP's
    efficiency: Floats  # (steps, users) β where a user has several links, else 1
    backhaul_mbps: Floats  # (APs,)
    is_timed: Bools  # (APs,) that send with their timing, and not at the plain rate
    hears: Bools  # (APs, APs) that take turns
    timings: list[Timing]  # (APs,)


def network_of(rules: Rules, sinr_db: Floats, service: Service) -> Network:
    """With the drop's (steps, users, APs) SINR."""
    sinr_db = sinr_db[service.channel_step]
    site, mac = rules.site, rules.mac
    timings = [
        timing_of(mac.guard_ns, mac.payload_bytes, mac.block_ack_window, streams)
        for streams in site.streams.tolist()
    ]
    symbol_us = np.array([timing.symbol_us for timing in timings])
    ap = np.maximum(service.ap, 0)
    plain_mbps = rules.unshared_rates_mbps(sinr_db) * site.resource_units
    radio_mbps = np.where(
        rules.is_timed[ap],
        rules.symbol_bits(np.take_along_axis(sinr_db, ap, axis=2), ap) / symbol_us[ap],
        np.take_along_axis(plain_mbps, ap, axis=2),
    )
    # Within the solvers' tolerance, a link that can carry nothing may have a flow.
    can_carry = (radio_mbps > 0) & (site.backhaul_mbps[ap] > 0) & (service.rate_mbps > 0)[..., None]
    flow_mbps = np.where(can_carry, service.flow_mbps, 0.0)
    user_mbps = service.flow_mbps.sum(axis=2)
    steps = np.arange(len(ap))[:, None, None]
    ap_mbps = np.zeros((len(ap), len(site.names)))
    np.add.at(ap_mbps, (steps, ap), flow_mbps)
    hears = np.zeros((len(site.names), len(site.names)), bool)
    if rules.radio.defers is not None:
        hears[np.ix_(site.is_wifi, site.is_wifi)] = rules.radio.defers
    return Network(
        ap=np.where(flow_mbps > 0, ap, NONE),
        flow_mbps=flow_mbps,
        radio_mbps=radio_mbps,
        airtime_share=_share(service.units, site.resource_units[ap]),
        backhaul_share=_share(flow_mbps, ap_mbps[steps, ap]),
        efficiency=np.where(flow_mbps.any(axis=2), _share(service.rate_mbps, user_mbps), 1.0),
        backhaul_mbps=site.backhaul_mbps,
        is_timed=rules.is_timed,
        hears=hears,
        timings=timings,
    )


def _share(part: Floats, whole: Floats | Ints) -> Floats:
    return np.asarray(part / np.where(whole > 0, whole, np.inf))
