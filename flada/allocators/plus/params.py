"""The tuning values of `flada-plus`, by step. None of them can make an allocation or a bound wrong.

"Tuned" means that a group was adjusted by trial runs, on random problems like those of the named
benchmark. Not every value was varied, and none systematically, so nearby values may do as well.
"""

from typing import NamedTuple


class EffortParams(NamedTuple):
    """How much search `effort=1` buys. More finds better allocations, and time grows in proportion.
    Tuned on benchmarks/speed.py and scale.py.
    """

    rounds: int = 24
    """In one pass of the search."""
    longer: int = 4
    """Passes after the first make this many times the moves."""
    moves_a_neighbour: float = 4.2
    """Moves in a pass, for each user and each of its neighbours."""
    neighbours: tuple[int, int] = (10, 30)
    """A user is taken to compete with at least the first and at most the second number of users."""
    small_users: int = 15
    """A network is small up to this many users, and medium beyond."""
    large_users: int = 40
    """It is large beyond this many. There, one crowded corner holds everyone's level down."""
    repairs_a_move: int = 3
    """Moves that a repair may make, for each move of its round's annealing."""


class WholeWorkParams(NamedTuple):
    """Factors on the moves with whole resource units, which trade time against quality for each
    size and objective. Tuned on benchmarks/speed.py, scale.py and objectives.py.
    """

    weighted: float = 1.7
    """Users of unequal worth make more local optima."""
    logarithmic: float = 0.65
    """Logarithms make fewer, and a move takes longer."""
    medium: float = 0.92
    """A medium network leaves some of its time to repairs."""
    large: float = 0.5
    """A large one leaves more."""
    repair_cost: float = 1.5
    """In a medium network, each move of a repair takes this many from later rounds."""


class DivisibleWorkParams(NamedTuple):
    """The same factors with divisible airtime. Tuned on benchmarks/divisible.py."""

    without_fairness: float = 1.4
    """At γ = 0, where nothing needs repairs."""
    with_fairness: float = 0.75
    """Above γ = 0, which leaves time for repairs."""
    large: float = 0.7
    """A further factor in a large network."""
    repairs_a_move: float = 1.5
    """Repairs pay in a small network too."""
    fewest_moves: int = 20
    """In a round. They take no longer than the LP that evaluates their result."""


class RoundParams(NamedTuple):
    """A round's level, penalty and temperature. They trade exploring other solutions against
    refining the best one. Tuned on benchmarks/speed.py and divisible.py.
    """

    scan: float = 0.4
    """The share of a pass's rounds that step through all levels. The rest stay near the best."""
    spread: float = 0.6
    """How far those stray at first, as a share of the range of levels. It halves over the pass."""
    downward: float = 0.3
    """The share of them that stray to a lower level."""
    temperature: float = 0.03
    """At a round's start, as a share of the users' mean utility."""
    hotter: float = 6.0
    """With divisible airtime, every other round is this many times as hot."""
    penalties: tuple[float, float] = (3.0, 9.0)
    """A shortfall costs this many times its size. No one value suits all, so each round draws one.
    """
    stiff_penalty: float = 30.0
    """The penalty while annealing after a repair, which must not undo it."""
    most_repaid: float = 0.65
    """The share of a round's moves that may go to pay for earlier repairs."""


class MoveParams(NamedTuple):
    """The ruin and recreate move. Larger and more random moves leave a local optimum more often,
    but take longer and are refused more often. Tuned on benchmarks/speed.py.
    """

    most_removed: int = 5
    """Users in one move."""
    at_overloaded: float = 0.5
    """The share of the moves that start at an overloaded AP, while there is one."""
    onward: float = 0.7
    """How often the next user competes with the last one removed, and not with the first."""
    forced: float = 0.5
    """How often the first user is put on a random link."""


class RepairParams(NamedTuple):
    """Adaptive penalties. Raising them faster passes a shortfall on sooner, but distorts the
    objective more. Tuned on benchmarks/scale.py.
    """

    moves_a_raise: int = 6
    """An AP that is still overloaded after this many moves has its penalty raised."""
    growth: float = 1.2
    """By this factor."""
    highest_penalty: float = 1e4
    """Up to this one, which also stands for a hard limit."""
    raises_a_decay: int = 100
    """After this many raises, all penalties fall, so that old overloads are forgotten."""
    decay: float = 0.85
    """By this factor."""
    hotter: float = 3.0
    """Times the annealing's temperature, since only feasibility matters in a repair."""


class WholeInsertionParams(NamedTuple):
    """Inserting a user with whole resource units. Noise trades the best choice now against variety.
    Tuned on benchmarks/speed.py and scarce_units.py.
    """

    noise: float = 0.06
    """Up to this share of a user's utility is added to each link's gain."""
    pair_noise: tuple[float, float] = (4.0, 16.0)
    """Times as much in the rougher choice of a pair's links: while annealing, and while repairing.
    """
    likely_missed: float = 0.5
    """A guess at the share of an excess that becomes a shortfall. More skips more trial insertions.
    """
    unit_charge: float = 0.02
    """A charge on the units that lowest rates take, as a share of a unit's mean utility. It breaks
    ties towards fast links.
    """


class DivisibleInsertionParams(NamedTuple):
    """Inserting a user with divisible airtime. These trade the care taken over one insertion
    against the number of moves. Tuned on benchmarks/divisible.py.
    """

    noise: float = 0.03
    """Up to this share of a user's utility is added to each link's gain."""
    near_fit: float = 0.85
    """A link that fits this share of the lowest rate is tried too, as it may fit at a lower level.
    """
    airtime_charge: float = 0.02
    """A charge on the airtime that lowest rates take, as a share of an AP's mean utility. It breaks
    ties towards fast links.
    """
    steps: int = 4
    """Of the search for the marginal utility at which a user's flows balance."""
    least_share: float = 0.01
    """A link that would carry less of its user's rate is left out."""
    residual_merit: float = 0.3
    """How much capacity that must be taken from others counts, when links are chosen."""
    wifi_last: float = 0.75
    """How often WiFi is filled last, where idle capacity is more than enough."""
    all_lamps: float = 0.5
    """How often a user looks for as many lamps as it may have."""


class ValuationParams(NamedTuple):
    """Valuing one AP. These trade its accuracy against the time of every move. Not tuned."""

    exchanges: int = 8
    """Whole units under logarithms: the most units that are moved between links at the end."""
    blends: int = 3
    """Divisible airtime: the blends of the two limits that are tried between the two ends."""
    nearly_fits: float = 1.002
    """Flows that take no more than this of a limit are scaled back to it."""


class EvaluationParams(NamedTuple):
    """Finding the true value of a round's solution. A closer look trades time against missing a
    better allocation. Tuned on benchmarks/speed.py and divisible.py.
    """

    most_rise: float = 1.3
    """Whole units: the highest level that a solution fits is sought up to this factor higher."""
    fall: float = 0.8
    """If the solution does not fit its own level, the level falls by this factor until it does."""
    bisections: int = 5
    """Steps of that search."""
    margin: float = 0.05
    """Divisible airtime: the LP is solved only for solutions within this share of the best one."""
    cached: int = 2_000
    """The number of those LPs whose answers are kept."""


class PackingParams(NamedTuple):
    """The search for minimums that fit together. More rounds trade time against a rare miss of one
    minimum. Tuned on benchmarks/guarantees.py.
    """

    rounds: int = 4
    """Before the first pass of the main search."""
    small_users: int = 20
    """Up to this many users, one minimum is a large share of the objective."""
    small_rounds: int = 7
    """So such a network gets this many."""
    large_bonus: float = 0.075
    """In a larger network, a missed bonus may still be more than this share of the objective."""
    most_rounds: int = 15
    """It then gets this many."""
    scan_rounds: int = 3
    """At most this many of the first rounds each try another level."""
    sweeps: int = 200
    """In a round. A sweep has one move for each user."""
    most_removed: int = 5
    """Users in one move."""
    at_overloaded: float = 0.65
    """The share of the moves that start at an overloaded AP, while there is one."""
    onward: float = 0.5
    """How often the next user competes with the last one removed, and not with the first."""
    forced: float = 0.4
    """How often the first user is put on a random link."""
    temperature: float = 0.03
    """As a share of the mean bonus."""
    noise: float = 0.08
    """Up to this share of what its rate would earn at the mean is added to each link's gain."""
    pair_noise: float = 0.15
    """Up to this share of the rate is added to a link's spare capacity, when a pair is chosen."""
    pairs_tried: float = 0.3
    """How often a pair is tried even though one link would do."""
    charge: float = 0.08
    """On units and backhaul in use, as a share of what they earn at the mean. It favours solutions
    that leave room for more.
    """
    first_penalty: float = 2.0
    """On an overload, as a multiple of what so much would earn at the mean."""
    least_penalty: float = 0.5
    """It never falls below this."""
    growth: float = 1.15
    """The factor on a penalty after a sweep that ends with its limit exceeded."""
    decay: float = 0.95
    """The factor on all penalties after a sweep that ends with no limit exceeded."""


class MinimumParams(NamedTuple):
    """The main search where users have minimums. Tuned on benchmarks/guarantees.py."""

    moves: float = 0.3
    """The factor on its moves, which leaves time for the packing search."""
    penalty_factor: float = 1e3
    """The factor on its penalties, since a small shortfall can lose a whole bonus."""
    left_out: float = 0.1
    """How often a minimum that fits is not reserved, which leaves its room to others."""


class QuickBoundParams(NamedTuple):
    """The quick bound. More splits and steps give a closer bound, and take longer. Tuned on
    benchmarks/speed.py and scale.py.
    """

    first_splits: int = 4
    """Of the interval of levels, before the search."""
    first_steps: int = 12
    """Subgradient steps on each part, before the search."""
    last_splits: int = 8
    """After the search, times the square root of the effort."""
    last_steps: int = 14
    """Likewise."""
    target: float = 0.995
    """Polyak's step aims at this share of the best value, a little past the best possible bound."""
    momentum: float = 0.6
    """The share of its last direction that a step keeps. More damps zigzags, but turns later."""
    shrink: float = 0.85
    """The factor on the step size after a step that did not help."""


class AscentParams(NamedTuple):
    """Looking for a higher feasible level. More work trades time against a better allocation under
    strict fairness. Tuned on benchmarks/scale.py.
    """

    held_share: float = 0.5
    """It is tried if the level holds down this share of the users."""
    total_steps: int = 2000
    """Subgradient steps and iterations of the search, in all."""
    first_rise: float = 0.004
    """The next level is this share higher. The share doubles whenever a success gains no more."""
    attempts: int = 5
    """On one level, each with subgradient steps and then a longer search."""
    steps: int = 80
    """Subgradient steps in an attempt."""
    iterations: int = 50
    """Of the first attempt's search."""
    polish_rounds: int = 6
    """Of annealing at the highest feasible level."""
    bisected_ratio: float = 1.02
    """Bisection ends once its two ends have this ratio."""


class RuleOutParams(NamedTuple):
    """Proving high levels infeasible. A nearer level gives a closer bound, but takes many more
    steps. Tuned on benchmarks/scale.py.
    """

    steps: int = 280
    """Subgradient steps for each unit of effort. Only a large network gets them for the first."""
    least_gap: float = 0.05
    """A smaller gap is left as it is."""
    narrowing: float = 0.6
    """Each proof aims to leave this share of the gap."""
    widest_aim: float = 0.07
    """But no wider a gap than this."""
    nearest_level: float = 1.03
    """No level under this multiple of the incumbent's is tried."""
    retreats: tuple[float, float] = (1.02, 1.06)
    """If the first level is not ruled out, these multiples of it are tried."""
    retreat_steps: float = 0.4
    """With this share of the steps."""
    few_options: int = 800
    """Up to this many link options, branch and bound is tried too."""
    branching_steps: int = 4000
    """With this many subgradient steps."""


class RestartParams(NamedTuple):
    """Restarts for coarse resource units, which trade time against rare misses. Tuned on
    benchmarks/scarce_units.py.
    """

    unequal_ratio: float = 30.0
    """Units are coarse if the fastest link is this many times the slowest. The paper's ratio is at
    most 20.
    """
    few_units: int = 8
    """They are also coarse if an AP has no more than this. The narrowest channel of 802.11ax has 9.
    """
    restarts: int = 48
    """At most."""
    rounds: int = 2
    """In each."""
    scarce_gap: float = 0.03
    """Restarts end once the gap is this small."""
    plentiful_gap: float = 0.1
    """Or this small with plenty of units, where a gap is mostly the bound's fault."""
    plentiful_units: int = 8
    """For each user, to count as plenty."""


class StandbyParams(NamedTuple):
    """Standby links. Each value trades handovers against rate. Tuned on walks like those of
    benchmarks/standby.py.
    """

    reluctance: float = 5.0
    """A new association is charged this many times its delay, since it also gives up a ready link.
    """
    faded_share: float = 0.6
    """A link on standby is changed once it carries under this share of its technology's best."""
    worthwhile_share: float = 0.8
    """A lamp is changed only for one with this share of the best light that any user has."""


class PrimalParams(NamedTuple):
    """The searches that `exact` asks for. They trade time for the bound against time for a better
    allocation. Tuned on benchmarks/proofs.py.
    """

    near_rounds: int = 8
    """Of a search from the rounded solution of an LP."""
    near_moves: float = 0.3
    """The share of the usual moves that those rounds make."""
    many_users: int = 500
    """From this many users on, a long pass would crowd out the bound, so all passes are short."""
    most_rise: float = 1.05
    """A long repair aims at a level up to this multiple of the incumbent's."""
    repair_moves_a_user: int = 300
    """Its moves, for each user."""
    most_repair_moves: int = 40_000
    """And in all."""


class PauseParams(NamedTuple):
    """Work between two chances for Ctrl-C or a deadline, each about a twentieth of a second. Longer
    calls save little time, and make the wait longer. Not tuned.
    """

    moves: int = 10_000
    """Of the search."""
    link_steps: int = 2_000_000
    """Links times subgradient steps of the quick bound."""
    lp_s_a_squared_link: float = 2e-8
    """A high estimate of the time of FLADA's LP, which is skipped if the deadline is nearer."""


EFFORT = EffortParams()
WHOLE_WORK = WholeWorkParams()
DIVISIBLE_WORK = DivisibleWorkParams()
ROUND = RoundParams()
MOVE = MoveParams()
REPAIR = RepairParams()
INSERTION = WholeInsertionParams()
SPLITTING = DivisibleInsertionParams()
VALUATION = ValuationParams()
EVALUATION = EvaluationParams()
PACKING = PackingParams()
MINIMUMS = MinimumParams()
BOUND = QuickBoundParams()
ASCENT = AscentParams()
RULE_OUT = RuleOutParams()
RESTART = RestartParams()
STANDBY = StandbyParams()
PRIMAL = PrimalParams()
PAUSE = PauseParams()
