"""A Gymnasium environment over any scenario. It needs the extra `learn`.

env = gymnasium.make("flada.gym:flada/Association-v0", scenario=flada.Scenario())
"""

import math
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from .admission import admit, working_links
from .allocation import Allocation, delivered_mbps
from .allocators import allocate
from .allocators.sharing import Shares, shares_on
from .arrays import Bools, Floats
from .errors import InputError, warn_once
from .limits import FIRST_TRAINING_DROP, MAX_RATE_MBPS, MAX_WEIGHT
from .objective import RATE_SHARE, objective_value
from .problem import Problem, with_channel, with_priorities
from .scenario.channels import Channels
from .scenario.crowd import MOST_IDLE_DROPS, has_demand
from .scenario.scenario import Scenario, channels_of, setup_of
from .simulation.links import Links
from .simulation.score import WalkScore

Observation = dict[str, np.ndarray]
# Drops are drawn in batches of about this many link samples, which is many times faster.
BATCH_SAMPLES = 6_400
HIGHEST = {"weight": MAX_WEIGHT, "min_rate_mbps": MAX_RATE_MBPS}


class _RenderModeError(InputError, TypeError):
    """Stable-Baselines3 asks for pictures first, and asks again without them after a TypeError."""


class AssociationEnv(gymnasium.Env[Any, np.ndarray]):
    """The agent chooses each user's access points; `flada.share_out` gives units and rates.

    An action has two numbers for each user: its WiFi AP and its lamp, each counted from 1, or 0
    for none. An episode is a drop: one step if users stand still, else one for each update. Its
    mean reward is the `objective_value` that `flada.simulate` gives for the same decisions.

    With `handover.standby`, the two numbers name the APs that the user stays associated with, and
    0 keeps the present one. A third number then says which of those links get resource units: 0
    for all that are ready, 1 for WiFi, 2 for the lamp, and 3 for both.

    Episodes come from drops that no study uses. `reset(options={"drop": 7})` picks another.
    Only the sum rate has a value where everyone is idle, so other objectives skip such drops.

    Args:
        scenario: the `flada.Scenario`; by default the paper's room.
        bound: whether `info["objective_bound"]` gives what flada-plus proves for each step.
        render_mode: None, since it draws nothing.

    Attributes:
        problem: the `flada.Problem` that the next action answers.
    """

    def __init__(
        self, scenario: Scenario | None = None, bound: bool = False, render_mode: None = None
    ) -> None:
        if render_mode is not None:
            raise _RenderModeError(
                f"render_mode is {render_mode!r}; this environment draws nothing"
            )
        self.scenario = scenario or Scenario()
        self.bound = bound
        self._setup = setup = setup_of(self.scenario)
        self._time_grid = setup.crowd.time_grid
        self._handover = setup.handover
        self._base = base = self.scenario.problem()
        if setup.keep_share is not None:
            warn_once("sleep.keep_share has no effect here, since the agent chooses the APs")
        if setup.traffic:
            warn_once("rewards come from rates, not from the delays of traffic")
        if base.lamps_per_user > 1:
            warn_once("an action names one lamp for each user, whatever lamps_per_user allows")
        shape = base.rate_per_ru_mbps.shape
        wifi_aps = int(base.is_wifi.sum())
        self._choices = np.array(
            [wifi_aps + 1, shape[1] - wifi_aps + 1, 4][: 2 + setup.handover.standby]
        )
        # The choice that stands for each AP, and which of a user's numbers holds it.
        self._choice_of = np.where(base.is_wifi, 1, 1 - wifi_aps) + np.arange(shape[1])
        self._column_of = (~base.is_wifi).astype(int)
        self.action_space = spaces.MultiDiscrete(np.tile(self._choices, shape[0]))
        self.observation_space = spaces.Dict(
            rate_per_ru_mbps=spaces.Box(0, MAX_RATE_MBPS, shape),
            demand_mbps=spaces.Box(0, MAX_RATE_MBPS, shape[:1]),
            held=spaces.Box(0, 1, shape),
            ready=spaces.Box(0, 1, shape),
        )
        self._priorities = setup.rules.priorities
        for name in self._priorities.names:
            self.observation_space[name] = spaces.Box(0, HIGHEST[name], shape[:1])
        self._waiting: list[tuple[int, Channels, int]] = []
        self._answer: tuple[Problem, Shares, Bools] | None = None
        self.problem = base  # the one that the next action answers

    @property
    def allocation(self) -> Allocation | None:
        """The `flada.Allocation` that the last action led to, or None before the first."""
        if self._answer is None:
            return None
        problem, shares, associated = self._answer
        held = self._links.associations(shares.units > 0, associated)
        return Allocation(problem, shares.units, shares.flow_mbps, associated=held)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin a drop.

        Args:
            seed: fixes the sequence of training drops from here on.
            options: `{"drop": 7}` begins that drop instead.

        Returns:
            The observation and `info`. The observation is a dict of (users, APs) arrays
            `rate_per_ru_mbps`, `held` and `ready`, and (users,) `demand_mbps`. It also has
            (users,) `weight` and `min_rate_mbps`, each if the scenario sets it.
        """
        super().reset(seed=seed)
        if seed is not None:
            self._waiting = []
        if options and set(options) != {"drop"}:
            raise InputError(f"the options of reset are {sorted(options)}; allowed: drop")
        if options:
            drop, channels, index = options["drop"], channels_of(self.scenario, options["drop"]), 0
        else:
            drop, channels, index = (self._waiting or self._draw()).pop()
        self._is_scored = self._has_objective(channels, index)
        self._present = ~np.isnan(channels.position_m[index, ..., 0])
        self._per_ru_mbps = self._setup.rules.rates_per_ru_mbps(channels.sinr_db[index])
        base = with_channel(self._base, self._per_ru_mbps[0], channels.demand_mbps[index])
        base = with_priorities(base, self._priorities.of(channels.user_class[index]))
        self._links = Links(base, self._handover)
        self._score = WalkScore(base, self._handover, self._time_grid.step_s)
        self._step = 0
        self._updates = 0
        self._rewarded = 0.0
        self._answer = None
        return self._observe(), {"drop": drop}

    def step(self, action: np.ndarray) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Serve the users on the chosen links until the next update.

        Args:
            action: (2·users,) whole numbers, user by user; (3·users,) with standby links.

        Returns:
            Gymnasium's observation, reward, terminated, truncated and `info`. The reward is in
            the objective's unit: Mbit/s, or a share for satisfaction and guarantees.
        """
        problem = self.problem
        if self._step >= self._time_grid.steps:
            raise InputError("the episode is over; call reset")
        associated, serving = self._chosen(action)
        shares = shares_on(problem, serving)
        moving = self._time_grid.moving
        if moving:
            rates_mbps = self._walk_on(shares, associated)
            reward = self._walks_reward()
        else:
            self._step = 1
            rates_mbps = delivered_mbps(shares.flow_mbps, shares.units > 0, problem.beta)
            reward = objective_value(problem, rates_mbps, admit(problem))
        if not self._is_scored:
            reward = _reward_without_demand(problem.objective)
        self._answer = problem, shares, associated
        info: dict[str, Any] = {"sum_rate_mbps": float(rates_mbps.sum())}
        if self.bound:
            info["objective_bound"] = allocate(problem).objective_bound
        over = self._step >= self._time_grid.steps
        # A standing drop has no future. A walk is only cut short.
        return self._observe(), reward, over and not moving, over and moving, info

    def _walk_on(self, shares: Shares, associated: Bools) -> Floats:
        """(users,) the mean rates until the next update."""
        links = self._links
        step_s = self._time_grid.step_s
        links.hold(links.associations(shares.units > 0, associated), self._step * step_s)
        span = range(self._step, self._time_grid.steps)[: self._setup.steps_per_update]
        rates_mbps = np.empty((len(span), len(shares.units)))
        for row, step in enumerate(span):
            links.keep_only(self._present[step])
            rates_mbps[row] = links.carry(*shares, self._per_ru_mbps[step], step * step_s)[1]
        self._score.add(self.problem, rates_mbps, self._present[span.start : span.stop])
        self._step = span.stop
        self._updates += 1
        return np.asarray(rates_mbps.sum(axis=0) / len(span))

    def _walks_reward(self) -> float:
        """That which brings the mean of all rewards so far to the objective of the walk so far."""
        earlier = self._rewarded
        value = self._score.value
        self._rewarded = 0.0 if math.isnan(value) else self._updates * value
        return self._rewarded - earlier

    def _draw(self) -> list[tuple[int, Channels, int]]:
        """A batch of training drops in which the objective has a value."""
        model = self._setup.channel_model
        model.crowd.warn_if_unfit_for_training()
        count = max(1, BATCH_SAMPLES // (self.scenario.steps * self._base.rate_per_ru_mbps.size))
        for _ in range(math.ceil(MOST_IDLE_DROPS / count)):
            drops = self.np_random.integers(FIRST_TRAINING_DROP, 2**62, count).tolist()
            channels = model.draw(drops)
            self._waiting = [
                (drop, channels, index)
                for index, drop in enumerate(drops)
                if self._has_objective(channels, index)
            ]
            if self._waiting:
                return self._waiting
        raise InputError(f"no user has a demand in {MOST_IDLE_DROPS:,} drops in a row")

    def _has_objective(self, channels: Channels, index: int) -> bool:
        return self._base.objective == "sum-rate" or has_demand(
            channels.position_m[index], channels.demand_mbps[index]
        )

    def _chosen(self, action: np.ndarray) -> tuple[Bools, Bools]:
        """(users, APs) the links to be set up, and those that are to get resource units."""
        numbers = np.asarray(action)
        if numbers.shape != self.action_space.shape or numbers.dtype.kind not in "iu":
            raise InputError(
                f"an action has {len(self._choices)} whole numbers for each user, in one row"
            )
        numbers = numbers.reshape(-1, len(self._choices))
        if ((numbers < 0) | (numbers >= self._choices)).any():
            raise InputError(f"an action's numbers are from 0 to {(self._choices - 1).tolist()}")
        named, links = numbers[:, self._column_of] == self._choice_of, self._links
        if not self._handover.standby:
            return named, named
        best = links.spares(self.problem.rate_per_ru_mbps)
        associated, use = links.associations(named, best), numbers[:, 2:]
        ready = associated & working_links(self.problem)
        if self._step:
            ready &= links.held & (links.wait_s(self._step * self._time_grid.step_s) == 0)
        ready = np.where(ready.any(axis=1, keepdims=True), ready, associated)
        return associated, np.where(use == 0, ready, associated & (use & (1 + self._column_of) > 0))

    def _observe(self) -> Observation:
        links, ready = self._links, self._links.held
        if not self._time_grid.moving:
            self.problem = links.base
        else:
            step = min(self._step, len(self._present) - 1)
            links.keep_only(self._present[step])
            demand_mbps = links.base.demand_mbps * self._present[step]
            self.problem = with_channel(links.base, self._per_ru_mbps[step], demand_mbps)
            ready = ready & (links.wait_s(self._step * self._time_grid.step_s) == 0)
        return {
            "rate_per_ru_mbps": self.problem.rate_per_ru_mbps.astype(np.float32),
            "demand_mbps": self.problem.demand_mbps.astype(np.float32),
            "held": links.held.astype(np.float32),
            "ready": ready.astype(np.float32),
        } | {
            name: getattr(self.problem, name).astype(np.float32) for name in self._priorities.names
        }


def _reward_without_demand(objective: str) -> float:
    """For a drop that was picked by its number. NaN would spoil a learner's weights."""
    reward = {"satisfaction": 1.0, "guarantees": 1 + RATE_SHARE}.get(objective, 0.0)
    warn_once(
        f"everyone is idle in a drop that reset was given, so the objective {objective} has no "
        f"value; its reward is {reward:g}, and belongs in no mean"
    )
    return reward


gymnasium.register("flada/Association-v0", entry_point="flada.gym:AssociationEnv")
