"""Cutting planes that stop the LP from reaching a pair's lowest rate only on average.

The LP may give a user a small WiFi half in one column and a large one in another. But a WiFi half
that carries under t needs a LiFi half that carries the rest of the pair's total F:

    (WiFi halves with a flow under t) - (LiFi halves with a flow of F - t or more) <= 0
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..common.network import Network
from ..common.rate_limits import lowest_rate_mbps
from .domain import Domain, FractionalSolution, with_limit
from .params import BRANCHING

MARGIN_MBPS = 1e-4


class Half(NamedTuple):
    flow_mbps: float
    share: float
    is_full: bool  # its resource units can carry no more


def add_cuts(net: Network, domain: Domain, solution: FractionalSolution) -> Domain | None:
    """The domain with each user's most violated cut; None if the LP violates none."""
    halves: dict[int, tuple[list[Half], list[Half]]] = defaultdict(lambda: ([], []))
    members = zip(solution.members.tolist(), solution.member_share.tolist(), strict=True)
    for (_, role, units, flow), share in members:
        link = role // 2
        if role % 2:
            half = Half(flow, share, flow > units * net.per_ru_mbps[link] - MARGIN_MBPS)
            halves[int(net.user[link])][0 if net.is_wifi[net.ap[link]] else 1].append(half)
    tighter, on_wifi = None, net.is_wifi[net.ap]
    for user, (wifi, lifi) in halves.items():
        lowest = lowest_rate_mbps(net, domain.low, user) / net.beta
        threshold = _most_violated(wifi, lifi, lowest)
        if threshold is not None:
            counted = np.zeros(len(domain.most), np.int8)
            counted[1::2] = np.where(on_wifi, 1, -1) * (net.user == user)
            tighter = with_limit(tighter or domain, counted, 0.0, (threshold, lowest - threshold))
    return tighter


def _most_violated(wifi: list[Half], lifi: list[Half], min_mbps: float) -> float | None:
    worst, threshold = BRANCHING.least_violation, None
    for small in wifi:
        short = [h for h in lifi if small.flow_mbps + h.flow_mbps < min_mbps - 10 * MARGIN_MBPS]
        if not short:
            continue
        enough = sum(h.share for h in lifi) - sum(h.share for h in short)
        violation = sum(h.share for h in wifi if h.flow_mbps <= small.flow_mbps) - enough
        if violation > worst:
            # Set the threshold by the half that cannot slip past it without another unit.
            partner = max(short)
            low, high = small.flow_mbps + MARGIN_MBPS, min_mbps - partner.flow_mbps - MARGIN_MBPS
            worst = violation
            threshold = high if partner.is_full else low if small.is_full else (low + high) / 2
    return threshold


def drop_idle_cuts(domain: Domain, duals: Floats) -> tuple[Domain, Floats]:
    """Forget cuts whose dual is 0. Unlike a branch's row, a cut has finite edges."""
    first = len(duals) - len(domain.limit)
    keep = np.isinf(domain.edge_mbps[:, 0]) | (duals[first:] > 1e-3)
    leaner = domain._replace(
        counted=domain.counted[keep],
        counted_copies=domain.counted_copies[keep],
        edge_mbps=domain.edge_mbps[keep],
        limit=domain.limit[keep],
    )
    return leaner, np.concatenate([duals[:first], duals[first:][keep]])
