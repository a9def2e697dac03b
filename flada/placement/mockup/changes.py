"""Hanging APs up and taking them down, with only the users in their reach choosing again."""

import numpy as np

from ...allocators.kernels.jit import hot, inlined, jit
from ...arrays import Floats, Ints
from .choice import choose, release, seat, unseat
from .state import NONE, PART, State

# After so many drops, a change that falls short by so many standard errors is given up.
FEWEST_DROPS, HOPELESS_ERRORS = 10, 1.2
OVERLAP_STRIDE = 4  # one user in so many is enough to pick a channel


@jit(PART)
def change(state: State, spots: Ints, channels: Ints, least_gain: float) -> bool:
    """Give these spots, which are of one technology, these channels. NONE empties a spot.

    Returns whether that gains more than `least_gain` a drop. If not, it may be left half done,
    and has to be undone.
    """
    tally = state.tally[0]
    tally.change += 1
    tally.reached = 0
    for number in range(len(spots)):
        spot = state.spots[spots[number]]
        spot.earlier_channel = spot.channel
        spot.channel = channels[number]
        spot.next_link = spot.first_link
    drops = len(state.queues)
    total = squares = 0.0
    for done in range(1, 1 + drops):
        before = tally.score
        _change_drop(state, spots, done - 1)
        total += tally.score - before
        squares += (tally.score - before) ** 2
        mean = total / done
        error = np.sqrt(max(0.0, squares / done - mean**2) * (1 / done - 1 / drops))
        if done >= FEWEST_DROPS and mean + HOPELESS_ERRORS * error < least_gain:
            return False
    return total / drops > least_gain


@hot
def _change_drop(state: State, spots: Ints, drop: int) -> None:
    first = state.tally[0].reached
    for spot in spots:
        _reach_users(state, spot, drop)
    reached = state.reached[first : state.tally[0].reached]
    for user in reached:
        _update_rates(state, user, state.spots[spots[0]].is_wifi)
        if state.users[user].must_choose:
            _stir(state, user)
            release(state, user)
    for user in reached:
        if state.users[user].must_choose:
            choose(state, user)
            _stir(state, user)
    for user in reached:
        if _is_crowded(state, user) and _sees_a_stir(state, user):
            choose(state, user)


@jit(PART)
def undo(state: State, spots: Ints) -> None:
    """Take back the latest change, which was to these spots."""
    for user in state.reached[: state.tally[0].reached]:
        index = state.users[user].first_link
        while index != NONE:
            link = state.links[index]
            link.ru_mbps = link.earlier_ru_mbps
            index = link.next
        for index in range(2 * user, 2 * user + 2):
            _restore_part(state, index)
    for number in spots:
        spot = state.spots[number]
        for index in range(spot.first_link, spot.next_link):
            _list_link(state, index, spot.channel != NONE, spot.earlier_channel != NONE)
        spot.channel = spot.earlier_channel


@jit(PART)
def settle(state: State) -> None:
    """Let every user choose again."""
    for user in range(len(state.users)):
        choose(state, user)


@jit(PART)
def add_overlaps(state: State, spot: int, overlap: Floats) -> None:
    """Add up, for each channel, how evenly its APs and one at this spot would reach users."""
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
def _reach_users(state: State, number: int, drop: int) -> None:
    """Note what a drop's users in a spot's reach had, and bring their lists up to date."""
    tally = state.tally[0]
    spot = state.spots[number]
    while spot.next_link < spot.stop_link:
        link = state.links[spot.next_link]
        user = state.users[link.user]
        if user.drop != drop:
            return
        if user.change != tally.change:
            user.change = tally.change
            user.must_choose = False
            state.reached[tally.reached] = link.user
            tally.reached += 1
            for part in range(2 * link.user, 2 * link.user + 2):
                state.earlier_parts[part] = state.parts[part]
        if spot.earlier_channel == NONE:
            link.ru_mbps = 0.0
        elif spot.channel == NONE and link.ru_mbps > 0:
            user.must_choose = True
        _list_link(state, spot.next_link, spot.earlier_channel != NONE, spot.channel != NONE)
        spot.next_link += 1
        tally.work += 1


@inlined
def _list_link(state: State, index: int, is_listed: bool, is_wanted: bool) -> None:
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
def _update_rates(state: State, user: int, is_wifi: int) -> None:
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
                state.users[user].must_choose = True
            state.tally[0].work += 1
        index = link.next


@inlined
def _interference(state: State, wanted: int) -> float:
    spot = state.links[wanted].spot
    own = state.spots[spot]
    total = 0.0
    index = state.users[state.links[wanted].user].first_link
    while index != NONE:
        link = state.links[index]
        other = state.spots[link.spot]
        shares_channel = other.channel == own.channel and other.is_wifi == own.is_wifi
        if (
            shares_channel
            and index != wanted
            and not (own.is_wifi and state.hears[spot, link.spot])
        ):
            total += link.signal
        index = link.next
    return total


@inlined
def _stir(state: State, user: int) -> None:
    for index in range(2 * user, 2 * user + 2):
        if state.parts[index].link != NONE:
            queue = state.queues[state.users[user].drop, state.parts[index].spot]
            queue.change = state.tally[0].change


@inlined
def _sees_a_stir(state: State, user: int) -> bool:
    """Whether an AP in its reach has won or lost a user."""
    index = state.users[user].first_link
    while index != NONE:
        link = state.links[index]
        if link.ru_mbps > 0:
            queue = state.queues[state.users[user].drop, link.spot]
            if queue.change == state.tally[0].change:
                return True
        index = link.next
    return False


@inlined
def _is_crowded(state: State, user: int) -> bool:
    part = state.parts[2 * user]
    if part.link == NONE:
        return False
    queue = state.queues[state.users[user].drop, part.spot]
    return bool(max(queue.air, queue.wire) > 1 or state.parts[2 * user + 1].link != NONE)


@inlined
def _restore_part(state: State, index: int) -> None:
    part = state.parts[index]
    earlier = state.earlier_parts[index]
    if part.link == earlier.link and part.price == earlier.price and part.air == earlier.air:
        return
    if part.link != NONE:
        unseat(state, index)
    if earlier.link != NONE:
        state.parts[index] = earlier
        seat(state, index)
