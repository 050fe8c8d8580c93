"""examples/gymnasium_env.py, judged by Gymnasium's own checker."""

import runpy
from pathlib import Path

import numpy as np
import pytest

gymnasium = pytest.importorskip("gymnasium")
EXAMPLE = Path(__file__).parents[2] / "examples" / "gymnasium_env.py"


@pytest.fixture(scope="module")
def env():
    runpy.run_path(str(EXAMPLE))
    return gymnasium.make("flatdisk/Spin-v0", changes={"duration": 1.0})


@pytest.mark.filterwarnings("error")
def test_it_passes_check_env_without_a_warning(env):
    from gymnasium.utils.env_checker import check_env

    check_env(env.unwrapped)


def test_actions_move_the_sliders_until_the_episode_is_cut_off(env):
    env.reset(seed=1)
    steps = [env.step(np.float32([1, -1])) for _ in range(19)]
    assert steps[-1][0][3:] == pytest.approx([1, -1], abs=0.01)
    assert [truncated for *_, truncated, _ in steps] == [False] * 18 + [True]


def test_episodes_start_in_every_direction(env):
    rewards = [env.reset(seed=seed) and env.step(np.zeros(2, np.float32))[1] for seed in range(30)]
    assert min(rewards) < -0.7 < 0.7 < max(rewards)
