"""An allocation under construction, in plain lists because it is edited one link at a time."""

from collections import Counter

import numpy as np

from ...admission import match_users
from ...arrays import Floats
from ...limits import MAX_RESOURCE_UNITS
from .kinds import kind_of
from .network import Network, links_by_user
from .rate_limits import highest_rate_mbps

ROUNDING_UNITS = 1e-12  # what a sum of fractions may leave of a full AP


class Draft:
    """Links in use, with what they leave of each access point's resource units and backhaul."""

    def __init__(self, net: Network) -> None:
        self.net = net
        self.kind = kind_of(net)
        self.users = range(net.n_users)
        self.user: list[int] = net.user.tolist()
        self.ap: list[int] = net.ap.tolist()
        self.on_wifi: list[bool] = net.is_wifi[net.ap].tolist()
        self.per_ru_mbps: list[float] = net.per_ru_mbps.tolist()
        self.demand_mbps: list[float] = net.demand_mbps.tolist()
        self.fairness_factor: list[float] = net.fairness_factor.tolist()
        self.candidates = links_by_user(net)
        self.links: list[list[int]] = [[] for _ in self.users]
        self.units: list[float] = [0] * len(self.ap)
        self.flow_mbps = [0.0] * len(self.ap)
        self.ap_units: list[int] = net.units.tolist()
        self.spare_units: list[float] = net.units.tolist()
        self.spare_mbps: list[float] = net.backhaul_mbps.tolist()

    def set(self, link: int, units: float, flow_mbps: float) -> None:
        """Give a link these resource units and this flow; no units closes it."""
        ap, links = self.ap[link], self.links[self.user[link]]
        if units and not self.units[link]:
            links.append(link)
        elif self.units[link] and not units:
            links.remove(link)
        self.spare_units[ap] += self.units[link] - units
        self.spare_mbps[ap] += self.flow_mbps[link] - flow_mbps
        self.units[link], self.flow_mbps[link] = units, flow_mbps

    def carry(self, link: int, flow_mbps: float) -> None:
        """Give a link this flow, on the fewest resource units."""
        self.set(link, self.kind.units_for(flow_mbps, self.per_ru_mbps[link]), flow_mbps)

    def headroom_mbps(self, link: int) -> float:
        """How much more a link can carry, with all that its access point has to spare."""
        ap = self.ap[link]
        spare = self.spare_units[ap]
        units = self.units[link] + spare if spare > ROUNDING_UNITS else self.units[link]
        channel = units * self.per_ru_mbps[link]
        return min(channel - self.flow_mbps[link], self.spare_mbps[ap])

    def rate_mbps(self, user: int) -> float:
        links = self.links[user]
        if len(links) > 1:
            return self.net.beta * sum(map(self.flow_mbps.__getitem__, links))
        return self.flow_mbps[links[0]] if links else 0.0

    def efficiency(self, user: int) -> float:
        """The share of its links' flows that a user receives."""
        return self.net.beta if len(self.links[user]) > 1 else 1.0

    def allowed(self, ranked: list[int]) -> list[int]:
        """Of one user's links, the first on WiFi and the first lamps, as many as it may hold."""
        places = {True: 1, False: self.net.lamps_per_user}
        found = []
        for link in ranked:
            if places[self.on_wifi[link]]:
                places[self.on_wifi[link]] -= 1
                found.append(link)
        return found

    def level(self, user: int) -> float:
        """The quantity that the fairness rule compares."""
        return self.rate_mbps(user) / self.fairness_factor[user]

    def match(self, preference: list[list[int]] | list[range]) -> list[int]:
        """One link a user such that each can have a resource unit; -1 if there is none."""
        choices = [[self.ap[link] for link in links] for links in preference]
        matched = match_users(choices, self.kind.most_users(self.net).tolist())
        return [
            links[aps.index(ap)] if ap >= 0 else -1
            for links, aps, ap in zip(preference, choices, matched, strict=True)
        ]

    def share_backhaul(self, aim_mbps: dict[int, float]) -> None:
        """Fill empty links that hold units, each AP's to the same share of their aims."""
        capacity = {link: self.units[link] * self.per_ru_mbps[link] for link in aim_mbps}
        waiting = [0.0] * len(self.spare_mbps)
        for link, aim in aim_mbps.items():
            waiting[self.ap[link]] += aim
        # Links that cannot take their share go first, and leave the rest to the others.
        for link in sorted(aim_mbps, key=lambda link: capacity[link] / aim_mbps[link]):
            ap, aim = self.ap[link], aim_mbps[link]
            share = self.spare_mbps[ap] * aim / max(waiting[ap], aim)
            self.carry(link, max(0.0, min(aim, capacity[link], share)))
            waiting[ap] -= aim

    def share_equally(self, matched: list[int], most_units: int = MAX_RESOURCE_UNITS) -> None:
        """Split each AP's units evenly among its matched links, and its backhaul by demand."""
        links = [link for link in matched if link >= 0]
        waiting = Counter(self.ap[link] for link in links)
        for link in links:
            ap = self.ap[link]
            share = self.kind.equal_share(self.spare_units[ap], waiting[ap])
            self.set(link, share if share < most_units else most_units, 0.0)
            waiting[ap] -= 1
        self.share_backhaul({link: self.demand_mbps[self.user[link]] for link in links})

    def drop_losing_links(self, user: int) -> None:
        """Keep only the best link if it alone delivers as much as all."""
        if len(self.links[user]) > 1:
            *weaker, strongest = sorted(self.links[user], key=self.flow_mbps.__getitem__)
            if self.rate_mbps(user) <= self.flow_mbps[strongest]:
                for link in weaker:
                    self.set(link, 0, 0.0)

    def link_rates_mbps(self) -> Floats:
        return np.array(self.flow_mbps)


def equal_shares(net: Network) -> Floats:
    """(links,) flows that are always feasible: each user on its best link with a unit left.

    An AP shares its units equally, and nobody gets more than fairness allows.
    """
    draft = Draft(net)
    draft.share_equally(draft.match(draft.candidates))
    flow_mbps = draft.link_rates_mbps()
    if net.gamma == 0 or not draft.users:
        return flow_mbps
    level = min(map(draft.level, draft.users)) / net.gamma
    return np.asarray(np.minimum(flow_mbps, highest_rate_mbps(net, level, net.user)))
