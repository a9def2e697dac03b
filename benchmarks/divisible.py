"""`flada-plus` and `exact` with divisible airtime, on fresh rooms of 16 lamps."""

import argparse
import time
from collections import defaultdict
from dataclasses import replace
from itertools import product
from statistics import median
from typing import NamedTuple

from common import OBJECTIVES, fresh_scenario, row

import flada
from flada.allocators.common.network import sample_problem

ROOMS = {
    "gat-hetnet": ["site=gat-hetnet"],
    # Fairness on rates would hold everyone to twice the smallest demand, which is easy.
    "lossy": ["site=gat-hetnet", "beta=0.8", "fairness=satisfaction"],
    "paper": ["room.size_m=[10,10,3]", "ap.wifi.grid=[1,1]", "divisible=true"],
}
GOAL = 0.01
FIRST_DROP = 500  # earlier ones were looked at while tuning


class Measured(NamedTuple):
    share: float  # of exact's answer
    plus_s: float
    whole_s: float  # of flada-plus, with whole RUs and one lamp
    gap: float
    limit_s: float  # the shortest of those tried within which exact reached the goal


def cpu_timed(problem: flada.Problem) -> tuple[flada.Allocation, float]:
    start_s = time.process_time()
    return flada.allocate(problem), time.process_time() - start_s


def measure(problem: flada.Problem, limits_s: list[float]) -> Measured:
    found, plus_s = cpu_timed(problem)
    whole_s = cpu_timed(replace(problem, divisible=False, lamps_per_user=1))[1]
    for limit_s in limits_s:
        best = flada.allocate(problem, "exact", time_limit_s=limit_s)
        if best.gap <= GOAL:
            break
    flada.check_allocation(found)
    flada.check_allocation(best)
    share = found.objective_value / best.objective_value
    return Measured(share, plus_s, whole_s, best.gap, limit_s)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--drops", type=int, default=3, help="for each room and objective")
    parser.add_argument("--users", type=int, nargs="+", default=[10, 30, 50])
    parser.add_argument("--limits-s", type=float, nargs="+", default=[1, 3, 10], help="for exact")
    args = parser.parse_args()
    for divisible in (False, True):
        flada.allocate(
            replace(sample_problem(divisible=divisible), objective="proportional"), "exact"
        )
    row(
        *("users", "γ", "lamps", "share of the best, median / worst", "ms"),
        *("× whole RUs, all / worst room and objective", "exact's largest gap", "within s"),
    )
    for users, gamma, lamps in product(args.users, (0, 0.5), (1, 3)):
        groups = defaultdict(list)
        for name, overrides in ROOMS.items():
            rules = (f"room.users={users}", f"gamma={gamma}", f"lamps_per_user={lamps}")
            scenario = fresh_scenario(*overrides, *rules)
            for drop, objective in product(range(FIRST_DROP, FIRST_DROP + args.drops), OBJECTIVES):
                problem = replace(scenario.problem(drop), objective=objective)
                groups[name, objective].append(measure(problem, args.limits_s))
        each = [one for group in groups.values() for one in group]
        shares = [one.share for one in each]
        row(
            *(users, gamma, lamps, f"{median(shares):.4f} / {min(shares):.4f}"),
            f"{1e3 * median(one.plus_s for one in each):.0f}",
            f"{times_whole(each):.1f} / {max(map(times_whole, groups.values())):.1f}",
            f"{max(one.gap for one in each):.2%}",
            f"{max(one.limit_s for one in each):g}",
        )


def times_whole(measured: list[Measured]) -> float:
    return sum(one.plus_s for one in measured) / sum(one.whole_s for one in measured)


if __name__ == "__main__":
    main()
