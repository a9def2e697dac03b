"""A scenario's allocator, with its randomness keyed by drop, timed and checked on every call."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..allocation import TIME_LIMIT, Allocation
from ..allocators import allocate
from ..allocators.common.network import sample_problem
from ..allocators.kernels.compiled import parts_of
from ..allocators.kernels.parallel import compile_parts
from ..arrays import Floats
from ..errors import warn_once
from ..feasibility import check_allocation
from ..plugins.randomness import drawn_seeds, seeded_generators
from ..problem import Problem
from ..scenario.setup import Setup
from ..streams import stream
from .own_allocator import own_allocator

# From a problem, the devices' positions, and optionally the previous answer, to an answer.
Decide = Callable[..., Allocation]


class _Call(NamedTuple):
    drop: int
    problem: Problem
    position_m: Floats
    answer: Allocation


class Controller:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.repeatable = True  # until a user's function is seen not to be
        self._seed = setup.channel_model.seed
        self._spent_s = 0.0
        self._first: _Call | None = None
        method = setup.method
        self._solve: Callable[..., Allocation]
        if isinstance(method.algorithm, str):
            self._solve = partial(allocate, algorithm=method.algorithm, **method.options)
            # Once beforehand, so that no drop's time includes imports or compiling.
            divisible = setup.rules.divisible
            compile_parts(parts_of(method.algorithm, divisible, setup.rules.objective))
            allocate(sample_problem(divisible=divisible), method.algorithm, **method.options)
        else:
            self._solve = own_allocator(method.algorithm, self._seed)

    @contextmanager
    def on_drop(self, drop: int) -> Iterator[Decide]:
        """The allocator, with this drop's random numbers from their beginning."""
        with self._keyed(drop, "allocator") as solve:
            yield partial(self._decide, solve, drop)

    def take_spent_s(self) -> float:
        """The time that all calls have taken since this was last asked."""
        spent_s = self._spent_s
        self._spent_s = 0.0
        return spent_s

    def check_repeatable(self) -> None:
        """Put a user's function its first question again, with the same random numbers."""
        first = self._first
        if first is None or not self.repeatable:
            return
        with self._keyed(first.drop, "allocator") as solve:
            self.repeatable = _alike(solve(first.problem, first.position_m, None), first.answer)

    @contextmanager
    def _keyed(self, drop: int, purpose: str) -> Iterator[Decide]:
        method = self.setup.method
        if method.is_own:
            with seeded_generators(drawn_seeds(self._seed, drop, purpose)):
                yield partial(self._call, rng=stream(self._seed, drop, purpose))
        elif "seed" in method.options:
            # One for all updates of a walk, or chance alone would move users who stand still.
            seeds = stream(self._seed, drop, f"{purpose}-{method.options['seed']}")
            yield partial(self._call, seed=int(seeds.integers(2**63)))
        else:
            yield self._call

    def _call(
        self, problem: Problem, position_m: Floats, previous: Allocation | None, **given: Any
    ) -> Allocation:
        context = {
            "previous": previous,
            "handover": self.setup.handover,
            "position_m": position_m.copy(),
        }
        given |= {name: context[name] for name in self.setup.method.context}
        return self._solve(problem, **given)

    def _decide(
        self,
        solve: Decide,
        drop: int,
        problem: Problem,
        position_m: Floats,
        previous: Allocation | None = None,
    ) -> Allocation:
        call = partial(solve, problem, position_m, previous)
        if not self.setup.method.is_own or self._first is not None:
            return self._timed(call)
        # Its imports and compiling are no part of its run time. What it draws while setting
        # itself up must not depend on the drop with which a job happens to begin.
        with self._keyed(0, "warm-up") as warm_up:
            warm_up_answer = warm_up(problem, position_m, None)
        answer = self._timed(call)
        self._first = _Call(drop, problem, position_m, answer)
        if not _alike(warm_up_answer, answer):  # which other random numbers would explain too
            self.check_repeatable()
        return answer

    def _timed(self, call: Callable[[], Allocation]) -> Allocation:
        wall_start_s = time.perf_counter()
        cpu_start_s = time.process_time()
        allocation = call()
        wall_s = time.perf_counter() - wall_start_s
        cpu_s = time.process_time() - cpu_start_s
        # A user's function may wait for another program. Ours only wait for other jobs.
        self._spent_s += wall_s if self.setup.method.is_own else min(wall_s, cpu_s)
        check_allocation(allocation)
        return allocation


def warn_unrepeatable(name: str) -> None:
    warn_once(
        f"allocator {name!r} gave two answers to one problem, so its results depend on the order "
        "of calls; draw random numbers from a parameter rng, and keep state in Allocation.state"
    )


def _alike(first: Allocation, second: Allocation) -> bool:
    if TIME_LIMIT in first.note or TIME_LIMIT in second.note:
        return True  # such answers are known to depend on the machine, and say so
    same_units = np.array_equal(first.resource_units, second.resource_units)
    return same_units and np.allclose(first.link_rate_mbps, second.link_rate_mbps)
