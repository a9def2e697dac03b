"""How `flada-plus` grows from the hall to a floor of 3,000 users, at 10 users a room."""

import resource
from dataclasses import replace
from statistics import median

from common import fresh_problems, row, timed

import flada
from flada.allocators.common.network import sample_problem

FLOORS = ((3, 1, 10), (6, 5, 3), (10, 10, 1), (20, 15, 1))  # rooms along x and y, drops


def main() -> None:
    flada.allocate(sample_problem())
    row("users", "APs", "ms at γ = 0.1 / 0.5 / 0.9", "× hall", "gap to its bound, %", "peak MB")
    hall_s = None
    for columns, rows, drops in FLOORS:
        settings = {"room.size_m": [5 * columns, 5 * rows, 3], "room.users": 10 * columns * rows}
        problems, times_s, gaps = fresh_problems(settings, drops), [], []
        for gamma in (0.1, 0.5, 0.9):
            runs = [timed(flada.allocate, replace(problem, gamma=gamma)) for problem in problems]
            times_s.append(median(time_s for _, time_s in runs))
            gaps.append(median(allocation.gap for allocation, _ in runs))
        hall_s = hall_s or times_s
        row(
            *problems[0].rate_per_ru_mbps.shape,
            " / ".join(f"{1e3 * time_s:.0f}" for time_s in times_s),
            " / ".join(f"{now / hall:.0f}" for now, hall in zip(times_s, hall_s, strict=True)),
            " / ".join(f"{100 * gap:.1f}" for gap in gaps),
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
        )


if __name__ == "__main__":
    main()
