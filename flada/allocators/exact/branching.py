"""Branching: splitting a domain in two, so that the LP's fractional solution lies in neither."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..common.copies import count_originals, on_original_links
from ..common.network import Network
from .cuts import add_cuts
from .domain import Domain, FractionalSolution, Signs, with_limit
from .minimums import by_count_of_copies, classes_of_copies, level_to_split_at
from .params import BRANCHING, KindParams

INTEGRAL = 1e-4  # closer than this to a whole number counts as whole


class Candidate(NamedTuple):
    """A quantity that should be whole and is not."""

    rule: str
    which: int
    fraction: float
    children: Callable[[], list[Domain]]  # rounded down, rounded up
    # Until it is tried, it is judged by its family's record, times its weight.
    family: str
    weight: float = 1.0


class RoundedSolution(NamedTuple):
    """On the network without copies."""

    units: Floats  # (links,)
    flow_mbps: Floats  # (links,)
    reserved: Bools  # (users,) whose minimums are met
    levels: tuple[float, float]


class Brancher:
    """Branches on the level T, on minimums, on counts of users, or on a user's links or units.

    Counts matter where users are interchangeable: forbidding a link to one only hands it to the
    next.
    """

    def __init__(self, net: Network, params: KindParams) -> None:
        self.net = net
        self.params = params
        self.user: Ints = np.repeat(net.user, 2)
        ap, paired = np.repeat(net.ap, 2), np.arange(2 * len(net.ap)) % 2 == 1
        self.paired, self.wifi = paired, net.is_wifi[ap]
        on_ap = ap == np.arange(len(net.units))[:, None]
        groups = [paired & self.wifi, ~paired & self.wifi, on_ap & ~paired, on_ap & paired]
        self.counts: Signs = np.vstack(groups).astype(np.int8)
        self.original = net.original[self.user]
        self.originals = count_originals(net)
        self.classes = classes_of_copies(net)

    def candidates(self, domain: Domain, solution: FractionalSolution) -> list[Candidate]:
        counts = self.counts @ solution.share
        return [
            *_fractional("minimum", self._copy_shares(solution), partial(self._by_copy, domain)),
            *_fractional("count", counts, lambda row: self._by_count(domain, row, counts[row])),
            *_fractional("pair", self._pair_shares(solution), partial(self._by_pair, domain)),
            *_fractional("role", self._role_shares(solution), partial(self._by_role, domain)),
        ]

    def cut(self, domain: Domain, solution: FractionalSolution) -> Domain | None:
        """The domain with cuts that the LP's solution violates, if there are any."""
        return add_cuts(self.net, domain, solution)

    def by_minimums(self, domain: Domain, solution: FractionalSolution) -> list[Domain]:
        """Split at a level that minimums need, or on how many of a class are met.

        These gain so much that they come before all cuts and other branches.
        """
        is_served = solution.served > INTEGRAL
        if level := level_to_split_at(self.net, domain.low, domain.high, is_served):
            return [domain._replace(high=level), domain._replace(low=level)]
        for members, count in zip(self.classes, self.classes @ solution.served, strict=True):
            if abs(count - round(count)) > INTEGRAL and (
                parts := by_count_of_copies(domain, members, count)
            ):
                return parts
        return []

    def by_wide_interval(
        self, domain: Domain, solution: FractionalSolution, gap_mbps: float
    ) -> list[Domain]:
        """Two parts of the interval of T, if its width explains much of the gap."""
        level, unfair_mbps = self._level(domain, solution)
        # Close to a proof, many thin intervals would each need the same tree.
        is_early = gap_mbps > BRANCHING.near_proof * solution.flow_mbps.sum()
        weight = self.params.interval_share if is_early else BRANCHING.late_interval_share
        return self._by_level(domain, level) if unfair_mbps > weight * gap_mbps else []

    def by_remainder(self, domain: Domain, solution: FractionalSolution) -> list[Domain]:
        """With all links settled, split on units, or else on T; none if nothing is left."""
        units = solution.units / np.maximum(solution.share, INTEGRAL)
        fractionality = np.where(solution.share > 0.5, np.abs(units - np.rint(units)), 0)
        role = int(fractionality.argmax())
        if fractionality[role] <= 0.01 * INTEGRAL:
            return self._by_level(domain, self._level(domain, solution)[0])
        fewest, most = domain.fewest.copy(), domain.most.copy()
        fewest[role], most[role] = np.ceil(units[role]), np.floor(units[role])
        return [domain._replace(most=most), domain._replace(fewest=fewest)]

    def dive_children(self, domain: Domain, solution: FractionalSolution) -> list[Domain]:
        """Fix the sure roles, and then branch on the likeliest fractional one."""
        for role in np.flatnonzero(solution.share > BRANCHING.sure).tolist():
            domain = self._take(domain, self._only(role))
        fractional = np.where(solution.share <= BRANCHING.sure, solution.share, 0.0)
        if fractional.max() < BRANCHING.doubtful:
            return self.by_remainder(domain, solution)[::-1]
        return self._by_role(domain, int(fractional.argmax()))

    def rounded(self, domain: Domain, solution: FractionalSolution) -> RoundedSolution:
        """The links that the LP's solution suggests to the search."""
        levels = (BRANCHING.dive_below * domain.low, domain.high)
        units, flow_mbps = solution.likely(solution.units), solution.likely(solution.flow_mbps)
        return self._without_copies(solution, units, flow_mbps, levels)

    def _without_copies(
        self,
        solution: FractionalSolution,
        units: Floats,
        flow_mbps: Floats,
        levels: tuple[float, float],
    ) -> RoundedSolution:
        """Of a user and its copy, the (links,) amounts of the one that is served more."""
        net = self.net
        is_kept = (solution.served > 0.5)[net.user]
        reserved = np.bincount(net.original, self._copy_shares(solution)) > 0.5
        units, flow_mbps = (on_original_links(net, is_kept * each) for each in (units, flow_mbps))
        return RoundedSolution(units, flow_mbps, reserved, levels)

    def _copy_shares(self, solution: FractionalSolution) -> Floats:
        """(users,) how far each copy is served; 0 for the others."""
        return solution.served * (self.net.reserved_mbps > 0)

    def _rates_mbps(self, domain: Domain, solution: FractionalSolution) -> Floats:
        """(originals,) in the LP's answer."""
        delivered_mbps = solution.flow_mbps * np.where(self.paired, self.net.beta, 1.0)
        return np.asarray(np.bincount(self.original, delivered_mbps), float)

    def _pair_shares(self, solution: FractionalSolution) -> Floats:
        """(users,) how far each has several links."""
        return np.asarray(np.bincount(self.user, solution.share * (self.paired & self.wifi)), float)

    def _role_shares(self, solution: FractionalSolution) -> Floats:
        """(roles,) how far each is in use, where that must be whole."""
        return np.asarray(solution.share, float)

    def _level(self, domain: Domain, solution: FractionalSolution) -> tuple[float, float]:
        """Where to split T, and how much of the LP's sum rate rests on T being an interval."""
        net = self.net
        if net.gamma == 0:
            return domain.low, 0.0
        rate = self._rates_mbps(domain, solution)
        factor = net.fairness_factor[: self.originals]
        level, alone = (
            rate / factor,
            solution.members[solution.members["role"] % 2 == 0],
        )
        levels = alone["flow_mbps"] / net.fairness_factor[self.user[alone["role"]]]
        allowed = max(domain.low, levels.min(initial=level.min()) / net.gamma)
        margin = BRANCHING.least_part * (domain.high - domain.low)
        middle = min(max(0.5 * (allowed + level.max()), domain.low + margin), domain.high - margin)
        return float(middle), float(np.maximum(rate - allowed * factor, 0).sum())

    def _by_level(self, domain: Domain, level: float) -> list[Domain]:
        if domain.high - domain.low <= 1e-7 * domain.high:
            return []
        return [domain._replace(high=level), domain._replace(low=level)]

    def _by_pair(self, domain: Domain, user: int) -> list[Domain]:
        return self._either(domain, (self.user == user) & self.paired)

    def _by_role(self, domain: Domain, role: int) -> list[Domain]:
        return self._either(domain, self._only(role))

    def _by_copy(self, domain: Domain, copy: int) -> list[Domain]:
        """Without a user's minimum, and with it."""
        return self._either(domain, self.user == copy)

    def _by_count(self, domain: Domain, row: int, count: float) -> list[Domain]:
        sides = [(self.counts[row], np.floor(count)), (-self.counts[row], -np.ceil(count))]
        if any(self._is_limited(domain, *side) for side in sides):
            return []  # the fraction comes from a row that an artificial variable fills
        return [with_limit(domain, *side) for side in sides]

    def _is_limited(self, domain: Domain, counted: np.ndarray, limit: float) -> bool:
        return bool(((domain.counted == counted).all(axis=1) & (domain.limit <= limit)).any())

    def _only(self, role: int) -> Bools:
        return np.asarray(np.arange(len(self.user)) == role)

    def _either(self, domain: Domain, roles: Bools) -> list[Domain]:
        """Without these roles of one user, and with them."""
        taken = self._take(domain, roles)
        same_roles = (taken.most == domain.most).all() and len(taken.limit) == len(domain.limit)
        if same_roles and (taken.optional == domain.optional).all():
            return []  # as in `_by_count`
        return [domain._replace(most=np.where(roles, 0, domain.most)), taken]

    def _take(self, domain: Domain, roles: Bools) -> Domain:
        """Serve a user through these of its roles; half of a pair leaves the other half open."""
        first = int(roles.argmax())
        partners = self.paired[first] & self.paired & (self.wifi != self.wifi[first])
        partners &= self.user == self.user[first]
        rivals = (self.original == self.original[first]) & ~roles & ~partners
        optional = domain.optional.copy()
        optional[self.original[first]] = 0
        return domain._replace(most=np.where(rivals, 0, domain.most), optional=optional)


def _fractional(rule: str, values: Any, split: Callable[[int], list[Domain]]) -> list[Candidate]:
    found = np.flatnonzero(np.abs(values - np.rint(values)) > INTEGRAL).tolist()
    return [Candidate(rule, k, float(values[k] % 1), partial(split, k), family=rule) for k in found]


class PseudoCosts:
    """How much each candidate has lowered the bound so far, for each unit of rounding."""

    def __init__(self) -> None:
        self.drops: dict[object, tuple[float, float, int]] = {}

    def record(self, candidate: Candidate, down_mbps: float, up_mbps: float) -> None:
        own = candidate.rule, candidate.which
        for key, weight in ((candidate.family, candidate.weight), (own, 1.0)):
            down, up, count = self.drops.get(key, (0.0, 0.0, 0))
            down += down_mbps / max(candidate.fraction, BRANCHING.least_rounding) / weight
            up += up_mbps / max(1 - candidate.fraction, BRANCHING.least_rounding) / weight
            self.drops[key] = down, up, count + 1

    def expect(self, candidate: Candidate) -> tuple[float, float]:
        """The likely drop on each side; an untried family looks good, so that it gets tried."""
        down, up, count = self.drops.get(candidate.family, (1e6, 1e6, 1))
        general = down * candidate.weight, up * candidate.weight, count
        down, up, count = self.drops.get((candidate.rule, candidate.which), general)
        return down / count * candidate.fraction, up / count * (1 - candidate.fraction)
