"""The whole search: a plan, its rivals, and the verdict. It can be stopped at any point."""

import math
import random
from typing import NamedTuple

from .grids import Grid, Grids, regular_grid, thinned
from .judge import Judge
from .layout import Layout, counts_of
from .mockup.mockup import Mockup
from .mockup.reach import reach_of
from .sample import Sample
from .search import Search
from .tuner import Tuner
from .workshop import MANY_APS, Workshop

ROUGH_SHARE, FEWEST_ROUGH_DROPS = 0.25, 8
# WiFi alone is followed up to this many times the plan's cost, in steps of this share.
WIFI_ALONE_REACH, WIFI_ALONE_GROWTH = 2.0, 0.4
# If it comes this close to the target, it gets the whole search.
CLOSE = 0.05
# For the curves of cost against satisfaction: shares of the plan's APs, and points of a rival.
SMALLER, LARGER, CURVE_POINTS = (0.8, 0.6, 0.4), (1.25,), 3
# The first guess takes an AP to carry this share of its backhaul.
GUESSED_LOAD = 0.6


class Family(NamedTuple):
    """Plans of one sort."""

    best: Layout
    others: list[Layout]  # at other costs


class Planner:
    def __init__(self, judge: Judge, sample: Sample, effort: float) -> None:
        self.judge = judge
        self.sample = sample
        self.effort = effort
        self.grid: Grid | None = None
        self.rivals: dict[str, Family] = {}
        self.variants: list[Layout] = []

    @property
    def best(self) -> Layout:
        return self.judge.best_of(self.judge.judged)

    def run(self) -> None:
        judge = self.judge
        venue = judge.venue
        if venue.has_installed and judge.brief.target and judge.passes((), finally_=True):
            return
        judge.glance(self._first_guess())
        if venue.has_installed:
            judge.glance(())
        workshop = self._workshop()
        search = Search(workshop, list(venue.spots))
        if start := search.grow(judge.brief.budget):
            search.refine(start)
        self._confirm(search)
        for name, find in (("wifi", self._wifi_alone), ("grid", self._best_grid)):
            plan = self.best
            if family := find(workshop):
                self.rivals[name] = family
            if self.best != plan:
                search.refine(self.best)
                self._confirm(search)
        for shares in (SMALLER, LARGER):
            self.variants += workshop.scaled(self.best, shares)

    def _first_guess(self) -> Layout:
        """A plan to return if time runs out at once."""
        venue = self.judge.venue
        brief = self.judge.brief
        has_lamps = "lifi" in venue.spots and brief.allows(brief.prices["lifi"])
        kind = "lifi" if has_lamps else min(venue.spots, key=brief.prices.__getitem__)
        demand_mbps = self.sample.demand_mbps.sum(axis=1).mean()
        backhaul_mbps = max(1.0, getattr(venue.config.ap, kind).backhaul_mbps)
        count = min(math.ceil(demand_mbps / backhaul_mbps / GUESSED_LOAD), len(venue.spots[kind]))
        if brief.target is None:
            count = min(count, brief.affordable(kind, brief.budget))
        if not count:
            return ()
        width_m, depth_m, _ = venue.floor.size_m
        columns = min(count, max(1, round(math.sqrt(count * width_m / depth_m))))
        return regular_grid(venue, kind, columns, count // columns).layout

    def _workshop(self) -> Workshop:
        venue = self.judge.venue
        clock = self.judge.clock
        drops = len(self.sample.drops)
        clock.say(f"Working out the signals from {sum(map(len, venue.spots.values())):,} spots")
        everything = venue.setup_with_everything()
        reach = reach_of(everything, self.sample, clock)
        rng = random.Random(venue.seed)
        rough, fine = (
            Tuner(Mockup(venue, everything, self.sample, reach, count), rng, clock)
            for count in (max(FEWEST_ROUGH_DROPS, round(ROUGH_SHARE * drops)), drops)
        )
        return Workshop(rough, fine, self.judge, self.effort)

    def _confirm(self, search: Search) -> None:
        """A plan that passed on few drops has to pass on many."""
        judge = self.judge
        while judge.seems_to_pass(plan := self.best) and not judge.passes(plan, finally_=True):
            search.cheapen(plan)

    def _wifi_alone(self, workshop: Workshop) -> Family | None:
        judge = self.judge
        if len(judge.venue.spots) < 2:
            return None
        judge.clock.say("WiFi alone")
        alone = Search(workshop, ["wifi"])
        price = judge.brief.prices["wifi"]
        # A crowd of APs is slow to judge, and is no rival to a plan that could use only a few.
        most_aps = max(MANY_APS, WIFI_ALONE_REACH * counts_of(self.best)["wifi"])
        highest_cost = min(WIFI_ALONE_REACH * max(judge.cost(self.best), price), most_aps * price)
        start = alone.grow(min(judge.brief.budget, highest_cost), WIFI_ALONE_GROWTH)
        if start is None:
            return None
        if judge.glance(start) >= min(judge.brief.target or 1.0, judge.mean(self.best)) - CLOSE:
            alone.refine(start)
        wireless = [each for each in judge.judged if each and not counts_of(each)["lifi"]]
        best = judge.best_of(wireless)
        by_cost = {judge.cost(each): each for each in sorted(wireless, key=judge.mean)}
        others = [by_cost[cost] for cost in sorted(by_cost) if cost != judge.cost(best)]
        return Family(best, thinned(others, CURVE_POINTS))

    def _best_grid(self, workshop: Workshop) -> Family | None:
        self.judge.clock.say("Regular grids")
        grids = Grids(workshop.rough.mockup, self.judge, self.best)
        grids.search()
        self.grid = grids.best
        return Family(self.grid.layout, grids.curve(CURVE_POINTS)) if self.grid else None
