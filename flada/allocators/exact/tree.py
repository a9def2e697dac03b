"""Best-first branch and bound: the node with the highest bound is split, until none can win."""

import math
import threading
from collections import deque
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...arrays import Floats, Records
from ..common.network import user_rates_mbps
from ..common.rate_limits import highest_rate_mbps
from ..plus import Heuristic
from .bonuses import Goal
from .branching import PseudoCosts
from .column_generation import generate_columns, read_solution, served_shares, start_master
from .cuts import drop_idle_cuts
from .domain import MEMBER, Domain, FractionalSolution, root_domain
from .formulations import formulation_of
from .minimums import with_bonus_limit
from .open_nodes import OpenNodes
from .params import BRANCHING, GENERATION


@dataclass(frozen=True)
class Node:
    bound_mbps: float
    domain: Domain
    pool: Records  # the best columns so far
    duals: Floats  # the best duals so far
    solution: FractionalSolution
    cutoff_mbps: float = 0.0  # when it was solved
    depth: int = 0
    cut_rounds: int = 0
    is_solved: bool = True  # or else it has its parent's bound, columns and duals

    def __lt__(self, other: "Node") -> bool:
        """Highest bound first; among equals the deepest, which is nearest to an answer."""
        return (self.bound_mbps, self.depth) > (other.bound_mbps, other.depth)


class Tree:
    def __init__(
        self, heuristic: Heuristic, best: Goal, most_bonus_mbps: float | None = None
    ) -> None:
        self.heuristic, self.net, self.best = heuristic, best.with_copies, best
        self.params = formulation_of(self.net).params
        self.brancher = formulation_of(self.net).brancher(self.net, self.params)
        self.costs = PseudoCosts()
        self.solves = self.rounds = 0
        self.closed_mbps = 0.0  # the highest bound of a closed node
        self.next_dive: float = self.params.solves_between_dives // 2
        pool = np.zeros(0, MEMBER)
        domain = root_domain(self.net, *best.levels)
        if most_bonus_mbps is not None:
            domain = with_bonus_limit(self.net, domain, most_bonus_mbps)
        unsolved = FractionalSolution(self.net, pool, np.zeros(0), np.ones(self.net.n_users))
        root = Node(best.bound_mbps, domain, pool, np.zeros(0), unsolved, is_solved=False)
        self.nodes = OpenNodes(root)
        self.on_closing = threading.Lock()

    @property
    def exhausted(self) -> bool:
        return self.nodes.bound_mbps <= self.best.cutoff_mbps

    def run(self, rounds: float) -> bool:
        """Lower the bound for about so many rounds of pricing, or to the proof or the deadline.

        Several threads may run it at once. It returns false, early, if the others have all nodes.
        """
        best, last, has_nodes = self.best, self.rounds + rounds, True
        while has_nodes and self.rounds < last and not (self.exhausted or best.out_of_time):
            if self.solves >= self.next_dive:
                self.next_dive = math.inf  # no other thread dives meanwhile
                if start := self.nodes.peek(self.solves, BRANCHING.dive_starts):
                    self._dive(start)
                self.next_dive = self.solves + self.params.solves_between_dives
            elif node := self.nodes.take(best.cutoff_mbps):
                self._split(node)
            else:
                has_nodes = False
        # In this order, a node that another thread closes meanwhile cannot be missed.
        open_mbps = self.nodes.bound_mbps
        best.update_bound(max(open_mbps, self.closed_mbps))
        return has_nodes

    def _split(self, node: Node) -> None:
        if node.domain.low > self.best.levels[1]:  # its levels have been ruled out since
            self.nodes.replace(node, [])
            return
        children = self._children(node)
        cutoff_mbps = self.best.cutoff_mbps
        closed = [child for child in children if child.bound_mbps <= cutoff_mbps]
        with self.on_closing:
            for leaf in closed if children else [node]:
                self.closed_mbps = max(self.closed_mbps, leaf.bound_mbps)
        self.nodes.replace(node, [child for child in children if child.bound_mbps > cutoff_mbps])

    def _promising(self, node: Node) -> bool:
        return node.bound_mbps > self.best.cutoff_mbps

    def _solve_node(self, parent: Node, domain: Domain, cut_rounds: int = 0) -> Node:
        """Solve the LP of a part of the parent's domain, by column generation."""
        net, bound, cutoff = self.net, parent.bound_mbps, self.best.cutoff_mbps
        penalty_mbps = GENERATION.penalty * max(bound, self.best.highest_value(domain.high))
        if net.log_scale_mbps:
            # A logarithm is steep at low rates, and buying rate by the penalty must not pay.
            rates_mbps = user_rates_mbps(net, self.heuristic.best.flow_mbps)
            ratios = highest_rate_mbps(net, domain.high) / rates_mbps
            penalty_mbps *= float(ratios.max(initial=1.0))
        if net.has_minimums:
            penalty_mbps *= GENERATION.penalty_for_minimums
        master = start_master(net, domain, parent.pool, penalty_mbps, self.best.stop)
        duals = np.zeros(len(master.limit))
        duals[: len(parent.duals)] = parent.duals
        recent_mbps: deque[float] = deque(maxlen=GENERATION.stall_rounds)
        bounds = generate_columns(net, domain, master, duals, bound, cutoff)
        for found in islice(bounds, GENERATION.most_rounds):
            bound, self.rounds = found, self.rounds + 1
            recent_mbps.append(bound)
            if self.best.out_of_time or self._has_stalled(recent_mbps, cutoff):
                break
        self.solves += 1
        members, share, reduced = read_solution(master)
        solution = FractionalSolution(net, members, share, served_shares(net, master))
        if bound > cutoff:
            rounded = self.brancher.rounded(domain, solution)
            self.heuristic.offer(rounded.units, rounded.reserved)
        worst_kept = np.sort(reduced)[-self.params.pool_a_user * net.n_users :].min(initial=0.0)
        if len(domain.limit) > self.params.idle_cuts_a_user * net.n_users:
            domain, duals = drop_idle_cuts(domain, duals)
        pool = members[reduced >= worst_kept - 1e-6]
        return Node(bound, domain, pool, duals, solution, cutoff, parent.depth + 1, cut_rounds)

    def _has_stalled(self, bounds_mbps: deque[float], cutoff_mbps: float) -> bool:
        least_mbps = self.params.least_gain * (bounds_mbps[-1] - cutoff_mbps)
        is_full = len(bounds_mbps) == bounds_mbps.maxlen
        return is_full and bounds_mbps[0] - bounds_mbps[-1] < least_mbps

    def _children(self, node: Node) -> list[Node]:
        """Nodes that cover this one; none if it cannot be split."""
        gap_mbps = node.bound_mbps - self.best.cutoff_mbps
        high = max(node.domain.low, self.best.narrowed_high(node.domain.low, node.domain.high))
        if not node.is_solved or high < node.domain.high:
            return [self._solve_node(node, node.domain._replace(high=high))]
        if gap_mbps < BRANCHING.shrunk * (node.bound_mbps - node.cutoff_mbps):
            # An LP is solved only to a small share of its gap, which has since shrunk.
            return [self._solve_node(node, node.domain)]
        if domains := self.brancher.by_minimums(node.domain, node.solution):
            return [replace(node, domain=part, is_solved=False, cut_rounds=0) for part in domains]
        tighter = self.brancher.cut(node.domain, node.solution)
        domain = tighter or node.domain
        domains = self.brancher.by_wide_interval(domain, node.solution, gap_mbps)
        if not domains:
            if tighter and node.cut_rounds < self.params.cut_rounds:
                child = self._solve_node(node, tighter, node.cut_rounds + 1)
                stalled = node.bound_mbps - child.bound_mbps < BRANCHING.cuts_stalled * gap_mbps
                # At the highest rates, the bound stays put until the lowest rates stop fitting
                # altogether.
                highest_mbps = self.best.highest_value(domain.high)
                stalled &= child.bound_mbps < BRANCHING.unmoved * highest_mbps
                return [replace(child, cut_rounds=self.params.cut_rounds) if stalled else child]
            if children := self._best_split(node, domain, gap_mbps):
                return children
            domains = self.brancher.by_remainder(domain, node.solution)
        if not domains and node.cutoff_mbps < self.best.cutoff_mbps:
            return [self._solve_node(node, node.domain)]  # what is left of its gap may be the LP's
        # Left unsolved, so that two threads can take one each.
        return [replace(node, domain=part, is_solved=False) for part in domains]

    def _best_split(self, node: Node, domain: Domain, gap_mbps: float) -> list[Node]:
        """Branch on the candidate whose pseudo-costs have the highest product.

        If `branches_tried` is above 1, this is strong branching: the best few are solved and
        compared.
        """

        def merit(down_mbps: float, up_mbps: float) -> float:
            least_mbps = BRANCHING.least_drop * gap_mbps
            return (down_mbps + least_mbps) * (up_mbps + least_mbps)

        candidates = self.brancher.candidates(domain, node.solution)
        candidates.sort(key=lambda candidate: merit(*self.costs.expect(candidate)), reverse=True)
        tried: list[tuple[float, list[Node]]] = []
        for candidate in candidates:
            if children := [self._solve_node(node, part) for part in candidate.children()]:
                drops = [min(gap_mbps, node.bound_mbps - child.bound_mbps) for child in children]
                self.costs.record(candidate, *drops)
                tried.append((merit(*drops), children))
                is_enough = len(tried) == self.params.branches_tried or self.best.out_of_time
                if is_enough or min(drops) > BRANCHING.good_drop * gap_mbps:
                    break
        return max(tried, key=lambda attempt: attempt[0])[1] if tried else []

    def _dive(self, start: Node) -> None:
        """Look for a better allocation: go depth first, fixing the LP's likeliest links."""
        stack: list[tuple[Node, Domain]] = []
        node = start if start.is_solved else self._solve_node(start, start.domain)
        for _ in range(self.params.solves_a_dive):
            if self._promising(node):
                rounded = self.brancher.rounded(node.domain, node.solution)
                self.heuristic.search_near(
                    rounded.flow_mbps, rounded.reserved, rounded.levels, self.solves
                )
                domain = self.brancher.cut(node.domain, node.solution) or node.domain
                children = self.brancher.dive_children(domain, node.solution)
                stack += [(node, child) for child in children]
            if not stack or self.best.out_of_time:
                return
            node = self._solve_node(*stack.pop())
