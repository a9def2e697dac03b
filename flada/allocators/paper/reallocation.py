"""The paper's Algorithm 2: hand out what rounding left unused."""

import heapq
import math

from ..common.draft import Draft
from ..common.network import NEGLIGIBLE_MBPS


def reallocate(draft: Draft) -> None:
    """Algorithm 2: the lowest user grows on its own links, a unit at a time, up to a/gamma."""
    gamma = draft.net.gamma
    queue = [(draft.level(user), user) for user in draft.users]
    heapq.heapify(queue)
    lowest_finished = math.inf
    while queue:
        level, user = heapq.heappop(queue)
        top = lowest_finished / gamma if gamma else math.inf
        wanted = min(draft.demand_mbps[user], top * draft.weight[user]) - draft.rate_mbps(user)
        if _grow(draft, user, wanted):
            heapq.heappush(queue, (draft.level(user), user))
        else:
            lowest_finished = min(lowest_finished, level)


def reallocate_as_printed(draft: Draft) -> None:
    """Algorithm 2 with `a` as the largest unmet demand: one turn each, up to a/gamma a link."""
    gamma = draft.net.gamma
    unmet_mbps = [draft.demand_mbps[user] - draft.rate_mbps(user) for user in draft.users]
    for user in sorted(draft.users, key=lambda user: -unmet_mbps[user]):
        most_mbps = max(unmet_mbps) / gamma if gamma else math.inf
        links = sorted(draft.links[user], key=draft.on_wifi.__getitem__, reverse=True)
        for link in links:
            wanted_mbps = unmet_mbps[user] / (draft.net.beta if len(links) == 2 else 1)
            step_mbps = min(wanted_mbps, draft.headroom_mbps(link), most_mbps)
            if step_mbps > NEGLIGIBLE_MBPS:
                draft.carry(link, draft.flow_mbps[link] + step_mbps)
                unmet_mbps[user] = draft.demand_mbps[user] - draft.rate_mbps(user)


REALLOCATIONS = {"lowest-rate": reallocate, "as-printed": reallocate_as_printed}


def _grow(draft: Draft, user: int, wanted_mbps: float) -> bool:
    links = sorted(draft.links[user], key=draft.on_wifi.__getitem__, reverse=True)
    for link in links:
        per_ru, flow = draft.per_ru_mbps[link], draft.flow_mbps[link]
        unused = draft.units[link] * per_ru - flow
        step = min(
            wanted_mbps / (draft.net.beta if len(links) == 2 else 1),
            unused if unused > NEGLIGIBLE_MBPS else per_ru + unused,
            draft.headroom_mbps(link),
        )
        if step > NEGLIGIBLE_MBPS:
            draft.carry(link, flow + step)
            return True
    return False
