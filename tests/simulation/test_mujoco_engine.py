import math

import numpy as np
import pytest

pytest.importorskip("mujoco", reason="mujoco is absent: install the extra 'mujoco'")

from support.two_plants import ON_MUJOCO, degrees_apart

from flatdisk._jit.lanes import read
from flatdisk.errors import RunError
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.dynamics import Motion
from flatdisk.mechanics.vectors import multiply, rotate
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.loop import ClosedLoop
from flatdisk.simulation.simulator import Simulator
from flatdisk.simulation.single import simulate
from flatdisk.simulation.summary import settling_time
from flatdisk.simulation.world import relaunch


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("combination", {}),
        ("transfer", {}),
        ("wheel", {"plant.kick": [0.01, 0.0, -0.02], "plant.kick_time": 3.0}),
        ("hand_built", {}),  # products and loaded motors
        ("dzhanibekov", {}),
        ("detumble", {}),  # torque and drag
    ],
)
def test_the_same_commands_for_ten_seconds_turn_both_plants_alike(name, changes):
    assert 0.0 < degrees_apart(load_scenario(name, {"duration": 10.0, **changes})) < 0.1


@pytest.mark.parametrize("name", ["combination", "transfer"])
def test_the_law_converges_and_the_sliders_forces_leave_the_momentum_alone(name):
    run = simulate(load_scenario(name, {"duration": 45.0, **ON_MUJOCO}))
    assert settling_time(run) < 42.0
    np.testing.assert_allclose(np.linalg.norm(run.momentum, axis=1), 25.0, rtol=1e-5)


def test_sliders_keep_to_the_servo_s_speed_and_stop_at_the_stroke_s_ends():
    plant = Simulator(load_scenario("wheel", ON_MUJOCO))
    way = []
    for _ in range(100):
        plant.step(Pair(1.0, -1.0))
        way.append(plant.truth.sliders.position)
    assert np.abs(np.diff(way, axis=0)).max() / 0.005 == pytest.approx(0.3, rel=1e-3)
    assert 0.03 <= np.min(way) <= np.max(way) <= 0.13
    assert way[-1] == pytest.approx((0.13, 0.03), abs=1e-6)


def test_drag_shrinks_the_momentum_exponentially_without_turning_it():
    plant = Simulator(load_scenario("wheel", {"body.drag": 0.5, **ON_MUJOCO}))
    first = np.array(multiply(plant.truth.inertia, plant.truth.rate))
    for _ in range(200):
        plant.step(Pair(0.12, 0.04))
    truth = plant.truth
    in_world = rotate(truth.attitude, multiply(truth.inertia, truth.rate))
    assert in_world == pytest.approx(first * math.exp(-0.5), rel=1e-4)


def test_a_step_that_mujoco_gives_up_on_is_an_error_and_leaves_no_log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plant = Simulator(
        load_scenario("transfer", {"control.period": 1e-6, "duration": 1, **ON_MUJOCO})
    )
    with pytest.raises(RunError, match="MuJoCo gave up"):
        plant.step(Pair(1.0, 1.0))
    assert not list(tmp_path.iterdir())


def test_each_lane_flies_its_own_body_from_its_own_start():
    rates = np.array([[1.0, 9.0, 2.0], [-3.0, 1.0, 7.0], [2.0, 2.0, 8.0]])
    ends = []
    for changes in ({}, ON_MUJOCO):
        light, heavy = (load_scenario(changes={"body.slider_mass": m, **changes}) for m in (1, 5))
        loop = ClosedLoop([light, heavy, light])
        relaunch(loop.world, rates, np.zeros(3))
        loop.run(50)
        ends.append([read(loop.world, Motion, lane).momentum for lane in range(3)])
    np.testing.assert_allclose(*ends, atol=1e-3)
