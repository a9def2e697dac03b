"""Delta evaluation: APs are added, removed or retuned, and only users in their reach respond."""

import numpy as np

from ...allocators.kernels.jit import hot, inlined, jit
from ...arrays import Floats, Ints
from .association import associate, attach, detach, release
from .params import FEWEST_DROPS, HOPELESS_ERRORS, OVERLAP_STRIDE
from .state import NONE, PART, SurrogateState


@jit(PART)
def change(state: SurrogateState, spots: Ints, channels: Ints, least_gain: float) -> bool:
    """Give these spots, which are of one technology, these channels. NONE empties a spot.

    Returns whether that gains more than `least_gain` a drop. If not, it may be left half done,
    and has to be undone. After n of the N drops, whose gains have the mean m and the standard
    deviation s, it is given up if m + HOPELESS_ERRORS · s · √(1/n − 1/N) < least_gain.
    """
    scalars = state.scalars[0]
    scalars.change += 1
    scalars.reached = 0
    for number in range(len(spots)):
        spot = state.spots[spots[number]]
        spot.earlier_channel = spot.channel
        spot.channel = channels[number]
        spot.next_link = spot.first_link
    drops = len(state.knapsacks)
    total = squares = 0.0
    for done in range(1, 1 + drops):
        before = scalars.score
        _change_drop(state, spots, done - 1)
        total += scalars.score - before
        squares += (scalars.score - before) ** 2
        mean = total / done
        error = np.sqrt(max(0.0, squares / done - mean**2) * (1 / done - 1 / drops))
        if done >= FEWEST_DROPS and mean + HOPELESS_ERRORS * error < least_gain:
            return False
    return total / drops > least_gain


@hot
def _change_drop(state: SurrogateState, spots: Ints, drop: int) -> None:
    """Users whose rates changed associate again. Crowded users near them then do so too."""
    first = state.scalars[0].reached
    for spot in spots:
        _reach_users(state, spot, drop)
    reached = state.reached[first : state.scalars[0].reached]
    for user in reached:
        _update_rates(state, user, state.spots[spots[0]].is_wifi)
        if state.users[user].is_stale:
            _mark_aps(state, user)
            release(state, user)
    for user in reached:
        if state.users[user].is_stale:
            associate(state, user)
            _mark_aps(state, user)
    for user in reached:
        if _is_crowded(state, user) and _sees_a_marked_ap(state, user):
            associate(state, user)


@jit(PART)
def undo(state: SurrogateState, spots: Ints) -> None:
    """Take back the latest change, which was to these spots."""
    for user in state.reached[: state.scalars[0].reached]:
        index = state.users[user].first_link
        while index != NONE:
            link = state.links[index]
            link.ru_mbps = link.earlier_ru_mbps
            index = link.next
        for index in range(2 * user, 2 * user + 2):
            _restore_flow(state, index)
    for number in spots:
        spot = state.spots[number]
        for index in range(spot.first_link, spot.next_link):
            _list_link(state, index, spot.channel != NONE, spot.earlier_channel != NONE)
        spot.channel = spot.earlier_channel


@jit(PART)
def reassociate(state: SurrogateState) -> None:
    """One round of best responses, by every user in turn."""
    for user in range(len(state.users)):
        associate(state, user)


@jit(PART)
def add_overlaps(state: SurrogateState, spot: int, overlap: Floats) -> None:
    """For each channel, add Σ min(S, S') / max(S, S') over some users and that channel's APs.

    S is a user's signal from this spot, and S' that from the other AP. Signals that are alike
    interfere most.
    """
    own = state.spots[spot]
    for index in range(own.first_link, own.stop_link, OVERLAP_STRIDE):
        signal = state.links[index].signal
        other = state.users[state.links[index].user].first_link
        while other != NONE:
            link = state.links[other]
            rival = state.spots[link.spot]
            if rival.is_wifi == own.is_wifi and rival.channel < len(overlap):
                overlap[rival.channel] += min(signal, link.signal) / max(signal, link.signal)
            other = link.next


@inlined
def _reach_users(state: SurrogateState, number: int, drop: int) -> None:
    """Note what a drop's users in a spot's reach had, and bring their lists up to date."""
    scalars = state.scalars[0]
    spot = state.spots[number]
    while spot.next_link < spot.stop_link:
        link = state.links[spot.next_link]
        user = state.users[link.user]
        if user.drop != drop:
            return
        if user.change != scalars.change:
            user.change = scalars.change
            user.is_stale = False
            state.reached[scalars.reached] = link.user
            scalars.reached += 1
            for flow in range(2 * link.user, 2 * link.user + 2):
                state.earlier_flows[flow] = state.flows[flow]
        if spot.earlier_channel == NONE:
            link.ru_mbps = 0.0
        elif spot.channel == NONE and link.ru_mbps > 0:
            user.is_stale = True
        _list_link(state, spot.next_link, spot.earlier_channel != NONE, spot.channel != NONE)
        spot.next_link += 1
        scalars.work += 1


@inlined
def _list_link(state: SurrogateState, index: int, is_listed: bool, is_wanted: bool) -> None:
    """A user's list holds its links to those spots that have a channel."""
    if is_listed == is_wanted:
        return
    link = state.links[index]
    user = state.users[link.user]
    if is_wanted:
        link.next = user.first_link
        user.first_link = index
    elif user.first_link == index:
        user.first_link = link.next
    else:
        before = user.first_link
        while state.links[before].next != index:
            before = state.links[before].next
        state.links[before].next = link.next


@inlined
def _update_rates(state: SurrogateState, user: int, is_wifi: int) -> None:
    """On a user's links of one kind, ru_mbps = airtime · rate(S / (noise + interference))."""
    index = state.users[user].first_link
    while index != NONE:
        link = state.links[index]
        spot = state.spots[link.spot]
        link.earlier_ru_mbps = link.ru_mbps
        if spot.is_wifi == is_wifi and link.signal >= state.lowest_sinr[0] * spot.noise:
            sinr = link.signal / (spot.noise + _interference(state, index))
            step = np.searchsorted(state.lowest_sinr, sinr, side="right")
            link.ru_mbps = state.ru_mbps[link.spot, step] * spot.airtime
            if link.ru_mbps != link.earlier_ru_mbps:
                state.users[user].is_stale = True
            state.scalars[0].work += 1
        index = link.next


@inlined
def _interference(state: SurrogateState, wanted: int) -> float:
    """Σ S over the user's other links in this channel, less WiFi APs that take turns with it."""
    spot = state.links[wanted].spot
    own = state.spots[spot]
    total = 0.0
    index = state.users[state.links[wanted].user].first_link
    while index != NONE:
        link = state.links[index]
        other = state.spots[link.spot]
        if other.is_wifi == own.is_wifi and index != wanted:
            if not own.is_wifi:
                total += link.signal * (other.channel == own.channel)
            elif not state.hears[spot, link.spot]:
                total += link.signal * state.coupling[own.channel, other.channel]
        index = link.next
    return total


@inlined
def _mark_aps(state: SurrogateState, user: int) -> None:
    """Note that this change brings the user to its APs, or takes it from them."""
    for index in range(2 * user, 2 * user + 2):
        if state.flows[index].link != NONE:
            knapsack = state.knapsacks[state.users[user].drop, state.flows[index].spot]
            knapsack.change = state.scalars[0].change


@inlined
def _sees_a_marked_ap(state: SurrogateState, user: int) -> bool:
    """Whether an AP in its reach has won or lost a user."""
    index = state.users[user].first_link
    while index != NONE:
        link = state.links[index]
        if link.ru_mbps > 0:
            knapsack = state.knapsacks[state.users[user].drop, link.spot]
            if knapsack.change == state.scalars[0].change:
                return True
        index = link.next
    return False


@inlined
def _is_crowded(state: SurrogateState, user: int) -> bool:
    flow = state.flows[2 * user]
    if flow.link == NONE:
        return False
    knapsack = state.knapsacks[state.users[user].drop, flow.spot]
    is_full = max(knapsack.airtime, knapsack.backhaul) > 1
    return bool(is_full or state.flows[2 * user + 1].link != NONE)


@inlined
def _restore_flow(state: SurrogateState, index: int) -> None:
    flow = state.flows[index]
    earlier = state.earlier_flows[index]
    has_same_use = flow.airtime == earlier.airtime and flow.use_per_value == earlier.use_per_value
    if flow.link == earlier.link and has_same_use:
        return
    if flow.link != NONE:
        detach(state, index)
    if earlier.link != NONE:
        state.flows[index] = earlier
        attach(state, index)
