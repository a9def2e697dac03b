"""The paper's Algorithm 3: release the rates that break the fairness rule."""

from ..common.draft import Draft


def release_to_fairness(draft: Draft) -> None:
    """Algorithm 3: cap everyone at the lowest rate divided by gamma."""
    if draft.net.gamma > 0 and draft.users:
        top = min(map(draft.level, draft.users)) / draft.net.gamma
        for user in draft.users:
            cap(draft, user, top * draft.weight[user])


def cap(draft: Draft, user: int, rate_mbps: float) -> None:
    """Bring a user down to this rate, releasing WiFi first."""
    excess = draft.rate_mbps(user) - rate_mbps
    if excess <= 0:
        return
    links = sorted(draft.links[user], key=draft.on_wifi.__getitem__)
    if draft.flow_mbps[links[0]] >= rate_mbps:
        for link in links:
            draft.carry(link, rate_mbps if link == links[0] else 0.0)
    else:
        draft.carry(links[1], draft.flow_mbps[links[1]] - excess / draft.net.beta)
