"""The Gymnasium environment's speed, and with --ppo STEPS, PPO against random choices.

PPO needs stable-baselines3, which no extra installs.
"""

import argparse

import gymnasium
import numpy as np
from common import fresh_scenario, timed

import flada

NAME = "flada.gym:flada/Association-v0"
TEST_DROPS = 300


def speed() -> None:
    room = fresh_scenario()
    problems = [room.problem(drop) for drop in range(200)]
    flada.allocate(problems[0])
    plus_s = timed(lambda: [flada.allocate(problem) for problem in problems])[1] / len(problems)
    for label, scenario in (("standing", room), ("walking", fresh_scenario("movement=waypoint"))):
        env = gymnasium.make(NAME, scenario=scenario)
        actions = [env.action_space.sample() for _ in range(3000)]
        env.reset(seed=0)
        env.step(actions[0])

        def play(env: gymnasium.Env = env, actions: list[np.ndarray] = actions) -> None:
            env.reset()
            for action in actions:
                if any(env.step(action)[2:4]):
                    env.reset()

        steps = plus_s * len(actions) / timed(play)[1]
        print(f"{label}: {steps:.1f} steps, resets included, in the time of one flada-plus call")


def ppo(steps: int) -> None:
    from stable_baselines3 import PPO
    from stable_baselines3.common.env_util import make_vec_env
    from stable_baselines3.common.vec_env import VecNormalize

    scenario = fresh_scenario()
    plain, wrapped = (
        make_vec_env(NAME, 16, 0, env_kwargs={"scenario": scenario}) for _ in range(2)
    )
    scaled = VecNormalize(wrapped)
    with_scaling, without = (
        PPO("MultiInputPolicy", training, n_steps=128, batch_size=256, seed=0).learn(steps)
        for training in (scaled, plain)
    )
    env = gymnasium.make(NAME, scenario=scenario)
    env.action_space.seed(0)
    choosers = {
        "PPO": lambda seen: with_scaling.predict(scaled.normalize_obs(seen), deterministic=True)[0],
        "PPO without VecNormalize": lambda seen: without.predict(seen, deterministic=True)[0],
        "random": lambda _: env.action_space.sample(),
    }
    for name, choose in choosers.items():
        starts = (env.reset(options={"drop": drop})[0] for drop in range(TEST_DROPS))
        rewards = [env.step(choose(seen))[1] for seen in starts]
        print(
            f"{name}: {np.mean(rewards):.0f} ± {2 * np.std(rewards) / TEST_DROPS**0.5:.0f} Mbit/s"
        )
    best = [flada.allocate(scenario.problem(drop)).sum_rate_mbps for drop in range(TEST_DROPS)]
    print(f"flada-plus: {np.mean(best):.0f} Mbit/s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ppo", type=int, metavar="STEPS")
    ppo(count) if (count := parser.parse_args().ppo) else speed()
