"""Which walls a straight path crosses."""

import numpy as np
import pytest
import shapely

from flada.channel import walls
from flada.channel.walls import Walls, is_clear, wall_loss_db


def counts(walls_m, start_m, end_m):
    each = np.ones(len(walls_m))
    walls = Walls(
        np.array(walls_m, float), each, each > 0, each < 0, np.full(len(each), -1), each > 0
    )
    return wall_loss_db(walls, start_m, end_m)


@pytest.mark.parametrize(("starts", "ends", "block"), [(40, 9, 50_000), (9, 40, 50_000), (7, 8, 9)])
def test_crossings_agree_with_shapely(monkeypatch, starts, ends, block):
    monkeypatch.setattr(walls, "BLOCK_PATHS", block)
    monkeypatch.setattr(walls, "BLOCK_PAIRS", block)
    rng = np.random.default_rng(starts)
    walls_m = 20 * rng.random((60, 1, 2)) + rng.normal(size=(60, 2, 2))
    start_m, end_m = 20 * rng.random((starts, 2)), 20 * rng.random((ends, 2))
    paths = shapely.linestrings(np.stack(np.broadcast_arrays(start_m[:, None], end_m), axis=2))
    expected = shapely.crosses(paths[..., None], shapely.linestrings(walls_m)).sum(axis=-1)
    assert expected.min() == 0 and expected.max() > 3
    np.testing.assert_array_equal(counts(walls_m, start_m, end_m), expected)
    np.testing.assert_array_equal(is_clear(walls_m, start_m, end_m), expected == 0)


def test_on_a_lattice_every_tie_falls_as_in_whole_numbers():
    """A wall's end on the path counts as lying to its right."""

    def left(a, b, c):
        return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])

    def crosses(wall, start, end):
        apart = left(*wall, start) * left(*wall, end) < 0
        return apart and (left(start, end, wall[0]) > 0) != (left(start, end, wall[1]) > 0)

    points = list(np.ndindex(5, 5))
    for wall in np.random.default_rng(0).integers(0, 5, (40, 2, 2)).tolist():
        if wall[0] != wall[1]:
            expected = np.array([[crosses(wall, a, b) for b in points] for a in points])
            wall_m, points_m = 0.7 * np.array([wall]), 0.7 * np.array(points)
            np.testing.assert_array_equal(counts(wall_m, points_m, points_m), expected)
            np.testing.assert_array_equal(is_clear(wall_m, points_m, points_m), ~expected)
            np.testing.assert_array_equal(
                is_clear(wall_m, points_m, points_m[:9]), ~expected[:, :9]
            )


def test_a_path_through_the_joint_of_two_walls_crosses_one():
    start_m, end_m = np.array([0.0, 1.0]), np.array([[2.0, 1.0]])
    for joined in ([[[1, 0], [1, 1]], [[1, 1], [1, 2]]], [[[1, 0], [1, 1]], [[1, 2], [1, 1]]]):
        assert counts(joined, start_m, end_m) == [1]
