import numpy as np
import pytest
from scipy.spatial.distance import pdist

from flada.floor.positions import ceiling_grid_m, grid_channels
from flada.floor.waypoints import WaypointRegions
from flada.models.demand import MixedDemand, UserPlaces
from flada.models.movement import gauss_markov, random_waypoint_m, resample_tracks_m
from flada.models.people import matern_blockers_m
from flada.streams import stream
from helpers import setup_of


def test_each_part_of_a_streams_key_matters():
    keys = [(1, 7, "demand"), (2, 7, "demand"), (1, 8, "demand"), (1, 7, "tilt"), (1, 7, "demand")]
    draws = [stream(*key).random() for key in keys]
    assert len(set(draws)) == 4
    assert draws[0] == draws[-1]


def test_the_rooms_lamps_hang_in_the_quadrant_centres():
    lamps = ceiling_grid_m((5, 5, 3), 2, 2).tolist()
    assert lamps == [[1.25, 1.25, 3], [1.25, 3.75, 3], [3.75, 1.25, 3], [3.75, 3.75, 3]]


@pytest.mark.parametrize("reuse", [2, 3, 4, 7, 9])
@pytest.mark.parametrize("shape", [(3, 1), (1, 4), (6, 2), (5, 5)])
def test_neighbours_are_on_different_channels(reuse, shape):
    channels = grid_channels(*shape, reuse).reshape(shape)
    assert channels.max() < reuse
    assert np.diff(channels, axis=0).all()
    assert np.diff(channels, axis=1).all()


def test_classes_come_in_their_shares():
    users = UserPlaces(0, np.zeros((1, 20_000, 3)), np.full(20_000, -1), np.full(20_000, np.nan))
    demand, _ = MixedDemand((7.4, 100), np.array([[3, 1]])).draw(np.random.default_rng(0), users)
    assert set(demand) == {7.4, 100}
    assert (demand == 7.4).mean() == pytest.approx(0.75, abs=0.01)


def test_blockers_keep_apart_and_have_the_retained_mean():
    rng = np.random.default_rng(0)
    crowds = [matern_blockers_m(rng, 40, (5, 5, 3), 0.15) for _ in range(1500)]
    assert np.mean([len(crowd) for crowd in crowds]) == pytest.approx(40, abs=0.4)
    assert min(pdist(crowd).min() for crowd in crowds) >= 0.3


def test_random_waypoint_starts_in_its_steady_state():
    times_s = np.array([0, 0.01, 60, 60.01])
    floor = setup_of().floor
    region = WaypointRegions(floor, None).draw(None)
    rngs = map(np.random.default_rng, range(3000))
    walks = np.array([random_waypoint_m(rng, times_s, 1, 2, region, floor.routes) for rng in rngs])
    speed = np.linalg.norm(walks[:, 1::2] - walks[:, 0::2], axis=-1) / 0.01
    assert speed.max() == pytest.approx(1)
    # The mean distance between two points of a square is 0.5214 of its side.
    assert (speed < 1e-9).mean(axis=0) == pytest.approx([2 / (2 + 5 * 0.5214)] * 2, abs=0.025)
    spread = ((walks[:, 0::2] - 2.5) ** 2).mean(axis=(0, 2))
    assert spread[0] == pytest.approx(spread[1], rel=0.05)
    assert spread[0] < 0.85 * 25 / 12  # walkers crowd the middle


def test_tracks_are_interpolated_and_people_come_and_go():
    person, time_s = np.array([1, 0, 0, 1, 1]), np.array([5.0, 2, 0, 1, 2])
    xy_m = np.array([[9.0, 9], [2, 4], [0, 0], [5, 5], [6, 5]])
    x_m = resample_tracks_m(person, time_s, xy_m, np.arange(6.0), longest_gap_s=2)[..., 0].T
    nan = np.nan
    np.testing.assert_array_equal(x_m, [[0, 1, 2, nan, nan, nan], [nan, 5, 6, nan, nan, 9]])


def test_gauss_markov_keeps_its_variance_and_forgets_geometrically():
    process = gauss_markov(np.random.default_rng(0).normal(size=(4, 100_000)), np.full(3, 0.8))
    assert np.cov(process)[3] == pytest.approx([0.512, 0.64, 0.8, 1], abs=0.015)
