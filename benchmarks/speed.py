"""Quality and time of `flada` and `flada-plus`, on the reference problems or on fresh ones.

The yardstick is the time to write the LP relaxation in CVXPY and solve it with ECOS.
"""

import argparse
from itertools import product
from statistics import median

from common import fresh_problems, reference_groups, row, timed

import flada
from flada.allocators.common.network import network_of, sample_problem
from flada.allocators.paper.forms import formulate

CONTENDERS = {
    "flada": ("flada", {}),
    "flada, ECOS": ("flada", {"solver": "ecos"}),
    "flada-plus": ("flada-plus", {}),
}


def yardstick(problem: flada.Problem) -> None:
    formulate(network_of(problem), integer=False)[0].solve(solver="ECOS")


def fresh_groups(drops: int) -> dict[str, list[tuple[flada.Problem, float]]]:
    """New problems, each with the bound that `exact` proves in a second."""
    groups = {}
    for room, channel, gamma in product(("small", "large"), ("reuse", "shared"), (0.1, 0.5, 0.9)):
        problems = fresh_problems({"room": room, "channel": channel, "gamma": gamma}, drops)
        bounds = (flada.allocate(p, "exact", time_limit_s=1).upper_bound_mbps for p in problems)
        groups[f"{room}-{channel}-g{gamma}"] = list(zip(problems, bounds, strict=True))
    return groups


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fresh", type=int, metavar="DROPS", help="generate this many a group")
    drops = parser.parse_args().fresh
    groups = fresh_groups(drops) if drops else reference_groups("room") | reference_groups("hall")
    yardstick(sample_problem())
    for algorithm, options in CONTENDERS.values():
        flada.allocate(sample_problem(), algorithm, **options)
    print("Each cell: median and worst share of the reference; median ms; median yardsticks.")
    row("group", *CONTENDERS)
    for name, cases in groups.items():
        sticks_s, cells = [timed(yardstick, problem)[1] for problem, _ in cases], []
        for algorithm, options in CONTENDERS.values():
            runs = [timed(flada.allocate, problem, algorithm, **options) for problem, _ in cases]
            shares = [run[0].sum_rate_mbps / case[1] for run, case in zip(runs, cases, strict=True)]
            sticks = median(run[1] / stick_s for run, stick_s in zip(runs, sticks_s, strict=True))
            time_ms = 1e3 * median(time_s for _, time_s in runs)
            cells.append(f"{median(shares):.3f}, {min(shares):.3f}; {time_ms:.1f}; {sticks:.2f}")
        row(name, *cells)


if __name__ == "__main__":
    main()
