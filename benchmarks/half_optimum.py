"""Search small problems for cases where `flada` gets under half the optimum."""

import json

import numpy as np
from tqdm import trange

import flada

TRIALS = 20_000


def small_problem(seed: int) -> flada.Problem:
    rng = np.random.default_rng(seed)
    users, aps = rng.integers(2, 5), rng.integers(2, 4)
    return flada.Problem(
        rate_per_ru_mbps=rng.choice([0, 1, 2, 4, 6, 10, 20], (users, aps)),
        demand_mbps=np.full(users, 100),
        resource_units=rng.integers(1, 5, aps),
        backhaul_mbps=rng.choice([20, 100, 200], aps),
        technology=["wifi"] + ["lifi"] * (aps - 1),
        gamma=rng.choice([0.1, 0.5, 0.9]),
    )


def main() -> None:
    found = []
    for seed in trange(TRIALS, disable=None):
        problem = small_problem(seed)
        rounded, best = (flada.allocate(problem, name).sum_rate_mbps for name in ("flada", "exact"))
        if rounded < 0.5 * best - 1e-6:
            found.append((problem.rate_per_ru_mbps.size, rounded / best, seed))
    print(f"{len(found)} of {TRIALS} problems are under half")
    if found:
        _, ratio, seed = min(found)
        print(f"lowest ratio {min(f[1] for f in found):.3f}; the smallest case has {ratio:.3f}:")
        print(json.dumps(small_problem(seed).to_dict()))


if __name__ == "__main__":
    main()
