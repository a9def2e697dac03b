"""Seeded sites to place APs on, and the optimum of small ones by trying every plan."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import flada

PRICES = {"lifi": 1, "wifi": 3}
# A plan is dropped after so many drops if it is this far under the target; the last stage decides.
STAGES = ((3, 0.25), (10, 0.1), (40, 0.04), (200, 0.015), (1500, 0.0))


class Case(NamedTuple):
    settings: dict[str, Any]
    target: float
    spots: list[tuple[float, float, str]]


def small_case(seed: int) -> Case:
    """Two rooms with uneven crowds, eight spots for lamps and two for WiFi."""
    rng = np.random.default_rng(seed)
    width_m, depth_m = rng.uniform((7, 4), (11, 6)).round(1).tolist()
    wall_m = round(width_m * rng.uniform(0.35, 0.65), 1)
    zones = [
        {
            "name": f"room {number}",
            "users": int(rng.integers(3, 8)),
            "outline_m": [[left_m, 0], [right_m, 0], [right_m, depth_m], [left_m, depth_m]],
        }
        for number, (left_m, right_m) in enumerate(((0, wall_m), (wall_m, width_m)))
    ]
    settings = {
        "room": {
            "size_m": [width_m, depth_m, 3],
            "walls": [{"from_m": [wall_m, 0], "to_m": [wall_m, depth_m - 1]}],
            "zones": zones,
        },
        "demand": {"mean_mbps": float(rng.choice([50, 70, 90]))},
        "channel": {"lifi": {"reuse": int(rng.choice([1, 2, 2, 3]))}},
        "tilt": {"model": str(rng.choice(["flat", "random"]))},
        "gamma": float(rng.choice([0, 0, 0.5])),
        "objective": str(rng.choice(["satisfaction", "sum-rate"])),
        "seed": seed,
    }
    spots: list[tuple[float, float, str]] = []
    while len(spots) < 10:
        x_m, y_m = rng.uniform(0.4, (width_m - 0.4, depth_m - 0.4)).round(2).tolist()
        if abs(x_m - wall_m) > 0.3:
            spots.append((x_m, y_m, "lifi" if len(spots) < 8 else "wifi"))
    return Case(settings, round(rng.uniform(0.65, 0.9), 2), spots)


def satisfactions(scenario: flada.Scenario, drops: range) -> list[float]:
    problems = (scenario.problem(drop) for drop in drops)
    return [float(np.mean(flada.allocate(p).rate_mbps / p.demand_mbps)) for p in problems]


def cheapest_by_trying_all(case: Case, seed: int) -> float | None:
    """On the drops of another seed. None if no plan reaches the target."""
    for cost, listed in sorted(_plans(case), key=lambda plan: plan[0]):
        aps = {"listed": listed, "lifi": {"grid": [0, 0]}, "wifi": {"grid": [0, 0]}}
        scenario = flada.Scenario(**case.settings | {"ap": aps, "seed": seed})
        values: list[float] = []
        for drops, slack in STAGES:
            values += satisfactions(scenario, range(len(values), drops))
            if np.mean(values) < case.target - slack:
                break
        else:
            return cost
    return None


def _plans(case: Case) -> Iterator[tuple[float, list[dict[str, Any]]]]:
    reuse = case.settings["channel"]["lifi"]["reuse"]
    # WiFi has three channels for its two spots, so each gets its own.
    wifi_choices = [(None, number) for number in range(len(case.spots) - 8)]
    for lamps in itertools.product([None, *range(reuse)], repeat=8):
        first_uses = list(dict.fromkeys(channel for channel in lamps if channel is not None))
        if first_uses != sorted(first_uses) or first_uses[-1:] > [len(first_uses) - 1]:
            continue  # another plan with its channels renamed
        for wifi in itertools.product(*wifi_choices):
            listed = [
                {"technology": kind, "position_m": [x_m, y_m], "channel": channel}
                for (x_m, y_m, kind), channel in zip(case.spots, lamps + wifi, strict=True)
                if channel is not None
            ]
            if listed:
                yield sum(PRICES[ap["technology"]] for ap in listed), listed
