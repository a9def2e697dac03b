"""How `exact` shares its time among the bound, the search and the proofs about levels.

Turns are measured in work, not in seconds. So with one thread, an answer depends on the machine
only if the time limit ends it. Several threads all take the same turns, and share their results.
"""

import itertools
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from ..plus import Heuristic, pack_minimums
from .bonuses import BonusGoal, Goal
from .column_generation import count_rows
from .formulations import formulation_of
from .levels import LevelSearch
from .params import TURN
from .subgradient import Subgradient
from .tree import Tree

FIRST_PACKING = 100  # beyond the rounds that flada-plus has run


def run_scheduler(heuristic: Heuristic, threads: int = 1) -> None:
    best, most_bonus_mbps = heuristic.best, None
    if best.net.has_minimums and not best.finished:
        bonuses = BonusGoal(best)
        _run_stage(heuristic, bonuses, threads)
        most_bonus_mbps = bonuses.bound_mbps
    _run_stage(heuristic, best, threads, most_bonus_mbps)


def _run_stage(
    heuristic: Heuristic, goal: Goal, threads: int, most_bonus_mbps: float | None = None
) -> None:
    if goal.finished:
        return
    scheduler = Scheduler(heuristic, goal, threads, most_bonus_mbps)
    with ThreadPoolExecutor(threads) as pool:
        helpers = [pool.submit(scheduler.take_turns) for _ in range(threads - 1)]
        scheduler.take_turns()  # here, where Ctrl-C arrives
        for helper in helpers:
            helper.result()
    goal.stop[0] = False


class Scheduler:
    def __init__(
        self, heuristic: Heuristic, goal: Goal, threads: int, most_bonus_mbps: float | None
    ) -> None:
        net, best = heuristic.net, heuristic.best
        rows = count_rows(best.with_copies)
        params = formulation_of(net).params
        knapsack_steps = formulation_of(net).count_steps(best.with_copies)
        packable = knapsack_steps <= TURN.most_knapsack_steps
        has_many_rows = rows > params.few_rows
        has_long_columns = net.n_users > params.long_column * len(net.units) + TURN.few_users
        self.heuristic, self.best = heuristic, best
        self.goal = goal
        self.most_bonus_mbps = most_bonus_mbps
        self.threads = threads
        needs_subgradient = packable and (has_many_rows or has_long_columns)
        self.has_tree = packable and rows <= TURN.most_rows
        if self.has_tree and most_bonus_mbps is not None:
            needs_subgradient = False  # it knows nothing of that limit
        self.subgradient = Subgradient(goal) if needs_subgradient else None
        self.tree: Tree | None = None
        self.tree_rounds = TURN.tree_steps / (rows**2 + knapsack_steps / TURN.knapsack_steps_a_step)
        self.levels = LevelSearch(heuristic) if net.gamma and params.checks_levels else None
        self.bound_turns, self.level_turns = itertools.count(1), itertools.count(1)
        self.raises, self.searches = itertools.count(1), itertools.count(1)
        self.search_turns = itertools.count(1)
        self.packings = itertools.count(FIRST_PACKING)
        self.on_levels, self.on_search, self.on_tree = (threading.Lock() for _ in range(3))

    def take_turns(self) -> None:
        """Until this thread or another has finished."""
        search = self._search if self.goal is self.best else self._pack
        turns: list[Callable[[], None]] = [self._bound, self._levels, search]
        if self.best.net.n_users > TURN.levels_first_users:
            turns.insert(0, turns.pop(1))
        try:
            for turn in itertools.cycle(turns):
                if self.goal.finished or (self.tree and self.tree.exhausted):
                    return
                turn()
        finally:
            self.best.stop[0] = True

    def _bound(self) -> None:
        turn = next(self.bound_turns)
        if self.has_tree and (self.subgradient is None or turn > TURN.before_tree):
            with self.on_tree:
                self.tree = self.tree or Tree(self.heuristic, self.goal, self.most_bonus_mbps)
            length = min(turn, TURN.longest) * (TURN.longer_tree if self.subgradient else 1)
            if not self.tree.run(self.tree_rounds * length * self.threads) and self.subgradient:
                self.subgradient.run(TURN.batches)
        elif self.subgradient:
            self.subgradient.run(TURN.batches)
        else:
            self.heuristic.tighten(*TURN.quick_bound)

    def _levels(self) -> None:
        users = self.best.net.n_users
        if self.levels and self.on_levels.acquire(blocking=False):
            steps = users * TURN.level_steps
            if self.subgradient:
                steps = users * TURN.large_level_steps * next(self.level_turns)
            self.levels.run(min(steps, TURN.most_level_steps))
            self.on_levels.release()

    def _search(self) -> None:
        """In a large network only one of two searches would count, so a second does not start."""
        is_alone = self.on_search.acquire(blocking=False)
        if not is_alone and self.subgradient and self.subgradient.has_work:
            return
        if self.best.net.gamma and not (self.levels and self.levels.is_settled):
            self.heuristic.raise_level(next(self.raises))
        for _ in range(self._passes(next(self.search_turns))):
            if not self.best.finished:
                self.heuristic.run_pass(next(self.searches))
        if is_alone:
            self.on_search.release()

    def _pack(self) -> None:
        """The search's turn while it is open which minimums can be met."""
        for _ in range(min(next(self.search_turns), TURN.longest) * TURN.packing_rounds):
            number = next(self.packings)
            if not self.goal.finished and pack_minimums(self.heuristic, range(number, number + 1)):
                self.heuristic.run_pass(next(self.searches))
        self.heuristic.run_pass(next(self.searches))

    def _passes(self, turn: int) -> int:
        """While the gap is wide, the search keeps its share of the tree's growing turns."""
        is_wide = self.best.value_mbps < (1 - TURN.wide_gap) * self.best.bound_mbps
        passes = min(turn, TURN.longest) * TURN.more_passes - 1
        return passes if is_wide and not self.subgradient else 1
