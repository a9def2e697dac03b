"""The disjunctive form of minimums, on which the bounds work.

The bonus for a minimum is a step in a user's utility. So each user with a minimum appears twice: as
itself without the bonus, and as a *copy* that earns the bonus and may not get less than the
minimum. At most one of the two is served. Copies and their links come after all others.
"""

import numpy as np

from ...arrays import Floats
from ...objective import MET_TOLERANCE_MBPS
from .network import Network

BY_USER = ("row", "demand_mbps", "fairness_factor", "worth", "min_rate_mbps", "bonus_mbps")


def with_copies(net: Network) -> Network:
    if not net.has_minimums:
        return net
    has_copy = net.bonus_mbps > 0
    original = np.append(net.original, np.flatnonzero(has_copy))
    links = np.append(np.arange(len(net.ap)), np.flatnonzero(has_copy[net.user]))
    counts = np.diff(net.first)[original]
    return net._replace(
        n_users=len(original),
        original=original,
        reserved_mbps=np.append(
            net.reserved_mbps, net.min_rate_mbps[has_copy] - MET_TOLERANCE_MBPS
        ),
        first=np.append(0, np.cumsum(counts)),
        user=np.repeat(np.arange(len(original)), counts),
        ap=net.ap[links],
        per_ru_mbps=net.per_ru_mbps[links],
        **{name: getattr(net, name)[original] for name in BY_USER},
    )


def count_originals(net: Network) -> int:
    return int(np.count_nonzero(net.reserved_mbps == 0))


def on_original_links(net: Network, amount: Floats) -> Floats:
    """(links,) amounts, with those of a copy's links added to its original's."""
    shift = net.first[net.original] - net.first[:-1]
    return np.asarray(np.bincount(np.arange(len(amount)) + shift[net.user], amount), float)
