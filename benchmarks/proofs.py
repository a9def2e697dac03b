"""`exact` against `ilp` on the reference rooms, and the gaps that `exact` leaves in the halls."""

from common import reference_groups, row, timed

import flada
from flada.allocators.common.network import sample_problem

CASES = (("room", "ilp", 60), ("room", "exact", 60), ("hall", "exact", 10))


def main() -> None:
    row("site", "algorithm", "limit, s", "proven", "largest gap", "total time, s")
    for site, algorithm, limit_s in CASES:
        flada.allocate(sample_problem(), algorithm)
        problems = [problem for cases in reference_groups(site).values() for problem, _ in cases]
        runs = [timed(flada.allocate, p, algorithm, time_limit_s=limit_s) for p in problems]
        proven = f"{sum(allocation.proven_optimal for allocation, _ in runs)} of {len(runs)}"
        gap = max(allocation.gap for allocation, _ in runs)
        row(site, algorithm, limit_s, proven, f"{gap:.2%}", f"{sum(t for _, t in runs):.1f}")


if __name__ == "__main__":
    main()
