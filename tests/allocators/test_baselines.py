import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import flada
from flada.allocators.baselines.association import Association
from helpers import make

# Both users hear the lamp best. The second loses little on WiFi.
CROWDED = make([[2, 10], [8, 9]], [100, 100], [8, 8], [500, 500], "wifi lifi", gamma=0)


def mean_satisfaction(problem, aps):
    """Equal shares on the chosen APs, by giving `strongest-signal` no other links."""
    only = problem.rate_per_ru_mbps * (np.arange(len(problem.ap_names)) == aps[:, None])
    rates = flada.allocate(replace(problem, rate_per_ru_mbps=only), "strongest-signal").rate_mbps
    return (rates / problem.demand_mbps).mean()


def test_iterative_takes_turns_until_nobody_moves():
    # The first user goes first, and raises the mean from 0.38 to 0.44. A swap would do better.
    assert flada.allocate(CROWDED, "iterative").rate_mbps == pytest.approx([16, 72])


@pytest.mark.parametrize("drop", range(3))
def test_no_single_move_improves_on_iterative(drop):
    problem = flada.Scenario(gamma=0, room={"users": 8}).problem(drop)
    aps = flada.allocate(problem, "iterative").resource_units.argmax(axis=1)
    reached = mean_satisfaction(problem, aps)
    for user, ap in np.argwhere(problem.rate_per_ru_mbps):
        assert mean_satisfaction(problem, np.where(np.arange(8) == user, ap, aps)) <= reached + 1e-8


def test_in_the_game_a_try_that_is_not_drawn_is_no_failure():
    # Only the second user is under the mean, with 0.36 against 0.38: a chance of 5 % a turn.
    for seed in range(50):
        assert flada.allocate(CROWDED, "game-theory", seed=seed).rate_mbps.tolist() == [80, 64]


def test_the_game_ends_at_a_mean_satisfaction_of_99_percent():
    def rates_mbps(demand_mbps):
        problem = replace(CROWDED, demand_mbps=[40, demand_mbps])
        return flada.allocate(problem, "game-theory").rate_mbps.tolist()

    assert (rates_mbps(36.5), rates_mbps(37)) == ([40, 36], [40, 37])


def test_the_game_ends_however_small_the_chances():
    problem = make([[1], [1]], [100, 100.00001], [2], [500], "lifi", gamma=0)
    assert flada.allocate(problem, "game-theory").rate_mbps.tolist() == [1, 1]


def game_turn_by_turn(problem, rng):
    association, failures = Association(problem), 0
    for user in itertools.cycle(association.users):
        satisfaction = [association.satisfaction(each) for each in association.users]
        mean = np.mean(satisfaction)
        if failures > len(satisfaction) or mean >= 0.99 or min(satisfaction) > mean - 1e-9:
            return association.allocation()
        if rng.random() < 1 - satisfaction[user] / mean:
            failures = 0 if association.move_to_best(user) else failures + 1


def test_the_game_ends_as_often_in_each_way_as_one_played_turn_by_turn():
    per_ru = [[9, 10, 2], [3, 4, 3], [2, 7, 6], [5, 6, 1], [1, 3, 2]]
    problem = make(per_ru, [100] * 5, [10] * 3, [500] * 3, "wifi lifi lifi", gamma=0)
    rng, games = np.random.default_rng(0), range(400)
    quick = [flada.allocate(problem, "game-theory", seed=seed) for seed in games]
    slow = [game_turn_by_turn(problem, rng) for _ in games]
    counts = [Counter(each.sum_rate_mbps for each in found) for found in (quick, slow)]
    ends = counts[0].keys() | counts[1].keys()
    assert len(ends) > 1
    assert stats.chi2_contingency([[count[end] for end in ends] for count in counts]).pvalue > 0.01


@pytest.mark.parametrize(
    ("threshold", "rates"), [(0.3, [40, 36]), (0.38, [80, 64]), (0.5, [8, 32])]
)
def test_lifi_first_moves_all_who_are_under_the_threshold(threshold, rates):
    assert flada.allocate(CROWDED, "lifi-first", threshold=threshold).rate_mbps == pytest.approx(
        rates
    )


@pytest.mark.parametrize("algorithm", ["iterative", "game-theory", "lifi-first", "hysteresis"])
def test_one_link_each_and_the_cap_comes_last(algorithm):
    problem = flada.Scenario(gamma=0.9).problem()
    capped, free = (flada.allocate(replace(problem, gamma=g), algorithm) for g in (0.9, 0))
    assert np.count_nonzero(capped.resource_units, axis=1).tolist() == [1] * 10
    assert capped.rate_mbps == pytest.approx(free.rate_mbps.clip(max=free.rate_mbps.min() / 0.9))
