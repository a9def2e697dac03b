"""The answer in words, for Python, the terminal and the report alike."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ..estimate import Estimate
from .goal import total_cost
from .layout import counted

# A plan that passed the search's own trial counts as reaching a target this far above it.
SAMPLING_SLACK = 0.005
NOTABLE_OUTAGE = 0.005
MOST_NAMED_ZONES = 10


class Service(NamedTuple):
    """What a zone's users get, as means over the drops in which it has any."""

    satisfaction: float
    outage_share: float


@dataclass
class Facts:
    """What only the search knows. A study's file holds them for its report."""

    target: float | None = None
    budget: float | None = None
    prices: dict[str, float] = field(default_factory=dict)  # the cost of one AP, by technology
    installed: dict[str, int] = field(default_factory=dict)  # how many, by technology
    installed_names: list[str] | None = None  # None in the files of earlier releases
    passed: bool = False  # the search's own trial
    cost_bound: float = 0.0
    bounded_satisfaction: float = 0.0  # whose cost that bounds
    most_satisfaction: float = 1.0  # proven, at any cost
    search_drops: int = 0
    has_own_light: bool = False  # a user's function, of which the bounds know nothing
    obstacles: list[str] = field(default_factory=list)
    grid: dict[str, list[int]] = field(default_factory=dict)  # the best one's columns and rows
    stopped_by: str | None = None  # what cut the search short

    def cost(self, counts: dict[str, int]) -> float:
        return total_cost(self.prices, counts)

    def is_reached(self, unseen: Estimate) -> bool:
        if self.target is None:
            return False
        if self.passed:
            return unseen.value >= self.target - SAMPLING_SLACK or unseen.high >= self.target
        return unseen.low >= self.target


def headline(facts: Facts, counts: dict[str, int], unseen: Estimate) -> str:
    """One sentence, for a plan with so many new APs."""
    aps = counted(counts)
    if any(facts.installed.values()):
        count = sum(facts.installed.values())
        aps += f" beside the {count:,} installed AP{'s' * (count > 1)}"
    result = (
        f"{aps}, at a cost of {money(facts.cost(counts))}, the mean satisfaction is "
        f"{_with_interval(unseen)} on {unseen.drops:,} drops that the search never saw"
    )
    if unseen.left_out:
        result += f", leaving out {unseen.left_out:,} more in which everyone is idle"
    if facts.target is None:
        return f"The best plan found within a budget of {money(facts.budget or 0)}: with {result}."
    if facts.is_reached(unseen):
        return f"The target of {facts.target:g} is reached: with {result}."
    if facts.most_satisfaction < facts.target:
        return f"No plan can reach {facts.target:g}. At best, with {result}."
    return f"No plan was found that reaches {facts.target:g}. At best, with {result}."


def details(facts: Facts, counts: dict[str, int]) -> list[str]:
    """The sentences that follow it."""
    found = []
    if facts.stopped_by:
        found.append(f"{facts.stopped_by} cut the search short, so this is the best plan so far.")
    own = f"On the search's own {facts.search_drops:,} drops"
    if facts.target and facts.most_satisfaction < facts.target:
        most = math.ceil(1000 * facts.most_satisfaction) / 1000
        found.append(f"{own}, no plan at any cost gives more than {most:.3f}.")
    if (cost := facts.cost(counts)) and facts.bounded_satisfaction:
        found.append(
            f"{own}, no plan that gives {facts.bounded_satisfaction:g} costs less than "
            f"{money(facts.cost_bound)}, which is {100 * facts.cost_bound / cost:.0f} % of this "
            "plan's cost."
        )
        if facts.has_own_light:
            found.append(
                "Since channel.lifi.function is set, that is the weaker bound which holds for any "
                "channel: it lets every AP reach every user at its highest rate."
            )
    if facts.obstacles:
        found.append(" ".join(["What stands in the way:", *facts.obstacles]))
    return found


def worst_served(outage_share: float, zones: dict[str, Service]) -> list[str]:
    """A mean can hide a room that gets next to nothing. At most one line."""
    found = []
    if outage_share >= NOTABLE_OUTAGE:
        found.append(f"{100 * outage_share:.3g} % of the users get nothing.")
    ranked = sorted(zones, key=lambda name: round(zones[name].satisfaction, 6))
    if ranked:
        worst = zones[ranked[0]]
        text = f"The least satisfied zone is {ranked[0]}, at {worst.satisfaction:.3f}"
        if worst.outage_share >= NOTABLE_OUTAGE:
            text += f"; {100 * worst.outage_share:.3g} % of its users get nothing"
        found.append(f"{text}.")
    if dead := [name for name in ranked[1:] if not zones[name].satisfaction]:
        more = f" and {len(dead) - MOST_NAMED_ZONES:,} more" * (len(dead) > MOST_NAMED_ZONES)
        found.append(f"Nobody gets anything in {', '.join(dead[:MOST_NAMED_ZONES])}{more} either.")
    return [" ".join(found)] if found else []


def priority_lines(has_weights: bool, guarantees_met_share: float) -> list[str]:
    """At most one line. The share is NaN if nobody has a minimum."""
    found = []
    if not math.isnan(guarantees_met_share):
        share = math.floor(1000 * guarantees_met_share + 1e-6) / 10
        found.append(f"{share:g} % of the users' minimums are met, which the plan did not aim at.")
    if has_weights:
        found.append(
            "The allocator is given the weights, but the mean satisfaction counts all users alike."
        )
    return [" ".join(found)] if found else []


def money(cost: float) -> str:
    return f"{cost:,.10g}"


def _with_interval(estimate: Estimate) -> str:
    if estimate.differing == 0:
        return f"{estimate.value:.3f} (no spread)"
    if math.isnan(estimate.low):
        return f"{estimate.value:.3f} (too few drops differ for an interval)"
    return f"{estimate.value:.3f} (95 % interval {estimate.low:.3f} to {estimate.high:.3f})"
