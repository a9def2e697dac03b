"""What there is to branch on where users have minimums."""

import numpy as np

from ...arrays import Bools, Floats
from ..common.network import Network
from .domain import Domain, with_limit_on_copies

JUST_UNDER = 1 - 1e-9


def classes_of_copies(net: Network) -> Floats:
    """(classes, users) ones for the copies of each bonus, highest first, and then for all."""
    copies = np.flatnonzero(net.reserved_mbps)
    if not len(copies):
        return np.zeros((0, net.n_users))
    ratios = net.bonus_mbps[copies] / net.bonus_mbps[copies].min()
    same = np.unique(ratios.round(9), return_inverse=True)[1]
    members = [same == each for each in np.flatnonzero(np.bincount(same) > 1)[::-1]]
    classes = np.zeros((1 + len(members), net.n_users))
    classes[:, copies] = [*members, np.ones(len(copies))]
    return classes


def by_count_of_copies(domain: Domain, members: Floats, count: float) -> list[Domain]:
    """With this count rounded down, and up; none if an artificial variable makes the fraction."""
    sides = [(members, np.floor(count)), (-members, -np.ceil(count))]
    for counted, limit in sides:
        if ((domain.counted_copies == counted).all(axis=1) & (domain.limit <= limit)).any():
            return []
    return [with_limit_on_copies(domain, *side) for side in sides]


def with_bonus_limit(net: Network, domain: Domain, most_bonus_mbps: float) -> Domain:
    largest_mbps = float(net.bonus_mbps.max())
    counted = (net.reserved_mbps > 0) * net.bonus_mbps / largest_mbps
    return with_limit_on_copies(domain, counted, most_bonus_mbps / largest_mbps)


def needed_levels(net: Network) -> Floats:
    """(users,) the lowest level that allows each copy its minimum; 0 for the others."""
    return net.reserved_mbps / net.fairness_factor


def level_to_split_at(net: Network, low: float, high: float, among: Bools | bool) -> float | None:
    """Just under the median level that these (users,) copies need, of those within the interval.

    So the lower part excludes those copies, and the upper part has their lowest rates.
    """
    levels = JUST_UNDER * needed_levels(net)
    inside = np.sort(levels[among & (levels > low) & (levels < high)])
    return float(inside[len(inside) // 2]) if len(inside) else None
