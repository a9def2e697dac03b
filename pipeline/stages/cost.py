"""What a drop is expected to cost, to cut work into blocks and jobs and to ask a cluster for room.

The figures are rough measurements on one core. No result depends on them.
"""

import math
from typing import NamedTuple

from flada.models.mobility import Walking
from flada.plugins.randomness import restored_generators
from flada.scenario.channels import ChannelModel
from flada.scenario.method import Method
from flada.scenario.setup import Setup
from flada.simulation.energy import most_attempts
from flada.simulation.walk_bound import BOUNDING_ALLOCATOR

# A block is what an interruption loses, and what a job holds in memory at a time.
BLOCK_S, BLOCK_LINK_SAMPLES, BLOCK_DROPS = 20.0, 2_000_000, 1_000
# A user's own function cannot be judged in advance.
FUNCTION_S, FUNCTION_AT_MOST_S = 0.05, 2.0
MODEL_S_A_SAMPLE = 1e-5
SLOWER_MACHINE = 4.0
PATCHES_IN_SIGHT = 150_000  # floors with more hide most of them behind walls
BASE_MB, BYTES_A_LINK_SAMPLE, MB_A_USER_OF_A_SOLVER = 1000, 200, 2
FRAME_S, BYTES_A_FRAME, BUSY_AP_S_A_SECOND = 1e-6, 250, 1e-4


class Cost(NamedTuple):
    """Of one drop."""

    expected_s: float
    at_most_s: float
    link_samples: int
    solver_mb: int = 0
    threads: int = 1

    @property
    def block_drops(self) -> int:
        by_time, by_memory = int(BLOCK_S / self.expected_s), BLOCK_LINK_SAMPLES // self.link_samples
        return max(1, min(BLOCK_DROPS, by_time, by_memory))

    def memory_mb(self, drops: int) -> int:
        return BASE_MB + self.solver_mb + drops * self.link_samples * BYTES_A_LINK_SAMPLE // 10**6


def channel_cost(model: ChannelModel) -> Cost:
    places = model.crowd.time_grid.steps * len(model.crowd.names)
    samples = places * model.ap_count
    seconds = 3e-4 + samples * 6e-7
    if isinstance(model.crowd.mobility, Walking):
        seconds += 5e-5 * len(model.crowd.names) * len(model.floor.walls.ends_m)
    if model.blockage.model != "none":
        seconds += 2e-5 * places
    lifi = model.light.settings
    if lifi.reflections:
        patches = model.floor.wall_area_m2 / lifi.patch_m**2
        seconds += 3e-8 * places * min(patches, PATCHES_IN_SIGHT)
    own_s = len(model.slots) * samples * MODEL_S_A_SAMPLE
    at_most_s = SLOWER_MACHINE * (seconds + own_s) + len(model.slots) * FUNCTION_AT_MOST_S
    return Cost(seconds + own_s, at_most_s, samples)


def allocation_cost(setup: Setup) -> Cost:
    method = setup.method
    users = len(setup.crowd.names)
    steps = setup.crowd.time_grid.steps
    aps = len(setup.site.names)
    calls = updates = math.ceil(steps / setup.steps_per_update)
    if setup.keep_share is not None:
        calls *= most_attempts(aps)
    options = method.options if isinstance(method.algorithm, str) else method.algorithm.options
    limit_s = options.get("time_limit_s")
    limit_s = float(limit_s) if isinstance(limit_s, int | float) else 0.0
    call_s = _call_s(method, users, limit_s)
    at_most_s = max(SLOWER_MACHINE * call_s, FUNCTION_AT_MOST_S * method.is_own)
    if limit_s:
        at_most_s = 1.1 * limit_s + 0.2
    threads = threads_of(method)
    solver_mb = MB_A_USER_OF_A_SOLVER * users * threads if limit_s else 0
    bound_s = setup.bounds_walks * 2 * updates * _call_s(Method("", BOUNDING_ALLOCATOR), users, 0.0)
    queues_s, queues_mb = _queues_cost(setup)
    expected_s = calls * call_s + bound_s + queues_s
    return Cost(
        expected_s,
        calls * at_most_s + SLOWER_MACHINE * (bound_s + queues_s),
        steps * users * aps,
        solver_mb + queues_mb,
        threads,
    )


def _queues_cost(setup: Setup) -> tuple[float, int]:
    """Seconds and MB, judged by the users of drop 0."""
    if setup.traffic is None:
        return 0.0, 0
    with restored_generators():
        users = setup.crowd.draw(setup.channel_model.seed, 0)
    frames = setup.traffic.expected_frames(users.demand_mbps, users.user_class)
    setup.traffic.check_count(frames)
    busy_aps = min(len(setup.site.names), 2 * len(setup.crowd.names))
    seconds = frames * FRAME_S + busy_aps * setup.traffic.duration_s * BUSY_AP_S_A_SECOND
    return seconds, int(frames * BYTES_A_FRAME / 1e6)


def threads_of(method: Method) -> int:
    return 1 if method.is_own else int(method.options.get("threads", 1))


def _call_s(method: Method, users: int, limit_s: float) -> float:
    if not isinstance(method.algorithm, str):
        return max(FUNCTION_S, limit_s / 2)
    rounding_s = 1e-3 + 1e-4 * users
    search_s = 2e-5 * users * min(max(users, 10), 30)
    by_algorithm: dict[str, float] = {
        "flada-plus": method.options.get("effort", 1.0) * search_s,
        "strongest-links": search_s,
        "iterative": 5e-4 * users,
        "ilp": min(limit_s, 5e-4 * users**3),
        "exact": min(limit_s / 2, 1e-7 * users**5) + search_s,
    }
    return rounding_s + by_algorithm.get(method.algorithm, 0.0)
