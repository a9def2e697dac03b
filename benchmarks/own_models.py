"""What a user's function that does nothing adds to the time of drawing 200 halls."""

import numpy as np
from common import fresh_scenario, row, timed

import flada
from flada.scenario.scenario import setup_of

DROPS, ROUNDS = 200, 15
AT_M = np.random.default_rng(0).uniform(0, 5, (1, 30, 2))
DEMAND_MBPS = np.full(30, 100.0)
FILE = "benchmarks/own_models.py"


def light(gain):
    return gain


def radio(loss_db):
    return loss_db


def movement():
    return AT_M


def demand():
    return DEMAND_MBPS


def in_a_batch(scenario: flada.Scenario) -> None:
    setup_of(scenario).channel_model.draw(range(DROPS))


def one_by_one(scenario: flada.Scenario) -> None:
    for drop in range(DROPS):
        scenario.sinr_db(drop)


if __name__ == "__main__":
    hall = fresh_scenario("room=large")
    scenarios = {
        "built-in": hall,
        "light": hall.replace(channel={"lifi": {"function": f"{FILE}:light"}}),
        "radio": hall.replace(channel={"wifi": {"function": f"{FILE}:radio"}}),
        "movement": hall.replace(movement={"function": f"{FILE}:movement", "duration_s": 0}),
        "demand": hall.replace(demand={"function": f"{FILE}:demand"}),
    }
    row("Time over that of the built-in models", *list(scenarios)[1:])
    for draw in (in_a_batch, one_by_one):
        # In turns, so that a change in the machine's speed meets all alike.
        times_s = np.array([[timed(draw, s)[1] for s in scenarios.values()] for _ in range(ROUNDS)])
        ratios = np.median(times_s[:, 1:] / times_s[:, :1], axis=0)
        row(draw.__name__.replace("_", " "), *(f"{ratio:.2f}" for ratio in ratios))
