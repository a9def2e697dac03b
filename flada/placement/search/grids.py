"""The cheapest regular grid that reaches the target, or the best within the budget."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from ...floor.floor import covers
from ...floor.positions import fitted_grid
from ..evaluator import Evaluator
from ..goal import Goal
from ..layout import GRID, Family, Layout, NewAp, counts_of, layout_of
from ..space import DesignSpace
from ..spots import DECIMALS
from ..surrogate.surrogate import SpotChannels, Surrogate
from .annealing import MANY_APS

T = TypeVar("T")


class GridParams(NamedTuple):
    """Looking at more grids makes it less likely that the best is missed, and takes longer.
    Not tuned.
    """

    windows: tuple[tuple[float, float], ...] = ((0.0, 1.6), (1.6, 3.0))
    """Grids are looked for in these ranges of the plan's cost, until one reaches the target. They
    begin at 0, since a grid can be several times cheaper than a poor plan.
    """
    stretches: Mapping[str, tuple[tuple[float, float], ...]] = {
        "lifi": ((16, math.inf), (150, 3.0), (math.inf, 1.35)),
        "wifi": ((6, math.inf), (16, 3.0), (math.inf, 1.35)),
    }
    """For grids of up to so many APs, the longest side of a cell over its shortest."""
    most_scored: Mapping[str, int] = {"lifi": 300, "wifi": 40}
    """So many grids of each technology are scored on their own."""
    most_dominating: Mapping[str, int] = {"lifi": 4, "wifi": 2}
    """One is dropped if so many that cost no more do better."""
    most_kept: Mapping[str, int] = {"lifi": 50, "wifi": 6}
    """So many are then paired with those of the other technology."""
    runners_up: int = 8
    """Of all grids, the evaluator gets so many beside the surrogate's Pareto front."""
    runners_up_a_mix: int = 2
    """The same for each number of WiFi APs."""
    least_share: float = 0.3
    """Beside a large plan, fewer are scored, kept and evaluated, down to this share."""
    small: int = 20
    """The evaluator gets every grid of up to so many lamps that could win."""
    finalists: int = 3
    """If none reaches a target, the best is chosen among so many."""
    more_drops: int = 4
    """A grid that is not large or hopeless gets so many times the drops of a screening."""
    hopeless: float = 0.04
    """This far under the target."""


GRIDS = GridParams()


class Grid(NamedTuple):
    shapes: dict[str, tuple[int, int]]  # columns and rows, by technology
    layout: Layout


class _Scored(NamedTuple):
    grid: Grid
    cost: float
    score: float


def regular_grid(space: DesignSpace, kind: str, columns: int, rows: int) -> Grid:
    """As `ap.*.grid` gives it, with each AP moved to the nearest place that a plan may use."""
    floor = space.floor
    places_m, indexes = fitted_grid(floor, columns, rows, len(space.channels[kind]))
    channels = [space.channels[kind][index] for index in indexes]
    if space.is_anywhere:
        places_m[:, 2] = space.heights_m[kind]
        by_wall = ~covers(floor.clear_ceiling, places_m)
        lines = shapely.shortest_line(floor.clear_ceiling, shapely.points(places_m[by_wall, :2]))
        places_m[by_wall, :2] = shapely.get_coordinates(lines)[::2]
    else:
        spots = space.spots[kind]
        places_m = spots.position_m[spots.nearest(places_m[:, :2], 1)[:, 0]]
    places = (places_m.round(DECIMALS) if space.is_anywhere else places_m).tolist()
    by_place = {(x, y, z): channel for (x, y, z), channel in zip(places, channels, strict=True)}
    aps = (NewAp(kind, place_m, channel) for place_m, channel in by_place.items())
    return Grid({kind: (columns, rows)}, layout_of(aps))


@dataclass(eq=False)
class GridSearch:
    """The surrogate ranks all grids, and the evaluator measures the best of them.

    The evaluator's best plan so far sets the costs that are looked at.
    """

    space: DesignSpace
    goal: Goal
    evaluator: Evaluator
    surrogate: Surrogate

    def __post_init__(self) -> None:
        plan = self.evaluator.best
        self._plan_cost = self.goal.cost_of(plan)
        self._cost_to_beat = self._plan_cost if self.evaluator.seems_to_pass(plan) else math.inf
        self._share = max(GRIDS.least_share, MANY_APS / max(len(plan), MANY_APS))
        self._scored: list[_Scored] = []
        self._alone: dict[tuple[str, int, int], _Scored] = {}

    def run(self, points: int) -> Iterator[Family]:
        """The best grid if there is one, with the surrogate's favourites at a few lower costs."""
        if best := self._best_grid():
            cost = self.goal.cost_of(best.layout)
            cheaper = [each for each in _dominated_by_few(self._scored, 1) if each.cost < cost]
            others = [each.grid.layout for each in thinned(cheaper, points + 1)[:points]]
            yield Family(GRID, best.layout, others, best.shapes)

    def _best_grid(self) -> Grid | None:
        unit_costs = self.goal.unit_costs.values()
        if self.goal.target is None:
            scale = max(self._plan_cost, *unit_costs)
            self._score(0.0, min(self.goal.budget, GRIDS.windows[-1][1] * scale))
            return self._best_leader()
        # Beside a plan of one or two APs, a grid needs room for a few more.
        scale = max(self._plan_cost, 3 * min(unit_costs))
        for low, high in GRIDS.windows:
            self._score(low * scale, high * scale)
            if found := self._cheapest_passing():
                return found.grid
        return self._best_leader()

    def _cheapest_passing(self) -> _Scored | None:
        found = self._cheapest_among(self._scored, None, round(self._share * GRIDS.runners_up))
        # The surrogate may mistake what WiFi does for this allocator, so each mix gets its turn.
        mixes: dict[int, list[_Scored]] = defaultdict(list)
        for each in self._scored:
            if each.cost < self._cost_to_beat:
                mixes[counts_of(each.grid.layout)["wifi"]].append(each)
        for mix in mixes.values():
            found = self._cheapest_among(mix, found, GRIDS.runners_up_a_mix)
        # Small grids of lamps are so few that the surrogate need not be trusted at all.
        small = (each for each in _cheaper(mixes[0], found) if len(each.grid.layout) <= GRIDS.small)
        return next(filter(self._passes, sorted(small, key=lambda each: each.cost)), found)

    def _cheapest_among(
        self, scored: list[_Scored], found: _Scored | None, runners_up: int
    ) -> _Scored | None:
        """One that passes and is cheaper than the one found so far; else that one."""
        front = _dominated_by_few(_cheaper(scored, found), 1)
        if front and self._passes(front[-1]):
            found = front[bisect_left(front[:-1], True, key=self._passes)]
        while True:
            leaders = _leaders(_cheaper(scored, found), runners_up)
            if (cheaper := next(filter(self._passes, leaders), None)) is None:
                return found
            found = cheaper

    def _best_leader(self) -> Grid | None:
        ranked = _leaders(self._scored, round(self._share * GRIDS.runners_up))
        leaders = {each.grid.layout: each.grid for each in ranked}
        finalists = sorted(leaders, key=self.evaluator.screen)[-GRIDS.finalists :]
        for layout in finalists:
            self._mean(layout)
        return leaders[self.evaluator.best_of(finalists)] if finalists else None

    def _passes(self, scored: _Scored) -> bool:
        layout = scored.grid.layout
        if scored.cost < self._cost_to_beat:
            return self.evaluator.passes(layout)
        # It cannot become the plan, so it needs no margin, and few drops.
        return self._mean(layout) >= (self.goal.target or 1.0)

    def _mean(self, layout: Layout) -> float:
        is_hopeless = self.evaluator.screen(layout) < (self.goal.target or 0.0) - GRIDS.hopeless
        factor = 1 if is_hopeless or len(layout) > MANY_APS else GRIDS.more_drops
        return float(self.evaluator.measure(layout, factor * self.evaluator.screening_drops).mean())

    def _score(self, above_cost: float, highest_cost: float) -> None:
        kinds = sorted(self.space.spots, reverse=True)  # WiFi, slow to set, changes least often
        choices = [self._promising(kind, highest_cost) for kind in kinds]
        for parts in product(*choices):
            shapes = {kind: shape for part, _ in parts for kind, shape in part.shapes.items()}
            grid = Grid(shapes, layout_of(ap for part, _ in parts for ap in part.layout))
            cost = self.goal.cost_of(grid.layout)
            if above_cost < cost <= highest_cost and self.goal.allows(cost):
                channels = {kind: own for kind, (_, own) in zip(kinds, parts, strict=True)}
                self.surrogate.set_channels(channels)
                self._scored.append(_Scored(grid, cost, self.surrogate.score))

    def _promising(self, kind: str, highest_cost: float) -> list[tuple[Grid, SpotChannels]]:
        most = self.goal.affordable(kind, highest_cost)
        if kind == "wifi":
            most = min(most, len(self.space.spots[kind]))
        shapes = sorted(_shapes(self.space, kind, most), key=math.prod)
        shapes = thinned(shapes, round(self._share * GRIDS.most_scored[kind]))
        # Among few spots, several shapes give the same APs. The smallest describes them best.
        alone: dict[Layout, _Scored] = {}
        for shape in shapes:
            scored = self._scored_alone(kind, *shape)
            alone.setdefault(scored.grid.layout, scored)
        kept = _dominated_by_few(list(alone.values()), GRIDS.most_dominating[kind])
        kept = thinned(kept, round(self._share * GRIDS.most_kept[kind]))
        found = [(each.grid, self.surrogate.channels_of(each.grid.layout, kind)) for each in kept]
        return [(Grid({}, ()), {}), *found]

    def _scored_alone(self, kind: str, columns: int, rows: int) -> _Scored:
        if (kind, columns, rows) not in self._alone:
            grid = regular_grid(self.space, kind, columns, rows)
            self.surrogate.set_layout(grid.layout)
            cost = self.goal.cost_of(grid.layout)
            self._alone[kind, columns, rows] = _Scored(grid, cost, self.surrogate.score)
        return self._alone[kind, columns, rows]


def _shapes(space: DesignSpace, kind: str, most_aps: int) -> Iterator[tuple[int, int]]:
    width_m, depth_m, _ = space.floor.size_m
    most_cells = math.ceil(most_aps * width_m * depth_m / space.floor.area_m2)
    most_cells = min(most_cells, 4 * len(space.spots[kind]))
    for columns in range(1, 1 + most_cells):
        for rows in range(1, 1 + most_cells // columns):
            stretch = next(limit for aps, limit in GRIDS.stretches[kind] if columns * rows <= aps)
            if 1 / stretch <= (width_m / columns) / (depth_m / rows) <= stretch:
                yield columns, rows


def _cheaper(scored: list[_Scored], than: _Scored | None) -> list[_Scored]:
    return [each for each in scored if than is None or each.cost < than.cost]


def _leaders(scored: list[_Scored], count: int) -> list[_Scored]:
    return sorted(scored, key=lambda each: -each.score)[:count]


def _dominated_by_few(scored: list[_Scored], rivals: int) -> list[_Scored]:
    """By cost, those that fewer than so many beat without costing more."""
    kept: list[_Scored] = []
    for each in sorted(scored, key=lambda each: (each.cost, -each.score)):
        if sum(other.score >= each.score for other in kept) < rivals:
            kept.append(each)
    return kept


def thinned(items: Sequence[T], most: int) -> list[T]:
    """Evenly, with the first and the last."""
    indices = np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    return [items[index] for index in indices]
