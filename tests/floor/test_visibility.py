"""Who sees whom among walls, against Shapely."""

from itertools import combinations

import numpy as np
import pytest
import shapely

import flada
from flada.floor.visibility import visible_pairs
from flada.scenario.scenario import setup_of


def routes_among_walls(seed):
    """Even seeds put the walls on a square grid, where many corners lie in a line."""
    rng = np.random.default_rng(seed)
    if seed % 2:
        starts_m, along_m = rng.uniform(2, 8, (14, 2)), rng.uniform(-2, 2, (14, 2))
    else:
        starts_m = 2 * rng.integers(1, 5, (14, 2))
        along_m = rng.choice([(1, 0), (0, 1), (2, 0), (0, 2), (1, 1)], 14)
    walls = [{"from_m": a, "to_m": a + b} for a, b in zip(starts_m, along_m, strict=True)]
    return setup_of(flada.Scenario(room={"size_m": [10, 10, 3], "walls": walls})).floor.routes


def by_shapely(area, points_m):
    pairs = np.array(list(combinations(range(len(points_m)), 2)))
    return pairs[shapely.covers(area, shapely.linestrings(points_m[pairs]))].tolist()


@pytest.mark.parametrize("seed", range(20))
def test_the_corners_that_see_each_other(seed):
    routes = routes_among_walls(seed)
    assert visible_pairs(routes._loose, routes._places_m).tolist() == by_shapely(
        routes._loose, routes._places_m
    )


def test_an_area_that_cannot_be_cut_into_triangles(monkeypatch):
    def fail(_):
        raise shapely.errors.GEOSException

    monkeypatch.setattr(shapely, "constrained_delaunay_triangles", fail)
    routes = routes_among_walls(1)
    assert routes._sights.tolist() == by_shapely(routes._loose, routes._places_m)
