import numpy as np
import pytest

from flatdisk._jit.lanes import read
from flatdisk.mechanics.body import Pair
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.servo import follow
from flatdisk.simulation.world import Rig, Sliders, place, world_block


def path(goal, steps=100, **limits):
    """Where the pair on y is at each step, on the wheel: from rest at 0.08 m, every 5 ms."""
    changes = {"control.law": "hold", "control.max_inertia_rate": 1.0}
    changes |= {f"servo.max_{name}": limit for name, limit in limits.items()}
    world = world_block()
    place(world, 0, load_scenario("wheel", changes))
    states = [Sliders(Pair(0.08, 0.08), Pair(0.0, 0.0))]
    for _ in range(steps):
        states.append(follow(states[-1], Pair(goal, 0.08), read(world, Rig, 0)))
    return np.array([state.position.y for state in states])


def test_a_move_keeps_its_limits_and_takes_the_time_of_a_trapezoid():
    positions = path(0.12, speed=0.3, acceleration=5.0)
    assert np.abs(np.diff(positions)).max() / 0.005 == pytest.approx(0.3)
    assert np.abs(np.diff(positions, 2)).max() / 0.005**2 == pytest.approx(5.0)
    assert positions.max() == pytest.approx(0.12, abs=1e-12)
    assert np.argmax(positions > 0.12 - 1e-9) * 0.005 == pytest.approx(0.04 / 0.3 + 0.06, abs=0.01)


def test_a_goal_beyond_a_stop_ends_on_the_stop():
    assert (path(1.0).max(), path(-1.0).min()) == (0.13, 0.03)


def test_without_limits_a_slider_lands_in_one_period():
    assert path(0.11, 1, speed="inf", acceleration="inf")[-1] == 0.11
