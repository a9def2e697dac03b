"""Branch and price: the region with the highest bound is split until none can beat the best."""

import heapq
import time
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ..jit import Records
from ..plus.incumbent import Incumbent, improve
from .branching import Brancher, Choice, PseudoCosts
from .cuts import add_cuts, drop_idle_cuts
from .master import generate, harvest, make_master
from .region import PART, Mix, Region, whole_region

# The clock is read about every 20 rounds of a hall-sized LP; a round grows with its rows squared.
WORK_BETWEEN_CLOCKS = 20 * 150**2
MOST_ROUNDS = 2000
PARTS_KEPT_A_USER = 20
DIVE_STARTS = 15
CUT_ROUNDS = 6
SOLVES_BETWEEN_DIVES = 40
SOLVES_A_DIVE = 20
DIVE_EFFORT = 0.1


@dataclass(frozen=True)
class Node:
    bound_mbps: float
    region: Region
    pool: Records  # the best loads so far
    prices: Floats  # the best prices so far
    mix: Mix
    cutoff_mbps: float = 0.0  # when it was solved
    depth: int = 0
    cut_rounds: int = 0

    def __lt__(self, other: "Node") -> bool:
        """Highest bound first; among equals the deepest, which is nearest to an answer."""
        return (self.bound_mbps, self.depth) > (other.bound_mbps, other.depth)


class Tree:
    def __init__(self, best: Incumbent, deadline_s: float) -> None:
        self.net, self.best, self.deadline_s = best.net, best, deadline_s
        self.brancher, self.costs = Brancher(best.net), PseudoCosts()
        self.solves = 0

    def run(self) -> float:
        """Search until the proof or the deadline. Returns a bound on the sum rate."""
        net, no_parts = self.net, np.zeros(0, PART)
        region, no_mix = whole_region(net, *self.best.levels), Mix(net, no_parts, np.zeros(0))
        start = Node(self.best.bound_mbps, region, no_parts, np.zeros(0), no_mix)
        nodes, closed_mbps, next_dive = [self._relax(start, region)], 0.0, SOLVES_BETWEEN_DIVES // 2
        while nodes and self._promising(nodes[0]) and not self._out_of_time():
            if self.solves >= next_dive:
                self._dive(nodes[self.solves % min(len(nodes), DIVE_STARTS)])
                next_dive = self.solves + SOLVES_BETWEEN_DIVES
                continue
            node = heapq.heappop(nodes)
            children = self._children(node)
            if not children:
                closed_mbps = max(closed_mbps, node.bound_mbps)
            for child in children:
                if self._promising(child):
                    heapq.heappush(nodes, child)
                else:
                    closed_mbps = max(closed_mbps, child.bound_mbps)
        return max(self.best.value_mbps, closed_mbps, nodes[0].bound_mbps if nodes else 0.0)

    def _promising(self, node: Node) -> bool:
        return node.bound_mbps > self.best.cutoff_mbps

    def _out_of_time(self) -> bool:
        return time.perf_counter() >= self.deadline_s

    def _relax(self, parent: Node, region: Region, cut_rounds: int = 0) -> Node:
        """Solve the LP of a part of the parent's region."""
        net, bound = self.net, parent.bound_mbps
        master = make_master(net, region, parent.pool, 4 * bound)
        prices = np.zeros(len(master.limit))
        prices[: len(parent.prices)] = parent.prices
        rounds, cutoff = max(1, WORK_BETWEEN_CLOCKS // len(prices) ** 2), self.best.cutoff_mbps
        for _ in range(0, MOST_ROUNDS, rounds):
            bound, settled = generate(net, region, master, prices, bound, cutoff, rounds)
            if settled or self._out_of_time():
                break
        self.solves += 1
        parts, share, reduced = harvest(master)
        mix = Mix(net, parts, share)
        if bound > cutoff:
            self.best.offer(np.rint(mix.likely(mix.units)).astype(np.int64))
        worst_kept = np.sort(reduced)[-PARTS_KEPT_A_USER * len(net.row) :].min(initial=0.0)
        region, prices = drop_idle_cuts(region, prices)
        pool = parts[reduced >= worst_kept - 1e-6]
        return Node(bound, region, pool, prices, mix, cutoff, parent.depth + 1, cut_rounds)

    def _children(self, node: Node) -> list[Node]:
        """Solved nodes that cover this one; none if it cannot be split."""
        gap_mbps = node.bound_mbps - self.best.cutoff_mbps
        if gap_mbps < 0.1 * (node.bound_mbps - node.cutoff_mbps):
            # An LP is solved only to a small share of its gap, which has since shrunk.
            return [self._relax(node, node.region)]
        tighter = add_cuts(self.net, node.region, node.mix)
        region = tighter or node.region
        regions = self.brancher.by_loose_level(region, node.mix, gap_mbps)
        if not regions:
            if tighter and node.cut_rounds < CUT_ROUNDS:
                child = self._relax(node, tighter, node.cut_rounds + 1)
                stalled = node.bound_mbps - child.bound_mbps < 0.01 * gap_mbps
                return [replace(child, cut_rounds=CUT_ROUNDS) if stalled else child]
            if children := self._best_split(node, region, gap_mbps):
                return children
            regions = self.brancher.by_remainder(region, node.mix)
        return [self._relax(node, half) for half in regions]

    def _best_split(self, node: Node, region: Region, gap_mbps: float) -> list[Node]:
        """Split on the choice that is likeliest to lower the bound on both sides."""

        def score(choice: Choice) -> float:
            down_mbps, up_mbps = self.costs.expect(choice)
            return (down_mbps + 1e-3 * gap_mbps) * (up_mbps + 1e-3 * gap_mbps)

        for choice in sorted(self.brancher.choices(region, node.mix), key=score, reverse=True):
            if children := [self._relax(node, half) for half in choice.halves()]:
                drops = (min(gap_mbps, node.bound_mbps - child.bound_mbps) for child in children)
                self.costs.record(choice, *drops)
                return children
        return []

    def _dive(self, start: Node) -> None:
        """Look for a better allocation: go depth first, settling the LP's likeliest links."""
        node, stack = start, []
        for _ in range(SOLVES_A_DIVE):
            if self._promising(node):
                flows = node.mix.likely(node.mix.flow_mbps)
                levels = (0.99 * node.region.low, node.region.high)
                improve(self.best, flows, levels, DIVE_EFFORT, self.solves)
                region = add_cuts(self.net, node.region, node.mix) or node.region
                stack += [(node, half) for half in self.brancher.settle(region, node.mix)]
            if not stack or self._out_of_time():
                return
            node = self._relax(*stack.pop())
