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
        highest = lowest_finished / gamma if gamma else math.inf
        wanted = min(
            draft.demand_mbps[user], highest * draft.fairness_factor[user]
        ) - draft.rate_mbps(user)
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
            wanted_mbps = unmet_mbps[user] / draft.efficiency(user)
            step_mbps = min(wanted_mbps, draft.headroom_mbps(link), most_mbps)
            if step_mbps > NEGLIGIBLE_MBPS:
                draft.carry(link, draft.flow_mbps[link] + step_mbps)
                unmet_mbps[user] = draft.demand_mbps[user] - draft.rate_mbps(user)


REALLOCATIONS = {"lowest-rate": reallocate, "as-printed": reallocate_as_printed}


def _grow(draft: Draft, user: int, wanted_mbps: float) -> bool:
    links = sorted(draft.links[user], key=draft.on_wifi.__getitem__, reverse=True)
    for link in links:
        most_mbps = min(_turn_mbps(draft, link), draft.headroom_mbps(link))
        step = min(wanted_mbps / draft.efficiency(user), most_mbps)
        if step > NEGLIGIBLE_MBPS:
            draft.carry(link, draft.flow_mbps[link] + step)
            return True
    return False


def _turn_mbps(draft: Draft, link: int) -> float:
    """The most that a link gains in one turn: the rest of its last unit, or a new one."""
    per_ru_mbps = draft.per_ru_mbps[link]
    unused_mbps = draft.units[link] * per_ru_mbps - draft.flow_mbps[link]
    return draft.kind.step_mbps(per_ru_mbps, unused_mbps, draft.ap_units[draft.ap[link]])
