"""`flada-plus`, `exact` and `ilp` under `guarantees`, on fresh rooms and halls of three classes.

Each site is loaded until it cannot meet all minimums, and then by up to 60 % more. The best known
answer is the best of `exact`, `ilp` and `flada-plus` with 30 times the effort.
"""

import argparse
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from common import fresh_scenario, row, timed

import flada
from flada.allocators.common.network import sample_problem

USERS = {"small": (10, 20), "large": (30, 45)}
# Each class has a demand, a minimum, a weight and a share of the users.
MIXES = (
    [(150, 100, 4, 0.3), (25, 15, 2, 0.4), (100, 0, 1, 0.3)],
    [(200, 120, 10, 0.35), (50, 25, 3, 0.35), (100, 5, 1, 0.3)],
    [(100, 80, 3, 0.4), (40, 40, 2, 0.35), (60, 10, 1, 0.25)],
    [(120, 60, 5.3, 0.5), (30, 20, 1.7, 0.3), (80, 0, 1, 0.2)],
)
FAIRNESS = ((0, "rate"), (0, "rate"), (0.1, "rate"), (0.3, "satisfaction"), (0.5, "satisfaction"))
LOAD_STEP = 1.2
MOST_OVERLOAD = 1.6


class Measured(NamedTuple):
    share_of_best: float
    time_s: float
    satisfaction_time_s: float
    exact_gap: float
    ilp_gap: float
    ilp_share_of_best: float


def loaded_problem(room: str, drop: int, divisible: bool = False) -> flada.Problem:
    rng = np.random.default_rng([drop, len(room)])
    users = int(rng.integers(*USERS[room], endpoint=True))
    channel = "shared" if drop % 3 == 2 else "reuse"
    scenario = fresh_scenario(f"room={room}", f"room.users={users}", f"channel={channel}")
    mix = np.array(MIXES[drop % len(MIXES)])
    demand_mbps, minimum_mbps, weight, _ = mix[rng.choice(len(mix), users, p=mix[:, 3])].T
    gamma, fairness = FAIRNESS[drop % len(FAIRNESS)]
    rules = {"gamma": gamma, "fairness": fairness, "divisible": divisible, "weight": weight}
    problem = replace(scenario.problem(drop), objective="guarantees", **rules)

    def at(load: float) -> flada.Problem:
        return replace(problem, demand_mbps=load * demand_mbps, min_rate_mbps=load * minimum_mbps)

    load = 1.0
    while flada.allocate(at(load)).objective_value >= 1:
        load *= LOAD_STEP
    return at(load * rng.uniform(1, MOST_OVERLOAD))


def measure(problem: flada.Problem, limit_s: float) -> Measured:
    plain_s = timed(flada.allocate, replace(problem, objective="satisfaction"))[1]
    plus, time_s = timed(flada.allocate, problem)
    exact, ilp = (flada.allocate(problem, name, time_limit_s=limit_s) for name in ("exact", "ilp"))
    answers = [plus, exact, ilp, flada.allocate(problem, effort=30)]
    best = max(answer.objective_value for answer in answers)
    for answer in answers:
        flada.check_allocation(answer)
        if answer.objective_bound < best * (1 - 1e-7):
            raise SystemExit(f"A wrong bound: {answer}, but {best} is possible.")
    shares = [answer.objective_value / best for answer in (plus, ilp)]
    return Measured(shares[0], time_s, plain_s, exact.gap, ilp.gap, shares[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--drops", type=int, default=40, help="for each site")
    parser.add_argument("--first-drop", type=int, default=1000, help="tuning uses those below")
    parser.add_argument("--limit-s", type=float, default=10.0, help="for exact and ilp")
    parser.add_argument("--sites", nargs="+", choices=USERS, default=list(USERS))
    parser.add_argument("--divisible", action="store_true")
    args = parser.parse_args()
    flada.allocate(sample_problem(divisible=args.divisible, objective="guarantees"), "exact")
    row(
        "site",
        "flada-plus within 1 %",
        "its worst share",
        "× satisfaction's time",
        "exact's gap, median / worst",
        "ilp's gap, median / worst",
        "ilp's worst share",
    )
    for room in args.sites:
        drops = range(args.first_drop, args.first_drop + args.drops)
        rows = [measure(loaded_problem(room, drop, args.divisible), args.limit_s) for drop in drops]
        found = Measured(*np.transpose(rows))
        row(
            room,
            f"{np.mean(found.share_of_best >= 0.99):.0%}",
            f"{found.share_of_best.min():.3f}",
            f"{found.time_s.sum() / found.satisfaction_time_s.sum():.1f}",
            *(
                f"{np.median(gap):.2%} / {gap.max():.2%}"
                for gap in (found.exact_gap, found.ilp_gap)
            ),
            f"{found.ilp_share_of_best.min():.3f}",
        )


if __name__ == "__main__":
    main()
