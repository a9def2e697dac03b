"""Splits and cuts with divisible airtime, where only users' links must be whole."""

import numpy as np

from ....arrays import Bools, Floats
from ...common.network import Network, link_ceiling_mbps
from ...common.rate_limits import highest_rate_mbps
from ..branching import INTEGRAL, Brancher, Candidate, RoundedSolution
from ..domain import Domain, FractionalSolution, with_limit
from ..params import BRANCHING, PIECES, KindParams

EVERY_FLOW = (1e30, -1e30)  # edges that count a role whatever it carries, and mark a cut


class DivisibleBrancher(Brancher):
    """A piece that is in use in part does no harm, unless its user has too many."""

    def __init__(self, net: Network, params: KindParams) -> None:
        super().__init__(net, params)
        alone = self.counts[~(self.counts * self.paired).any(axis=1)]
        self.counts = np.vstack([alone, ~self.paired]).astype(np.int8)

    def candidates(self, domain: Domain, solution: FractionalSolution) -> list[Candidate]:
        """A user weighs as much as it takes of APs."""
        taken = solution.flow_mbps / np.repeat(link_ceiling_mbps(self.net), 2)
        by_user = np.maximum(np.bincount(self.user, taken), PIECES.least_weight)
        weights = {
            "pair": by_user,
            "role": by_user[self.user] * np.where(self.paired, PIECES.piece_weight, 1.0),
            "count": np.full(len(self.counts), PIECES.count_weight),
        }
        return [
            candidate._replace(family="any", weight=float(weights[candidate.rule][candidate.which]))
            if candidate.rule in weights
            else candidate
            for candidate in super().candidates(domain, solution)
        ]

    def rounded(self, domain: Domain, solution: FractionalSolution) -> RoundedSolution:
        """Each user on its likeliest link alone, or else on its pieces, near the LP's level."""
        net, first = self.net, self.net.first[:-1]
        alone_share = solution.share[0::2]
        likeliest = np.lexsort((-alone_share, net.user))[first]
        is_alone = alone_share[likeliest] >= solution.served - np.add.reduceat(alone_share, first)
        flow_mbps = np.where(is_alone[net.user], 0.0, solution.flow_mbps[1::2])
        flow_mbps[likeliest[is_alone]] = net.demand_mbps[is_alone]  # any amount marks the link
        level = float(
            (self._rates_mbps(domain, solution) / net.fairness_factor[: self.originals]).max()
        )
        lowest = BRANCHING.dive_below * domain.low
        near = np.clip(level * np.array(PIECES.near_levels), lowest, domain.high)
        return self._without_copies(
            solution, flow_mbps / net.per_ru_mbps, flow_mbps, (near[0], near[1])
        )

    def by_remainder(self, domain: Domain, solution: FractionalSolution) -> list[Domain]:
        return self._by_level(domain, self._level(domain, solution)[0])

    def cut(self, domain: Domain, solution: FractionalSolution) -> Domain | None:
        """A user is on a lamp as a piece no more often than it has several links."""
        alone = np.bincount(self.user, solution.share * ~self.paired)
        excess = solution.share + alone[self.user] - 1
        tighter = None
        for role in np.flatnonzero(self.paired & (excess > PIECES.least_violation)).tolist():
            counted = self._only(role) | ((self.user == self.user[role]) & ~self.paired)
            tighter = with_limit(tighter or domain, counted.astype(np.int8), 1.0, EVERY_FLOW)
        return tighter

    def _rates_mbps(self, domain: Domain, solution: FractionalSolution) -> Floats:
        """Pieces may carry more than their user takes."""
        max_mbps = highest_rate_mbps(self.net, domain.high)[: self.originals]
        return np.asarray(np.minimum(super()._rates_mbps(domain, solution), max_mbps))

    def _pair_shares(self, solution: FractionalSolution) -> Floats:
        alone = np.bincount(self.user, solution.share * ~self.paired)
        has_pieces = np.bincount(self.user, solution.flow_mbps * self.paired) > 0
        return np.where(has_pieces, solution.served - alone, 0.0)

    def _role_shares(self, solution: FractionalSolution) -> Floats:
        side = 2 * self.user + self.wifi
        pieces = np.bincount(side, self.paired & (solution.flow_mbps > 0))[side]
        too_many = pieces > np.where(self.wifi, 1, self.net.lamps_per_user)
        # However rarely one of too many is in use, it must be settled.
        fractional = np.where(solution.flow_mbps > 0, np.maximum(solution.share, 2 * INTEGRAL), 0.0)
        return np.where(self.paired, fractional * too_many, solution.share)

    def _take(self, domain: Domain, roles: Bools) -> Domain:
        first = int(roles.argmax())
        if self.net.lamps_per_user == 1 or not self.paired[first]:
            return super()._take(domain, roles)
        own = self.user == self.user[first]
        domain = super()._take(domain, own & self.paired)
        if (roles == (own & self.paired)).all() or self._is_limited(domain, -1 * roles, -1.0):
            return domain
        return with_limit(domain, -roles.astype(np.int8), -1.0)
