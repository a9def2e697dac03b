"""`flada-plus` and `exact` under each objective, on fresh rooms and halls."""

import argparse
from dataclasses import replace
from itertools import product
from statistics import median

from common import fresh_problems, row, timed

import flada
from flada.allocators.common.network import sample_problem


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--drops", type=int, default=10, help="for each frequency plan")
    parser.add_argument("--limit-s", type=float, default=1.0, help="for exact")
    args = parser.parse_args()
    flada.allocate(sample_problem(), "exact")
    row(
        "site",
        "γ",
        "objective",
        "share of the best, median / worst",
        "× sum-rate time",
        "exact's largest gap",
    )
    for room, gamma in product(("small", "large"), (0, 0.5)):
        plans = ({"room": room, "gamma": gamma, "channel": plan} for plan in ("reuse", "shared"))
        plain = [problem for plan in plans for problem in fresh_problems(plan, args.drops)]
        for objective in ("satisfaction", "proportional"):
            shares, gaps, times_s, plain_s = [], [], 0.0, 0.0
            for problem in plain:
                plain_s += timed(flada.allocate, problem)[1]
                found, time_s = timed(flada.allocate, replace(problem, objective=objective))
                best = flada.allocate(found.problem, "exact", time_limit_s=args.limit_s)
                shares.append(found.objective_value / best.objective_value)
                gaps.append(best.gap)
                times_s += time_s
            quality = f"{median(shares):.4f} / {min(shares):.4f}"
            row(room, gamma, objective, quality, f"{times_s / plain_s:.1f}", f"{max(gaps):.2%}")


if __name__ == "__main__":
    main()
