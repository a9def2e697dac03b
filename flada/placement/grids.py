"""The cheapest regular grid that reaches the target, or the best within the budget."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from ..floor.floor import covers
from ..scenario.placement import ceiling_grid_m, fitted_to_floor_m, grid_channels
from .judge import Judge
from .layout import Layout, NewAp, layout_of
from .mockup.mockup import Choice, Mockup
from .spots import DECIMALS
from .venue import Venue

T = TypeVar("T")
# The longest side of a cell over its shortest, for grids of up to so many APs.
STRETCHES = {
    "lifi": ((16, math.inf), (150, 3.0), (math.inf, 1.35)),
    "wifi": ((6, math.inf), (16, 3.0), (math.inf, 1.35)),
}
# A technology's grid is kept unless this many that cost no more do better on their own.
BETTER_RIVALS = {"lifi": 4, "wifi": 2}
MOST_KEPT = {"lifi": 60, "wifi": 8}
# Grids are looked for in these ranges of the plan's cost, until one reaches the target.
WINDOWS = ((0.6, 1.6), (1.6, 3.0))
RUNNERS_UP = 8  # that the allocator judges, beside the mock-up's favourites
FINALISTS = 3


class Grid(NamedTuple):
    shapes: dict[str, tuple[int, int]]  # columns and rows, by technology
    layout: Layout


class _Scored(NamedTuple):
    grid: Grid
    cost: float
    score: float


def regular_grid(venue: Venue, kind: str, columns: int, rows: int) -> Grid:
    """As `ap.*.grid` gives it, with each AP moved to the nearest place that a plan may use."""
    floor = venue.floor
    cell_m = np.divide(floor.size_m[:2], (columns, rows))
    places_m = fitted_to_floor_m(ceiling_grid_m(floor.size_m, columns, rows), cell_m, floor)
    kept = ~np.isnan(places_m[:, 0])
    channels = grid_channels(columns, rows, venue.channel_count(kind))[kept].tolist()
    places_m = places_m[kept]
    if venue.is_anywhere:
        by_wall = ~covers(floor.clear_ceiling, places_m)
        ways = shapely.shortest_line(floor.clear_ceiling, shapely.points(places_m[by_wall, :2]))
        places_m[by_wall, :2] = shapely.get_coordinates(ways)[::2]
    else:
        spots = venue.spots[kind]
        places_m = spots.position_m[spots.nearest(places_m[:, :2], 1)[:, 0]]
    places = (places_m.round(DECIMALS) if venue.is_anywhere else places_m).tolist()
    by_place = {(x, y, z): channel for (x, y, z), channel in zip(places, channels, strict=True)}
    aps = (NewAp(kind, place_m, channel) for place_m, channel in by_place.items())
    return Grid({kind: (columns, rows)}, layout_of(aps))


class Grids:
    """The mock-up ranks all grids, and the allocator judges the best of them."""

    def __init__(self, mockup: Mockup, judge: Judge) -> None:
        self.mockup = mockup
        self.judge = judge
        self.tried: dict[Layout, Grid] = {}
        self._scored: list[_Scored] = []

    @property
    def best(self) -> Grid | None:
        judged = [layout for layout in self.judge.judged if layout in self.tried]
        return self.tried[self.judge.best_of(judged)] if judged else None

    def search(self, plan_cost: float) -> None:
        brief = self.judge.brief
        if brief.target is None:
            self._score(0.0, min(brief.budget, WINDOWS[-1][1] * plan_cost))
            self._judge_highest()
            return
        # Beside a plan of one or two APs, a grid needs room for a few more.
        scale = max(plan_cost, 3 * min(brief.prices.values()))
        for low, high in WINDOWS:
            self._score(low * (scale if self._scored else plan_cost), high * scale)
            if self._judge_cheapest():
                return
        self._judge_highest()

    def curve(self, points: int) -> list[Layout]:
        """The mock-up's favourites at some costs below the best grid's."""
        if (best := self.best) is None:
            return []
        cheaper = [each for each in self._front() if each.cost < self.judge.cost(best.layout)]
        return [each.grid.layout for each in thinned(cheaper, points + 1)[:-1]]

    def _judge_cheapest(self) -> bool:
        front = self._front()
        if not front or not self._passes(front[-1]):
            found = next(filter(self._passes, self._leaders(math.inf)), None)
        else:
            found = front[bisect_left(front[:-1], True, key=self._passes)]
        if found is None:
            return False
        while cheaper := next(filter(self._passes, self._leaders(found.cost)), None):
            found = cheaper
        return True

    def _judge_highest(self) -> None:
        leaders = [self._noted(each) for each in self._leaders(math.inf)]
        for layout in sorted(leaders, key=self.judge.glance)[-FINALISTS:]:
            self.judge.measure(layout, self.judge.fewest_final_drops)

    def _leaders(self, below_cost: float) -> list[_Scored]:
        cheaper = [each for each in self._scored if each.cost < below_cost]
        return sorted(cheaper, key=lambda each: -each.score)[:RUNNERS_UP]

    def _front(self) -> list[_Scored]:
        return _outdone_by_few(self._scored, 1)

    def _passes(self, scored: _Scored) -> bool:
        return self.judge.passes(self._noted(scored))

    def _noted(self, scored: _Scored) -> Layout:
        self.tried[scored.grid.layout] = scored.grid
        return scored.grid.layout

    def _score(self, above_cost: float, highest_cost: float) -> None:
        kinds = sorted(self.mockup.placed, reverse=True)  # WiFi, slow to load, changes least often
        choices = [self._promising(kind, highest_cost) for kind in kinds]
        for parts in product(*choices):
            grid = Grid(
                {kind: shape for part, _ in parts for kind, shape in part.shapes.items()},
                layout_of(ap for part, _ in parts for ap in part.layout),
            )
            cost = self.judge.cost(grid.layout)
            if above_cost < cost <= highest_cost and self.judge.brief.allows(cost):
                loaded = {kind: choice for kind, (_, choice) in zip(kinds, parts, strict=True)}
                self._scored.append(_Scored(grid, cost, self._score_of(loaded)))

    def _promising(self, kind: str, highest_cost: float) -> list[tuple[Grid, Choice]]:
        venue = self.mockup.venue
        most = self.judge.brief.affordable(kind, highest_cost)
        if kind == "wifi":
            most = min(most, len(venue.spots[kind]))
        grids = (regular_grid(venue, kind, *shape) for shape in _shapes(venue, kind, most))
        alone = []
        for layout, grid in {grid.layout: grid for grid in grids}.items():
            score = self._score_of({kind: self.mockup.choice_of(layout, kind)})
            alone.append(_Scored(grid, self.judge.cost(layout), score))
        kept = thinned(_outdone_by_few(alone, BETTER_RIVALS[kind]), MOST_KEPT[kind])
        found = [(each.grid, self.mockup.choice_of(each.grid.layout, kind)) for each in kept]
        return [(Grid({}, ()), {}), *found]

    def _score_of(self, choices: dict[str, Choice]) -> float:
        self.judge.clock.check()
        for kind in self.mockup.placed:
            self.mockup.load_kind(kind, choices.get(kind, {}))
        self.mockup.settle()
        return self.mockup.score


def _shapes(venue: Venue, kind: str, most_aps: int) -> Iterator[tuple[int, int]]:
    width_m, depth_m, _ = venue.floor.size_m
    most_cells = math.ceil(most_aps * width_m * depth_m / venue.floor.area_m2)
    most_cells = min(most_cells, 4 * len(venue.spots[kind]))
    for columns in range(1, 1 + most_cells):
        for rows in range(1, 1 + most_cells // columns):
            stretch = next(limit for count, limit in STRETCHES[kind] if columns * rows <= count)
            if 1 / stretch <= (width_m / columns) / (depth_m / rows) <= stretch:
                yield columns, rows


def _outdone_by_few(scored: list[_Scored], rivals: int) -> list[_Scored]:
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
