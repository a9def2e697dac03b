"""Water-filling over full APs' backhaul, which maximises a sum of logarithms.

A user's water level is what its links carry, over its worth.
"""

from ..jit import hot
from .flows import Flows, carried_mbps, list_competitors, lower, push

# Limits on iterations, which trade precision against time. Not tuned.
MOST_SWEEPS = 60
BISECTIONS = 26
UNEVEN = 1e-6  # as a share of a flow; the objective's error is about its square


@hot
def balance(flows: Flows) -> None:
    """From flows that cannot grow, move flow from users with a high level to blocked lower ones."""
    for _ in range(MOST_SWEEPS):
        moved = False
        for user in range(len(flows.users)):
            full_aps = push(flows, user, flows.users[user].max_mbps)
            if full_aps:
                moved |= _even_out(flows, list_competitors(flows, user, full_aps))
        if not moved:
            return


@hot
def _even_out(flows: Flows, count: int) -> bool:
    """Bring the users in `group` to one water level w, if any is above the first.

    Each gets clip(worth·w, min_mbps, max_mbps), and bisection finds the w that keeps their total.
    """
    low = high = carried_mbps(flows, flows.group[0]) / flows.users[flows.group[0]].worth
    total = 0.0
    for place in range(count):
        user = flows.users[flows.group[place]]
        user.before_mbps = carried_mbps(flows, flows.group[place])
        total += user.before_mbps
        if user.before_mbps > user.min_mbps * (1 + UNEVEN):
            high = max(high, user.before_mbps / user.worth)
    if high <= low * (1 + UNEVEN):
        return False
    # Those under the first user are left out of it: they have their own turn.
    least = low
    for _ in range(BISECTIONS):
        water, wanted = 0.5 * (low + high), 0.0
        for place in range(count):
            wanted += _aim_mbps(flows, flows.group[place], least, water)
        low, high = (water, high) if wanted <= total else (low, water)
    for place in range(count):
        lower(flows, flows.group[place], _aim_mbps(flows, flows.group[place], least, low))
    for place in range(count):
        push(flows, flows.group[place], _aim_mbps(flows, flows.group[place], least, low))
    for place in range(count):  # what could not be passed on goes back
        push(flows, flows.group[place], flows.users[flows.group[place]].before_mbps)
    return True


@hot
def _aim_mbps(flows: Flows, index: int, least_mbps: float, water_mbps: float) -> float:
    user = flows.users[index]
    if user.before_mbps / user.worth < least_mbps:
        return float(user.before_mbps)
    return float(min(user.max_mbps, max(user.min_mbps, user.worth * water_mbps)))
