"""The paper's Algorithm 3: release the rates that break the fairness rule."""

import numpy as np

from ...arrays import Floats
from ..common.draft import Draft
from ..common.network import Network


def release_to_fairness(draft: Draft) -> None:
    """Algorithm 3: cap everyone at the lowest rate divided by gamma."""
    if draft.net.gamma > 0 and draft.users:
        highest = min(map(draft.level, draft.users)) / draft.net.gamma
        for user in draft.users:
            cap(draft, user, highest * draft.fairness_factor[user])


def cap(draft: Draft, user: int, rate_mbps: float) -> None:
    """Bring a user down to this rate, releasing WiFi first, and then its weaker lamps."""
    excess = draft.rate_mbps(user) - rate_mbps
    if excess <= 0:
        return
    links = sorted(draft.links[user], key=lambda link: (draft.on_wifi[link], link))
    if draft.flow_mbps[links[0]] >= rate_mbps:
        for link in links:
            draft.carry(link, rate_mbps if link == links[0] else 0.0)
        return
    excess /= draft.net.beta
    for link in reversed(links[1:]):
        released = min(excess, draft.flow_mbps[link])
        draft.carry(link, draft.flow_mbps[link] - released)
        excess -= released


def made_feasible(net: Network, flow_mbps: Floats) -> Floats:
    """A solver's (links,) flows, obeying every rule exactly and not just to its tolerances."""
    carried = np.bincount(net.ap, flow_mbps, len(net.units))[net.ap]
    backhaul_mbps = net.backhaul_mbps[net.ap]
    flow_mbps = flow_mbps * (backhaul_mbps / np.maximum(carried, backhaul_mbps))
    draft = Draft(net)
    flow_mbps, is_used = draft.kind.fitted(net, flow_mbps)
    for link in np.flatnonzero(is_used).tolist():
        draft.carry(link, float(flow_mbps[link]))
    for user in draft.users:
        draft.drop_losing_links(user)
        cap(draft, user, draft.demand_mbps[user])
    release_to_fairness(draft)
    return draft.link_rates_mbps()
