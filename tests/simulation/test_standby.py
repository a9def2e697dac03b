from dataclasses import replace

import numpy as np
import pytest

import flada
from flada.feasibility import check_allocation
from flada.simulation.replay import longest_runs, replay
from flada_pipeline import load_scenario
from oracle import small_problem

STANDBY = flada.Handover(standby=True)
# One user, WiFi and two lamps of one unit each.
BASE = flada.Problem(
    rate_per_ru_mbps=[[10, 40, 20]],
    demand_mbps=[100],
    technology=["wifi", "lifi", "lifi"],
    resource_units=[1, 1, 1],
    backhaul_mbps=[100, 100, 100],
    gamma=0.5,
    aggregation=False,
)


def walk(rates, controller, handover):
    rates = np.array(rates, float)[:, None]
    return replay(BASE, rates, np.ones((len(rates), 1), bool), controller, handover, 0.1, 1)


def built_in(name, handover, **options):
    return lambda problem, previous: flada.allocate(
        problem, name, previous=previous, handover=handover, **options
    )


@pytest.mark.parametrize("name", ["flada-plus", "hysteresis"])
def test_a_cut_light_costs_nothing_on_standby_and_half_a_second_without(name):
    rates = [[10, 40, 0]] * 2 + [[10, 0, 0]] * 6 + [[10, 40, 0]]
    ready = walk(rates, built_in(name, STANDBY), STANDBY)
    assert ready.rate_mbps[:, 0].tolist() == [40] * 2 + [10] * 6 + [40]
    assert ready.handovers.tolist() == [0]
    plain = walk(rates[:-1], built_in(name, flada.Handover()), flada.Handover())
    assert plain.rate_mbps[:, 0].tolist() == [40] * 2 + [0] * 5 + [10]
    assert plain.handovers.tolist() == [1]


@pytest.mark.parametrize("name", ["flada-plus", "hysteresis"])
def test_wifi_serves_while_the_next_lamp_is_set_up(name):
    run = walk([[10, 40, 0]] + [[10, 0, 40]] * 4, built_in(name, STANDBY), STANDBY)
    assert run.rate_mbps[:, 0].tolist() == [40, 10, 10, 40, 40]
    assert run.handovers.tolist() == [1]


def test_an_allocator_that_knows_nothing_of_standby_keeps_its_spare_links():
    rates = [[10, 40, 0], [10, 0, 0], [10, 40, 0]]
    run = walk(rates, lambda problem, _: flada.allocate(problem, "flada"), STANDBY)
    assert run.rate_mbps[:, 0].tolist() == [40, 10, 40]
    assert run.ap[:, 0].tolist() == [[0, 1]] * 3


@pytest.mark.parametrize(
    ("margin", "trigger_s", "lamps"),
    [(0.2, 0, [1, 2, 2, 2, 2]), (0.2, 0.2, [1, 1, 1, 2, 2]), (0.6, 0, [1] * 5)],
)
def test_hysteresis_waits_for_its_margin_and_its_trigger(margin, trigger_s, lamps):
    handover = flada.Handover()
    controller = built_in("hysteresis", handover, margin=margin, trigger_s=trigger_s)
    run = walk([[1, 40, 20]] + [[1, 40, 60]] * 4, controller, handover)
    assert run.ap[:, 0, 1].tolist() == lamps


def test_the_trigger_starts_again_when_the_rival_falls_back():
    handover = flada.Handover()
    controller = built_in("hysteresis", handover, margin=0, trigger_s=0.2)
    rates = [[1, 40, rival] for rival in (20, 60, 60, 20, 60, 60, 60)]
    assert walk(rates, controller, handover).ap[:, 0, 1].tolist() == [1] * 6 + [2]


@pytest.mark.long
@pytest.mark.parametrize("name", ["flada-plus", "hysteresis"])
def test_standby_answers_are_feasible_on_changing_channels(name):
    for seed in range(60):
        problem, previous, rng = small_problem(seed), None, np.random.default_rng(seed)
        rates = problem.rate_per_ru_mbps
        for _ in range(4):
            now = replace(problem, rate_per_ru_mbps=rates * rng.choice([0, 1, 1], rates.shape))
            previous = flada.allocate(now, name, previous=previous, handover=STANDBY)
            check_allocation(previous)


def test_two_lamps_cannot_be_associated_at_once():
    answer = flada.Allocation(BASE, [[0, 1, 0]], [[0, 40, 0]], associated=[[0, 0, 1]])
    with pytest.raises(flada.InfeasibleAllocationError):
        check_allocation(answer)


def test_the_longest_interruption_by_hand():
    flags = np.array([[1, 1, 0, 1, 1, 1, 0], [0] * 7, [1] * 7], bool).T
    assert longest_runs(flags).tolist() == [3, 0, 7]


def test_a_users_function_gets_its_previous_answer_if_it_asks():
    seen = []

    def counting(problem, previous, handover):
        answer = flada.allocate(problem, "greedy")
        vars(answer)["calls"] = previous.calls + 1 if previous else 1
        seen.append((answer.calls, handover.standby))
        return answer

    walking = ("movement=waypoint", "movement.duration_s=0.4", "handover.standby=true")
    flada.simulate(load_scenario(*walking), counting)
    assert seen[-4:] == [(calls, True) for calls in (1, 2, 3, 4)]


@pytest.mark.parametrize("keep_share", [None, 0.5])
def test_a_controllers_state_comes_back_to_it(keep_share):
    def counting(problem, previous):
        calls = previous.state + 1 if previous else 1
        return replace(flada.allocate(problem, "iterative"), state=calls)

    scenario = flada.Scenario(
        room={"users": 3},
        movement={"model": "waypoint", "duration_s": 0.4},
        demand={"mean_mbps": 5},
        sleep={"keep_share": keep_share},
    )
    assert flada.simulate(scenario, counting).allocation.state == 4


def test_saving_energy_keeps_a_controllers_state_and_waits():
    def waiting(problem):
        plain = flada.allocate(problem)
        units, rates = plain.resource_units, plain.link_rate_mbps
        return flada.Allocation(problem, units, rates, wait_s=0.2 * units, state="mine")

    power = flada.PowerModel(idle_w=[1, 100, 100])
    frugal = flada.save_energy(BASE, power, 0, waiting)
    assert (frugal.state, frugal.wait_s.tolist(), frugal.problem) == ("mine", [[0.2, 0, 0]], BASE)


def test_standby_beats_tearing_links_down_on_a_walk():
    walking = ("movement=waypoint", "movement.duration_s=8", "tilt=random", "seed=5")
    plain, ready = (
        flada.simulate(load_scenario(*walking, f"handover.standby={on}"), "handover-aware").metrics
        for on in (False, True)
    )
    assert ready["outage_share"] < 0.02 < 0.1 < plain["outage_share"]
    assert ready["handovers_per_user_min"] < 0.75 * plain["handovers_per_user_min"]
    assert ready["longest_outage_s"] < plain["longest_outage_s"] / 3
