import math

import numpy as np
import pytest

import flatdisk
from flatdisk.errors import InputError


@pytest.fixture
def world():
    return flatdisk.Simulator(flatdisk.load("hand_built"))


def flight(world, seed):
    return [world.reset(seed), *(world.step(np.array([0.1, 0.05])) for _ in range(20))]


def test_a_reset_forgets_everything_and_a_seed_changes_only_the_noise(world):
    first, truth = flight(world, 1), world.truth
    assert [sample.stamp_ns for sample in first[:3]] == [0, 5_000_000, 10_000_000]
    assert flight(world, 2)[-1].gyro != first[-1].gyro
    assert world.truth == truth
    assert flight(world, np.int64(1)) == first
    assert flight(world, None) == flight(world, world.scenario.seed)


def test_goals_that_are_not_finite_leave_the_last_in_force(world):
    wanted = flight(world, 0)[-1]
    world.reset(0)
    world.step([0.1, 0.05])
    assert [world.step((math.nan, 0.1), (math.inf, 0, 0)) for _ in range(19)][-1] == wanted


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda world: world.step([0.1]), "goals must be 2 numbers"),
        (lambda world: world.step(None), "goals must be 2 numbers"),
        (lambda world: world.kick("123"), "impulse must be 3 numbers"),
        (lambda world: world.reset(-1), "a seed must be"),
        (lambda world: world.reset("one"), "a seed must be"),
        (lambda world: world.throw_again(), "no throw"),
    ],
)
def test_a_bad_argument_is_named(world, mistake, cause):
    with pytest.raises(InputError, match=cause):
        mistake(world)
