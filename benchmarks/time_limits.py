"""How far `exact` overruns its time limit where its steps are longest: with 1,000 RUs an AP."""

import argparse
from dataclasses import replace
from itertools import product

import numpy as np
from common import FRESH_SEED, OBJECTIVES, fresh_scenario, row, timed

import flada

UNITS = 1000


def fine_problem(users: int, drop: int, backhaul_mbps: float, **settings: object) -> flada.Problem:
    """A room of 16 lamps and one WiFi AP, with uneven demands."""
    room = fresh_scenario("room.size_m=[10,10,3]", f"room.users={users}", "ap.wifi.grid=[1,1]")
    problem = room.problem(drop)
    aps = len(problem.ap_names)
    return replace(
        problem,
        rate_per_ru_mbps=problem.rate_per_ru_mbps * problem.resource_units / UNITS,
        demand_mbps=np.random.default_rng([FRESH_SEED, drop]).exponential(100, users).clip(10, 500),
        resource_units=[UNITS] * aps,
        backhaul_mbps=[backhaul_mbps] * aps,
        **settings,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit-s", type=float, default=1.0)
    limit_s = parser.parse_args().limit_s
    flada.allocate(fine_problem(2, 0, 100), "exact")
    row("objective", "users", "longest time over the limit")
    for objective, users in product(OBJECTIVES, (30, 100)):
        cases = product((0, 0.9), (0.8, 1), (100, 1e5))
        problems = [
            fine_problem(
                users, drop, backhaul_mbps, gamma=gamma, beta=beta,
                objective=objective, fairness="satisfaction",
            )
            for drop, (gamma, beta, backhaul_mbps) in enumerate(cases)
        ]  # fmt: skip
        times_s = [timed(flada.allocate, p, "exact", time_limit_s=limit_s)[1] for p in problems]
        row(objective, users, f"{max(times_s) / limit_s:.2f}")


if __name__ == "__main__":
    main()
