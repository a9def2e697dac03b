"""What a node of the tree allows, and the fractional solution of its LP.

A *role* is one of the two uses of a link: 2·link alone, and 2·link + 1 beside other links of its
user. A column is a list of *members*, each a role with its units and flow.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints, Records
from ..common.network import Network, serves_all
from ..kernels.jit import record

Signs = NDArray[np.int8]
MEMBER = record("column role units", "flow_mbps")


class Domain(NamedTuple):
    """The allocations that a node of the search tree stands for."""

    low: float  # the level T lies from here
    high: float  # to here
    fewest: Ints  # (roles,) resource units, if the role is used
    most: Ints  # (roles,) 0 forbids the role
    optional: Ints  # (users,) 1 if the user may go unserved
    # Further rows, counted · roles <= limit. A role counts +1 while its flow is under the
    # row's first edge, or -1 once its flow reaches the second. A copy counts its entry in
    # `counted_copies` whenever it is served.
    counted: Signs  # (limits, roles)
    counted_copies: Floats  # (limits, users)
    edge_mbps: Floats  # (limits, 2)
    limit: Floats  # (limits,)


def root_domain(net: Network, low: float, high: float) -> Domain:
    most = np.repeat(net.units[net.ap], 2)
    most[1::2] *= net.aggregation
    optional = np.where(net.reserved_mbps > 0, 1, int(not serves_all(net)))
    counted = np.zeros((0, len(most)), np.int8), np.zeros((0, net.n_users))
    limits = *counted, np.zeros((0, 2)), np.zeros(0)
    return Domain(float(low), float(high), np.ones_like(most), most, optional, *limits)


def with_limit(
    domain: Domain, counted: Signs, limit: float, edge_mbps: tuple[float, float] = (np.inf, -np.inf)
) -> Domain:
    """The domain with one more row. By default, roles count whatever their flow."""
    return domain._replace(
        counted=np.vstack([domain.counted, counted]),
        counted_copies=np.vstack([domain.counted_copies, np.zeros(len(domain.optional))]),
        edge_mbps=np.vstack([domain.edge_mbps, edge_mbps]),
        limit=np.append(domain.limit, limit),
    )


def with_limit_on_copies(domain: Domain, counted_copies: Floats, limit: float) -> Domain:
    tighter = with_limit(domain, np.zeros(len(domain.most), np.int8), limit)
    tighter.counted_copies[-1] = counted_copies
    return tighter


class FractionalSolution:
    """The members of the LP's columns, and their (roles,) totals by the columns' shares.

    `served` says for the (users,) how far each is served, and not its copy or its original.
    """

    def __init__(self, net: Network, members: Records, share: Floats, served: Floats) -> None:
        self.served = served
        self.members, self.member_share = members[share > 1e-6], share[share > 1e-6]
        self.share, self.units, self.flow_mbps = (
            np.bincount(self.members["role"], self.member_share * amount, 2 * len(net.ap))
            for amount in (1.0, self.members["units"], self.members["flow_mbps"])
        )

    def likely(self, amount: np.ndarray) -> Floats:
        """(links,) the mean of `units` or `flow_mbps` on roles that are more than half in use."""
        mean = np.where(self.share > 0.501, amount / np.maximum(self.share, 0.5), 0.0)
        return mean[0::2] + mean[1::2]
