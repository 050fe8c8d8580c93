"""Real Gazebo against the built-in engine, conservation laws and closed forms."""

import gc
import math

import numpy as np
import psutil
import pytest
from support.gazebo import drift, needs_gazebo

import flatdisk
from flatdisk.errors import RunError
from flatdisk.mechanics.body import Pair, tensor_at
from flatdisk.mechanics.dynamics import Motion
from flatdisk.mechanics.tensor import times
from flatdisk.mechanics.vectors import ZERO, Vector, exponential, norm
from flatdisk.scenario.settings import true_body
from flatdisk.simulation.external_engine import Pose
from flatdisk.simulation.gazebo import server
from flatdisk.simulation.gazebo.adapter import gazebo_machine
from flatdisk.simulation.gazebo.doctor import check_gazebo
from flatdisk.simulation.landings import landings
from flatdisk.simulation.summary import settling_time
from flatdisk.simulation.world import Path

pytestmark = needs_gazebo


def on_both(name, changes):
    return [flatdisk.load(name, changes | {"plant.engine": e}) for e in ("builtin", "gazebo")]


def test_a_crooked_frame_with_motors_drag_torque_and_a_kick_moves_as_the_built_in_one(release):
    changes = {"body.drag": 0.1, "control.max_torque": 0.01, "plant.kick": [0.01, -0.02, 0.0]}
    changes |= {"estimator.flight_model": False, "estimator.learn_inertia": False}
    changes |= {"plant.kick_time": 1.0}
    ours, theirs = map(flatdisk.Simulator, on_both("hand_built", changes))
    for step in range(400):
        goals = 0.08 + 0.03 * math.sin(0.03 * step), 0.08 - 0.04 * math.sin(0.02 * step)
        for world in (ours, theirs):
            world.step(goals, (0.002, 0.0, -0.003))
        assert theirs.truth.rate == pytest.approx(ours.truth.rate, abs=0.01)
        assert theirs.truth.attitude == pytest.approx(ours.truth.attitude, abs=0.005)
    first = theirs.reset(), theirs.step(goals)
    assert first[1].gyro == pytest.approx((ours.reset(), ours.step(goals))[1].gyro, abs=0.003)


@pytest.mark.parametrize(
    ("name", "duration"), [("wheel", 12), ("transfer", 33), ("combination", 43)]
)
def test_it_settles_when_the_built_in_engine_does_and_keeps_its_momentum(jetty, name, duration):
    ours, theirs = map(flatdisk.simulate, on_both(name, {"duration": duration}))
    assert settling_time(theirs) == pytest.approx(settling_time(ours), rel=0.15)
    assert drift(theirs) < 0.005


def test_a_rigid_box_flips_when_it_should_and_its_server_ends_with_it(jetty):
    before = psutil.Process().children()
    ours, theirs = map(flatdisk.simulate, on_both("dzhanibekov", {"duration": 6.0}))
    assert theirs.angle_deg.max() > 170
    assert np.abs(theirs.angle_deg - ours.angle_deg).max() < 2
    gc.collect()
    assert psutil.Process().children() == before


def test_a_throw_follows_its_parabola_lands_steady_and_rolls_over_the_ramp(release):
    ours, theirs = map(flatdisk.simulate, on_both("throw", {"duration": 6.5}))
    first, *hops = landings(theirs)
    in_the_air = slice(round(first.time / 0.005) - 5)
    assert theirs.position[in_the_air] == pytest.approx(ours.position[in_the_air], abs=0.01)
    assert first.airtime == pytest.approx(1.5, abs=0.02)
    assert first.wobble_deg < 3
    assert hops[0].airtime == pytest.approx(2 * 0.163 * 7.9 / 9.81, rel=0.15)  # the bounce
    assert hops[-1].time > 5  # off the ramp
    assert theirs.position[:, 2].min() > 0.12


def test_a_wheel_that_is_set_down_spinning_rolls_on_at_the_speed_of_the_closed_form(release):
    """Friction acts at the point of contact, so the momentum about that point stays."""
    exact = {"body.frame_products": [0, 0, 0], "body.centre": [0, 0, 0], "throw.ramp_height": 0}
    scenario, sliders = flatdisk.load("throw", exact), Pair(0.08, 0.08)
    machine, inertia = gazebo_machine(scenario), tensor_at(true_body(scenario), sliders)
    upright = Motion(exponential(Vector(0.0, 0.0, math.pi / 2)), times(inertia, Vector(20.0, 0, 0)))
    pose = Pose(upright, Path(Vector(0.0, 0.0, 0.15), ZERO), sliders)
    for _ in range(150):
        pose, touched = machine.fly(pose, sliders, sliders, ZERO)
    moment, mass = inertia.moments.x, 1.0 + 4 * 0.15
    assert touched
    assert norm(pose.path.velocity) == pytest.approx(
        20.0 * 0.15 * moment / (moment + mass * 0.15**2), rel=0.01
    )


def test_a_server_that_hangs_is_named_and_ended(jetty, monkeypatch):
    monkeypatch.setattr(server, "_STEP_LIMIT", 0.5)
    gazebo = server.Server(flatdisk.load("wheel"))
    process = psutil.Process(gazebo.pid)
    process.suspend()
    with pytest.raises(RunError, match="has not answered"):
        gazebo.exchange(server.Order(1, Pair(0.08, 0.08)))
    assert not process.is_running()


def test_the_doctor_finds_it_in_order(jetty):
    assert [finding.level for finding in check_gazebo(flatdisk.load("throw"))] == ["ok"]
