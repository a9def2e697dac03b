"""The compiled surrogate, against the scenario's own channels and the true optimum."""

import random

import numpy as np
import pytest

import flada
from flada.channel.sinr import coupled_sinr_db, sinr_db
from flada.placement.layout import counts_of
from flada.placement.monitor import Monitor
from flada.placement.sample import draw_sample
from flada.placement.search.annealing import anneal
from flada.placement.search.greedy import resize
from flada.placement.space import DesignSpace
from flada.placement.surrogate.params import CROWDING
from flada.placement.surrogate.signals import signals_of
from flada.placement.surrogate.state import NONE
from flada.placement.surrogate.surrogate import Surrogate
from flada.scenario.scenario import setup_of

ROOM = {"size_m": [9, 4, 3], "users": 8, "walls": [{"from_m": [4, 0], "to_m": [4, 3]}]}
MONITOR = Monitor(1e9, progress=False)


def surrogate_of(**settings):
    scenario = flada.Scenario(**{"room": ROOM, "gamma": 0, "objective": "satisfaction"} | settings)
    space = DesignSpace(scenario, ["lifi", "wifi"], None)
    sample = draw_sample(setup_of(scenario), effort=0.04)
    signals = signals_of(space.full_setup, sample, MONITOR)
    return Surrogate(space, sample, signals, len(sample.drops), MONITOR), sample


def random_change(surrogate, rng):
    kind = rng.choice(["lifi", "lifi", "wifi"])
    placed = surrogate.placed[kind]
    change = {rng.randrange(surrogate.spot_counts[kind]): rng.randrange(2)}
    if len(placed) > 3:
        change[rng.choice(list(placed))] = rng.choice([NONE, NONE, 0, 1])
    return kind, change


def shuffled(surrogate, seed):
    rng = random.Random(seed)
    for _ in range(60):
        surrogate.change(*random_change(surrogate, rng), rng.choice([-np.inf, 0.0]))
    return surrogate


def by_ap(surrogate, kind, field):
    """(users, APs of this kind in the layout's order) a field of the links."""
    spots = surrogate.channels_of(surrogate.layout, kind)
    links = surrogate._state.links
    values = np.zeros((len(surrogate._user_m), len(spots)))
    for column, spot in enumerate(spots):
        own = links[links["spot"] == surrogate._first[kind] + spot]
        values[own["user"], column] = own[field]
    return values


def test_after_any_changes_lamps_have_the_rates_of_the_scenario():
    surrogate, sample = surrogate_of(tilt={"model": "random"}, blockage={"model": "users"})
    planned = surrogate._space.scenario_with(shuffled(surrogate, 0).layout)
    problems = [planned.problem(drop) for drop in sample.drops]
    true_mbps = np.vstack([p.rate_per_ru_mbps[:, ~p.is_wifi] for p in problems])
    # Faint signals are left out, which lifts a link over a threshold now and then.
    assert np.isclose(by_ap(surrogate, "lifi", "ru_mbps"), true_mbps).mean() > 0.99
    assert len(np.unique(true_mbps)) > 5


def test_after_any_changes_wifi_takes_turns_as_in_the_scenario():
    surrogate, _ = surrogate_of(mac={"model": "ax", "carrier_sense_dbm": -33})
    rules = surrogate._space.setup_with(shuffled(surrogate, 1).layout).rules
    aps = rules.radio.aps
    shares = aps.channel[:, None] == aps.channel
    assert 0 < rules.radio.defers.sum() < shares.sum() - len(shares)
    signal = by_ap(surrogate, "wifi", "signal")
    all_db = np.zeros((len(signal), len(rules.site.names)))
    all_db[:, : len(shares)] = sinr_db(signal, aps.bandwidth_mhz, aps.channel, rules.radio.defers)
    true_mbps = rules.rates_per_ru_mbps(all_db)[:, : len(shares)]
    assert by_ap(surrogate, "wifi", "ru_mbps") == pytest.approx(true_mbps, rel=1e-6)


@pytest.mark.parametrize("gamma", [0, 0.5])
def test_a_change_that_is_tried_or_given_up_leaves_no_trace(gamma):
    surrogate, _ = surrogate_of(gamma=gamma, mac={"carrier_sense_dbm": -82})
    shuffled(surrogate, 2)

    def snapshot():
        state = surrogate._state
        rates = [by_ap(surrogate, kind, "ru_mbps").tolist() for kind in surrogate.placed]
        return surrogate.layout, round(surrogate.score, 9), state.flows["link"][:-2].tolist(), rates

    before, rng = snapshot(), random.Random(3)
    for _ in range(40):
        kind, change = random_change(surrogate, rng)
        surrogate.gain(kind, change)
        surrogate.change(kind, change, 1e6)
    assert snapshot() == before


@pytest.mark.parametrize("rules", [{}, {"divisible": True, "lamps_per_user": 2, "beta": 1}])
def test_its_score_is_a_little_under_the_optimum(rules):
    surrogate, sample = surrogate_of(**rules)
    rng = random.Random(0)
    resize(surrogate, {"lifi": 3, "wifi": 0}, rng)
    grown = surrogate.score
    anneal(surrogate, 100, np.inf, rng)
    assert surrogate.score > grown
    assert counts_of(surrogate.layout) == {"lifi": 3, "wifi": 0}
    planned = surrogate._space.scenario_with(surrogate.layout)
    problems = (planned.problem(drop) for drop in sample.drops)
    best = np.mean([(flada.allocate(p, "exact").rate_mbps / p.demand_mbps).sum() for p in problems])
    assert 0.9 * best < surrogate.score / (1 - CROWDING) < best / (1 - CROWDING)


def test_users_take_their_best_link_if_the_allocator_does_not_balance():
    surrogate, _ = surrogate_of(allocator={"name": "strongest-signal"})
    state = shuffled(surrogate, 4)._state
    best_mbps = np.hstack([by_ap(surrogate, kind, "ru_mbps") for kind in surrogate.placed]).max(
        axis=1
    )
    taken = state.flows["link"][:-2:2]
    assert (np.where(taken == NONE, 0, state.links["ru_mbps"][taken]) == best_mbps).all()


@pytest.mark.parametrize("carrier_sense_dbm", [None, -82])
def test_overlapping_channels_interfere_as_in_the_scenario(carrier_sense_dbm):
    installed = {"technology": "wifi", "position_m": [1, 1], "channel": 7, "bandwidth_mhz": 40}
    surrogate, _ = surrogate_of(
        ap={"listed": [installed]},
        channel={"wifi": {"channels": [3, 5], "noise_dbm_per_mhz": -107}},
        mac={"carrier_sense_dbm": carrier_sense_dbm},
    )
    surrogate.change("wifi", {3: 0, 20: 1})
    rules = surrogate._space.setup_with(surrogate.layout).rules
    links = surrogate._state.links
    signal = np.column_stack(
        [links["signal"][links["spot"] == 0], by_ap(surrogate, "wifi", "signal")]
    )
    sinrs_db = coupled_sinr_db(signal, rules.site.bandwidth_mhz, rules.radio._coupling)
    true_mbps = rules.rates_per_ru_mbps(sinrs_db)[:, 1:]
    assert by_ap(surrogate, "wifi", "ru_mbps") == pytest.approx(true_mbps, rel=1e-6)
    assert rules.site.channel.tolist() == [7, 3, 5]
