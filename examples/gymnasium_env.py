"""A Gymnasium environment made of `flatdisk.Simulator`. It needs `pip install gymnasium`.

Run this file to fly one episode with random actions.
"""

import math

import gymnasium
import numpy as np
from gymnasium.spaces import Box

import flatdisk

PERIODS = 10  # of the scenario, in one step of the environment


class SpinEnv(gymnasium.Env):
    """Bring a tumbling wheel's angular momentum onto its axle, +x.

    The agent sees the gyro in units of its range, and each pair's place in the stroke from -1 to 1.
    It chooses each pair's speed, in units of the servo's fastest. The reward is the cosine of the
    true angle from +x. The scenario needs a finite `imu.range` and `servo.max_speed`.
    """

    def __init__(self, scenario="wheel", changes=None):
        self.scenario = flatdisk.load(scenario, changes)
        self.world = flatdisk.Simulator(self.scenario)
        self.action_space = Box(-1.0, 1.0, (2,))
        self.observation_space = Box(-1.0, 1.0, (5,))

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        sample = self.world.reset(seed=int(self.np_random.integers(2**32)))
        self.goals = np.array(sample.sliders)
        momentum, direction = np.array(self.world.truth.momentum), self.np_random.normal(size=3)
        self.world.kick(direction * np.linalg.norm(momentum) / np.linalg.norm(direction) - momentum)
        return self._fly(np.zeros(2)), {}

    def step(self, action):
        observation = self._fly(np.clip(action, -1.0, 1.0))
        momentum = self.world.truth.momentum
        reward = momentum[0] / math.hypot(*momentum)
        return observation, reward, False, self.world.steps >= self.scenario.steps, {}

    def _fly(self, speeds):
        scenario = self.scenario
        for _ in range(PERIODS):
            moved = self.goals + speeds * scenario.servo.max_speed * scenario.period
            self.goals = np.clip(moved, *scenario.body.stroke)
            sample = self.world.step(self.goals)
        gyro = np.clip(np.divide(sample.gyro, scenario.imu.range), -1.0, 1.0)
        sliders = np.interp(sample.sliders, scenario.body.stroke, (-1.0, 1.0))
        return np.concatenate([gyro, sliders], dtype=np.float32)


gymnasium.register("flatdisk/Spin-v0", SpinEnv)

if __name__ == "__main__":
    env = gymnasium.make("flatdisk/Spin-v0", changes={"duration": 10.0})
    env.reset(seed=1)
    env.action_space.seed(1)
    rewards, over = [], False
    while not over:
        _, reward, _, over, _ = env.step(env.action_space.sample())
        rewards.append(reward)
    print(f"{len(rewards)} steps, with a mean reward of {np.mean(rewards):.2f}")
