"""The tuning values of `exact`, by step. None of them can make an allocation or a bound wrong.

"Tuned" means that a group was adjusted by trial runs, on random problems like those of
benchmarks/proofs.py and divisible.py. Not every value was varied, and none systematically, so
nearby values may do as well.
"""

import math
from typing import NamedTuple


class KindParams(NamedTuple):
    """The values that differ with divisible airtime. The defaults are those of whole units.

    Most trade the care taken over a node against the number of nodes. A divisible LP takes longer,
    so that kind dives less and chooses its branches with more care. Tuned.
    """

    few_rows: int = 300
    """Up to this many rows the tree runs alone. Beyond them, the subgradient method goes first."""
    long_column: float = 4
    """It also goes first where APs have more users than this each, since the LP then stalls."""
    checks_levels: bool = True
    """Whether levels get turns of their own. Their checks count whole resource units."""
    quick_visits: int = 6_000
    """Nodes of each AP's knapsack in an ordinary round of pricing; looks at items if divisible."""
    thorough_visits: tuple[tuple[int, float], ...] = ((2_000_000, 0.0), (50_000_000, 0.9))
    """While pricing finds no column: visits for all APs together, each with the share of the gap
    that must lie between the LP and its bound to be worth them.
    """
    knapsack_slack: float = 0.005
    """A knapsack ends within this share of the gap."""
    close_enough: float = 0.25
    """An LP is solved once its bound is within this share of its own distance to the cutoff."""
    least_gain: float = 0.0
    """An LP has stalled if its recent rounds gain under this share of the gap."""
    box_width: float = 0.3
    """How far the duals may stray at first, as a share of the mean value of a user."""
    pool_a_user: int = 25
    """Members of a node's best columns that its children start from."""
    cut_rounds: int = 15
    """At most, before a node is branched on."""
    idle_cuts_a_user: float = 3
    """Cuts with a multiplier of 0 are kept while a node has no more further rows than this."""
    interval_share: float = 0.4
    """T is branched on if its interval explains this share of the gap, until a proof is near."""
    branches_tried: int = 1
    """At most, by strong branching. With 1, the pseudo-costs alone decide."""
    solves_between_dives: int = 20
    """LPs solved between two dives."""
    solves_a_dive: int = 10
    """LPs solved in one."""


class SchedulerParams(NamedTuple):
    """How the time is shared. Each value trades progress on the bound against progress on the
    allocation, or one way of bounding against another. Tuned.
    """

    tree_steps: float = 8e6
    """The tree's first turn, in steps of its dense LP: about a fifth of a second."""
    knapsack_steps_a_step: int = 10
    """This many steps of a knapsack take as long as one of the LP."""
    longest: int = 5
    """The tree's turns grow to this many times the first."""
    most_rows: int = 700
    """A master problem with more rows gets no tree, only the subgradient method."""
    most_knapsack_steps: float = 3e8
    """If one round of pricing would take more, only the quick bound is used."""
    quick_bound: tuple[int, int] = (16, 32)
    """Its splits and steps in one turn."""
    levels_first_users: int = 40
    """With more users, the levels get the first turn, since that is much quicker than one LP."""
    few_users: int = 20
    """This many users do not count towards the length of columns."""
    batches: int = 8
    """Of subgradient steps, in one turn."""
    before_tree: int = 6
    """Turns that the subgradient method gets first, where it is used."""
    longer_tree: int = 4
    """The tree's turns after those are this many times as long."""
    wide_gap: float = 0.007
    """Above this gap the incumbent is often at fault, so the search gets more passes."""
    more_passes: int = 2
    """For each multiple of the tree's first turn."""
    packing_rounds: int = 5
    """Of the search for more minimums, for each multiple of the tree's first turn."""
    level_steps: float = 3e5
    """A turn on the levels beside the tree, in steps of a knapsack for each user."""
    large_level_steps: float = 2e6
    """The first such turn beside the subgradient method. Later ones grow."""
    most_level_steps: float = 3e9
    """The longest such turn, for all users together."""


class GenerationParams(NamedTuple):
    """Column generation. Stronger stabilisation saves pivots, but takes more rounds to reach
    distant duals. Tuned.
    """

    smoothing: float = 0.4
    """Pricing first tries the duals moved this far towards the best multipliers so far."""
    box_growth: float = 3.0
    """The box widens by this factor once the best multipliers within it are found."""
    pivots: int = 300
    """At most, between two looks at the clock."""
    partial_pricing: int = 24
    """The simplex takes the best of this many improving columns."""
    first_rates: int = 8
    """With divisible airtime and logarithms, a user starts with columns for this many rates."""
    rate_step: float = 0.75
    """Each is this share of the one before."""
    space: int = 200
    """Members of new columns that a master LP can hold, for each user and each AP."""
    most_rounds: int = 2000
    """Of pricing, in one node."""
    stall_rounds: int = 80
    """An LP has stalled if this many rounds gain too little."""
    penalty: float = 4.0
    """The cost of an artificial variable, as a multiple of the highest value in the node."""
    penalty_for_minimums: float = 1e4
    """A further factor, since buying the last sliver of a minimum would earn its whole bonus."""


class BranchingParams(NamedTuple):
    """Cuts, branching and dives. More care in a node takes time, and shrinks the tree. Tuned."""

    least_violation: float = 0.005
    """A cut that the LP violates by less is not worth its row."""
    cuts_stalled: float = 0.01
    """Cuts end once a round of them closes less than this share of the gap."""
    unmoved: float = 0.9999
    """Unless the bound is still above this share of the highest value, and has not begun to fall.
    """
    shrunk: float = 0.2
    """A node is solved again once its gap has fallen to this share."""
    least_drop: float = 1e-3
    """This share of the gap is added to each child's drop, so that a one-sided branch still ranks.
    """
    good_drop: float = 0.05
    """Strong branching ends at a branch that closes this share of the gap on both sides."""
    least_rounding: float = 0.1
    """A smaller fraction says too little about the pseudo-cost of a whole step."""
    near_proof: float = 0.003
    """Under this gap, many thin intervals of T would each need the same tree."""
    late_interval_share: float = 0.7
    """There, T is branched on only if its interval explains this share of the gap."""
    least_part: float = 0.2
    """Of an interval of T, on each side of a branch."""
    dive_starts: int = 15
    """A dive starts from one of this many best nodes."""
    sure: float = 0.8
    """It fixes a role that the LP uses to this share."""
    doubtful: float = 0.2
    """It branches on one that the LP uses to this share or more."""
    dive_below: float = 0.99
    """Its search starts at this share of the node's lowest level."""


class DivisibleBranchingParams(NamedTuple):
    """Branching with divisible airtime. The weights trade branching on users who take much of an AP
    against branching on others. Tuned.
    """

    least_violation: float = 0.05
    """A cut that the LP violates by less is not worth its row."""
    least_weight: float = 0.05
    """A user weighs the share of an AP that it takes, and at least this."""
    piece_weight: float = 0.2
    """A branch on one of its pieces weighs this share of that."""
    count_weight: float = 0.1
    """The weight of a branch on a count of users."""
    near_levels: tuple[float, float] = (0.96, 1.02)
    """A dive's search stays between these multiples of the LP's level."""


class DivisibleKnapsackParams(NamedTuple):
    """The relaxation in each node of the divisible knapsack. Solving it further gives fewer nodes,
    and each takes longer. Tuned.
    """

    settled: float = 0.1
    """It is solved once its value is within this share of the knapsack's slack of its bound."""
    near_enough: float = 0.2
    """It may be branched on once its gap is under this share of its lead over the best column."""


class SubgradientParams(NamedTuple):
    """The subgradient method. Sizes that fall slowly reach a closer bound, but later. Tuned."""

    visits: int = 3_000
    """Visits of a knapsack's search, which then settles for its bound."""
    momentum: float = 0.9
    """The share of its last direction that a step keeps."""
    first_size: float = 0.3
    """A step moves a multiplier by up to this share of the mean value of a user."""
    last_size: float = 1e-4
    """The method ends at this size."""
    batch: int = 30
    """Steps of the same size."""
    shrink: float = 0.7
    """The factor on the size after each batch."""
    split_at: float = 0.2
    """An interval of T is halved once the size falls to this share of its relative width."""
    growth: float = 1.5
    """The factor on the size for its halves."""


class LevelSearchParams(NamedTuple):
    """Finding the highest feasible level. These trade work on proofs against work on the search,
    and near levels against far ones. Tuned.
    """

    far_share: float = 0.5
    """The levels further up get this much work, against the next level's 1."""
    far_parts: int = 8
    """They are bisected down to this part of the range, before each gets more work."""
    attempts: int = 3
    """On one level, each with subgradient steps and then a search."""
    steps: int = 300
    """Subgradient steps in all those attempts."""
    iterations: int = 100
    """Of each search, at first."""
    probing_iterations: int = 300
    """Of the search that finds which users are hardest to serve."""
    smallest_core: int = 40
    """Branch and bound starts with this many of those users."""
    core_growth: float = 1.2
    """Their number grows by this factor for as long as they can all be served."""
    near_steps: int = 40_000
    """Subgradient steps of that branch and bound on the next level, at first."""
    far_steps: int = 10_000
    """And on a level further up."""
    steps_a_pause: int = 300
    """It gives way to other work after this many."""


TURN = SchedulerParams()
GENERATION = GenerationParams()
BRANCHING = BranchingParams()
PIECES = DivisibleBranchingParams()
RELAXATION = DivisibleKnapsackParams()
STEP = SubgradientParams()
LEVELS = LevelSearchParams()
WHOLE_PARAMS = KindParams()
DIVISIBLE_PARAMS = KindParams(
    few_rows=500,  # the subgradient method lacks cuts that matter here
    long_column=math.inf,
    checks_levels=False,
    quick_visits=8_000,
    thorough_visits=((3_000_000, 0.0),),
    knapsack_slack=0.01,
    close_enough=0.05,
    least_gain=0.03,  # continuous flows give ever new columns
    box_width=0.5,
    pool_a_user=10,
    cut_rounds=6,
    idle_cuts_a_user=0,
    interval_share=0.15,
    branches_tried=3,
    solves_between_dives=50,
    solves_a_dive=6,
)
