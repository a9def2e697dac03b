"""`priority-first`: minimums in order of priority, and then the rest in equal steps."""

from collections import Counter

from ...allocation import Allocation
from ...objective import minimums_mbps
from ...problem import Problem, serves_everyone
from ..common.answer import to_allocation
from ..common.draft import Draft
from ..common.network import NEGLIGIBLE_MBPS, network_of
from ..paper.reallocation import reallocate
from ..paper.release import release_to_fairness

SLIVER = 1e-3  # as a share of what a link could carry
Links = dict[int, tuple[float, float]]  # the units and the flow of each


def priority_first(problem: Problem) -> Allocation:
    """The highest weight goes first, and among equals the lowest minimum."""
    net = network_of(problem)
    draft = Draft(net)
    weight, minimum_mbps = problem.weight[net.row], minimums_mbps(problem)[net.row].tolist()
    order = sorted(draft.users, key=lambda user: (-weight[user], minimum_mbps[user]))
    if serves_everyone(problem):
        _give_first_links(draft)
    level = 0.0
    for user in order:
        if minimum_mbps[user] > 0:
            level = _grant(draft, user, minimum_mbps[user], level)
    _open_links(draft, [user for user in order if not draft.links[user]])
    _fill_first_units(draft)
    reallocate(draft)
    release_to_fairness(draft)
    return to_allocation(problem, net, draft.link_rates_mbps())


def _give_first_links(draft: Draft) -> None:
    """Each user gets a sliver of rate, so that no minimum takes its last resource unit."""
    draft.share_equally(draft.match(draft.candidates), most_units=1)
    for link in [links[0] for links in draft.links if links]:
        draft.carry(link, SLIVER * draft.flow_mbps[link])


def _grant(draft: Draft, user: int, minimum_mbps: float, level: float) -> float:
    """Meet a minimum if it fits, with the rates that fairness then owes the others.

    Returns the highest level of the minimums that are granted so far.
    """
    needed = max(level, minimum_mbps / draft.fairness_factor[user])
    aims_mbps = {user: minimum_mbps}
    if draft.net.gamma and needed > level:
        lowest = draft.net.gamma * needed
        aims_mbps |= {k: lowest * draft.fairness_factor[k] for k in draft.users if k != user}
    before = {each: _links_of(draft, each) for each in aims_mbps}
    if all(_raise(draft, each, aim_mbps) for each, aim_mbps in aims_mbps.items()):
        return needed
    for each, links in before.items():
        _set_links(draft, each, links)
    return level


def _raise(draft: Draft, user: int, rate_mbps: float) -> bool:
    """On its best link with room, or else on several. If it fails, the user is left without any."""
    if draft.rate_mbps(user) >= rate_mbps:
        return True
    if rate_mbps > draft.demand_mbps[user]:
        return False
    _set_links(draft, user, {})
    room_mbps = {link: draft.headroom_mbps(link) for link in draft.candidates[user]}
    for link, most_mbps in room_mbps.items():
        if most_mbps >= rate_mbps - NEGLIGIBLE_MBPS:
            draft.carry(link, min(rate_mbps, most_mbps))
            return True
    links = draft.allowed(sorted(room_mbps, key=room_mbps.__getitem__, reverse=True))
    most_mbps = draft.net.beta * sum(room_mbps[link] for link in links)
    if not draft.net.aggregation or most_mbps < rate_mbps:
        return False
    missing_mbps = rate_mbps / draft.net.beta
    for link in links:
        draft.carry(link, max(0.0, min(missing_mbps, room_mbps[link])))
        missing_mbps -= draft.flow_mbps[link]
    return True


def _open_links(draft: Draft, users: list[int]) -> None:
    """Each joins the AP where an equal share of what is left is largest, with a sliver of rate."""
    joined = Counter[int]()
    for user in users:
        share_mbps = {
            link: draft.headroom_mbps(link) / (1 + joined[draft.ap[link]])
            for link in draft.candidates[user]
        }
        link = max(share_mbps, key=share_mbps.__getitem__)
        if share_mbps[link] > NEGLIGIBLE_MBPS:
            draft.carry(link, SLIVER * min(share_mbps[link], draft.demand_mbps[user]))
            joined[draft.ap[link]] += 1


def _fill_first_units(draft: Draft) -> None:
    """In equal shares, or else the first to take a whole unit could use up the backhaul."""
    alone = [links[0] for links in draft.links if len(links) == 1]
    unfilled = [link for link in alone if draft.flow_mbps[link] < draft.per_ru_mbps[link]]
    waiting = Counter(draft.ap[link] for link in unfilled)
    for link in unfilled:
        share_mbps = max(0.0, draft.headroom_mbps(link)) / waiting[draft.ap[link]]
        most_mbps = min(draft.per_ru_mbps[link], draft.demand_mbps[draft.user[link]])
        draft.carry(link, min(draft.flow_mbps[link] + share_mbps, most_mbps))
        waiting[draft.ap[link]] -= 1


def _links_of(draft: Draft, user: int) -> Links:
    return {link: (draft.units[link], draft.flow_mbps[link]) for link in draft.links[user]}


def _set_links(draft: Draft, user: int, links: Links) -> None:
    for link in list(draft.links[user]):
        draft.set(link, 0, 0.0)
    for link, (units, flow_mbps) in links.items():
        draft.set(link, units, flow_mbps)
