"""`flada-plus` against the optimum, on small problems with scarce RUs and very unequal links."""

import argparse
import math

import numpy as np
from common import OBJECTIVES, row, timed
from tqdm import tqdm

import flada
from flada.arrays import Floats

SHARES = (0.99, 0.95, 0.9)


def log_uniform(rng: np.random.Generator, low: float, high: float, *shape: int) -> Floats:
    return np.exp(rng.uniform(math.log(low), math.log(high), shape))


def scarce_problem(seed: int) -> flada.Problem:
    """4 to 16 users on 2 to 8 APs, with 0.7 to 3 RUs a user and rates over 1 to 6 decades."""
    rng = np.random.default_rng(seed)
    users, aps = int(rng.integers(4, 17)), int(rng.integers(2, 9))
    wifi_aps = int(rng.integers(1, aps // 2 + 1))
    units = round(users * rng.choice([rng.uniform(0.7, 1.3), rng.uniform(1, 3)]))
    fastest_mbps = float(log_uniform(rng, 30, 1000))
    per_ru_mbps = log_uniform(rng, fastest_mbps / 10 ** rng.uniform(1, 6), fastest_mbps, users, aps)
    if rng.random() < 0.25:  # some users are far from every AP
        per_ru_mbps *= log_uniform(rng, 0.03, 1, users, 1)
    has_link = rng.random((users, aps)) < rng.uniform(0.4, 1.1)
    least_demand_mbps = rng.choice([1, 1, 10, 100])
    backhaul_mbps = rng.choice([25, 50, 75], aps), log_uniform(rng, 5, 1000, aps), [1e4] * aps
    return flada.Problem(
        rate_per_ru_mbps=per_ru_mbps.clip(0.001) * has_link,
        demand_mbps=log_uniform(rng, least_demand_mbps, 400, users),
        resource_units=1 + rng.multinomial(max(0, units - aps), rng.dirichlet([3] * aps)),
        backhaul_mbps=backhaul_mbps[rng.integers(3)],
        technology=["wifi"] * wifi_aps + ["lifi"] * (aps - wifi_aps),
        beta=rng.choice([0.6, 0.8, 0.8, 0.9, 1]),
        gamma=rng.choice([0, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.9, 1]),
        aggregation=bool(rng.random() < 0.85),
        fairness=str(rng.choice(["rate", "satisfaction"])),
        objective=str(rng.choice(OBJECTIVES)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", type=int, nargs=2, help="the first, and one past the last")
    parser.add_argument("--limit-s", type=float, default=1.0, help="for `exact` and `ilp`")
    parser.add_argument("--ilp-every", type=int, default=20, help="how often `ilp` checks `exact`")
    args, results, checks = parser.parse_args(), [], []
    flada.allocate(scarce_problem(0), "exact", time_limit_s=0.1)  # compiles, before any timing
    for seed in tqdm(range(*args.seeds), disable=None):
        problem = scarce_problem(seed)
        found, time_s = timed(flada.allocate, problem, "flada-plus")
        flada.check_allocation(found)
        best = flada.allocate(problem, "exact", time_limit_s=args.limit_s)
        if not best.objective_value:  # nobody has a link
            continue
        results.append((found.objective_value, best.objective_value, best.objective_bound, time_s))
        if found.objective_value < SHARES[-1] * best.objective_bound:
            tqdm.write(f"seed {seed}: value, `exact`'s and its bound are {results[-1][:3]}")
        if seed % args.ilp_every == 0:
            other = flada.allocate(problem, "ilp", time_limit_s=args.limit_s)
            checks.append(other.objective_value / best.objective_value)
    values, best_values, bounds, times_s = np.array(results).T
    row("Against", "Problems", *(f"Under {share:.0%}" for share in SHARES), "Worst share")
    for name, shares in (("`exact`", values / best_values), ("Its bound", values / bounds)):
        row(name, len(shares), *((shares < share).sum() for share in SHARES), f"{shares.min():.3f}")
    median_ms, mean_ms = 1e3 * np.median(times_s), 1e3 * times_s.mean()
    print(f"`flada-plus` took {median_ms:.1f} ms in the median, and {mean_ms:.1f} ms on average.")
    if checks:
        print(f"On {len(checks)} problems, `ilp` had at most {max(checks):.4f} of `exact`'s value.")


if __name__ == "__main__":
    main()
