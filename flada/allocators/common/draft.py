"""An allocation under construction, in plain lists because it is edited one link at a time."""

import math
from collections import Counter

import numpy as np

from ...admission import seat_users
from ...arrays import Floats
from ...limits import MAX_RESOURCE_UNITS
from .network import NEGLIGIBLE_MBPS, Network, links_by_user


class Draft:
    """Links in use, with what they leave of each access point's resource units and backhaul."""

    def __init__(self, net: Network) -> None:
        self.net = net
        self.users = range(len(net.row))
        self.user: list[int] = net.user.tolist()
        self.ap: list[int] = net.ap.tolist()
        self.on_wifi: list[bool] = net.is_wifi[net.ap].tolist()
        self.per_ru_mbps: list[float] = net.per_ru_mbps.tolist()
        self.demand_mbps: list[float] = net.demand_mbps.tolist()
        self.weight: list[float] = net.weight.tolist()
        self.candidates = links_by_user(net)
        self.links: list[list[int]] = [[] for _ in self.users]
        self.units = [0] * len(self.ap)
        self.flow_mbps = [0.0] * len(self.ap)
        self.spare_units: list[int] = net.units.tolist()
        self.spare_mbps: list[float] = net.backhaul_mbps.tolist()

    def set(self, link: int, units: int, flow_mbps: float) -> None:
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
        units = math.ceil((flow_mbps - NEGLIGIBLE_MBPS) / self.per_ru_mbps[link])
        self.set(link, max(units, flow_mbps > 0), flow_mbps)

    def headroom_mbps(self, link: int) -> float:
        """How much more a link can carry, with all that its access point has to spare."""
        ap = self.ap[link]
        channel = (self.units[link] + self.spare_units[ap]) * self.per_ru_mbps[link]
        return min(channel - self.flow_mbps[link], self.spare_mbps[ap])

    def rate_mbps(self, user: int) -> float:
        links = self.links[user]
        if len(links) == 2:
            return self.net.beta * (self.flow_mbps[links[0]] + self.flow_mbps[links[1]])
        return self.flow_mbps[links[0]] if links else 0.0

    def level(self, user: int) -> float:
        """The quantity that the fairness rule compares."""
        return self.rate_mbps(user) / self.weight[user]

    def seats(self, preference: list[list[int]] | list[range]) -> list[int]:
        """One link a user such that each can have a resource unit; -1 if there is none."""
        choices = [[self.ap[link] for link in links] for links in preference]
        seats = seat_users(choices, self.net.units.tolist())
        return [
            links[aps.index(ap)] if ap >= 0 else -1
            for links, aps, ap in zip(preference, choices, seats, strict=True)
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

    def share_equally(self, seats: list[int], most_units: int = MAX_RESOURCE_UNITS) -> None:
        """Split each AP's units evenly among the links seated on it, and its backhaul by demand."""
        links = [link for link in seats if link >= 0]
        waiting = Counter(self.ap[link] for link in links)
        for link in links:
            ap = self.ap[link]
            self.set(link, min(most_units, -(-self.spare_units[ap] // waiting[ap])), 0.0)
            waiting[ap] -= 1
        self.share_backhaul({link: self.demand_mbps[self.user[link]] for link in links})

    def drop_losing_link(self, user: int) -> None:
        """Keep only the better link if it alone delivers as much as both."""
        if len(self.links[user]) == 2:
            weaker, stronger = sorted(self.links[user], key=self.flow_mbps.__getitem__)
            if self.rate_mbps(user) <= self.flow_mbps[stronger]:
                self.set(weaker, 0, 0.0)

    def link_rates_mbps(self) -> Floats:
        return np.array(self.flow_mbps)


def equal_shares(net: Network) -> Floats:
    """(links,) flows that are always feasible: each user on its best link with a unit left.

    An AP shares its units equally, and nobody gets more than fairness allows.
    """
    draft = Draft(net)
    draft.share_equally(draft.seats(draft.candidates))
    flow_mbps = draft.link_rates_mbps()
    if net.gamma == 0 or not draft.users:
        return flow_mbps
    top = min(map(draft.level, draft.users)) / net.gamma
    return np.minimum(flow_mbps, top * net.weight[net.user])
