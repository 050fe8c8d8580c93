"""The hand, the arc and the floor, against closed forms."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.euler import rotation

import flatdisk
from flatdisk.mechanics.body import Pair, rest_inertia
from flatdisk.mechanics.dynamics import Motion
from flatdisk.mechanics.vectors import ZERO, Quaternion, Vector, vector
from flatdisk.recording.runs import AIR, GROUND, HAND
from flatdisk.scenario.settings import true_body
from flatdisk.simulation.external_engine import Pose
from flatdisk.simulation.ground import ramp_of
from flatdisk.simulation.landings import landings, lean_deg
from flatdisk.simulation.world import Path

pytest.importorskip("mujoco", reason="mujoco is absent: install the extra 'mujoco'")

from flatdisk.simulation.mujoco_engine import mujoco_machine

G, RADIUS, MASS = 9.81, 0.15, 1.6
BUILT_IN = {"plant.engine": "builtin"}
EXACT_IMU = {"imu.noise": 0, "imu.accelerometer_noise": 0, "imu.resolution": 0, "imu.delay": 0}
EXACT_IMU |= {"imu.bias": ZERO, "imu.mounting": ZERO, "imu.accelerometer_range": math.inf}
TRUE_WHEEL = {"body.frame_inertia": [0.0135, 0.007, 0.007], "body.frame_products": ZERO}
TRUE_WHEEL |= {"body.centre": ZERO, "servo.motor.enabled": False, "control.law": "hold"}
TRUE_WHEEL |= {"throw.rolling_friction": 0, "throw.pivot_friction": 0, "throw.ramp_height": 0}


def history(world, steps):
    rows = []
    for _ in range(steps):
        rows.append((world.truth, world.sample))
        world.step((0.08, 0.08))
    return zip(*rows, strict=True)


def column(rows, name):
    return np.array([getattr(row, name) for row in rows])


def test_the_imu_alone_retraces_the_swing_the_arc_and_the_bounces():
    fine = {"control.period": 0.001, "throw.hold": 0.05, "throw.airtime": 0.6}
    scenario = flatdisk.load("throw", EXACT_IMU | fine | {"imu.offset": [0.03, 0.05, -0.04]})
    truths, samples = history(flatdisk.Simulator(scenario), 1300)
    assert list(dict.fromkeys(column(truths, "contact"))) == [HAND, AIR, GROUND]
    turns, arm = (
        rotation(column(truths, "attitude")),
        np.subtract(scenario.imu.offset, scenario.body.centre),
    )
    velocity = column(truths, "velocity") + turns.apply(np.cross(column(truths, "rate"), arm))
    gained = 0.001 * np.cumsum(turns.apply(column(samples, "force")) - [0, 0, G], axis=0)
    error = np.linalg.norm(gained - velocity, axis=1)[column(truths, "contact") != GROUND]
    assert error.max() < 0.015 * np.abs(velocity).max()


def test_both_engines_fly_the_same_arc_and_the_built_in_one_ends_at_the_touch_down():
    changes = {"control.law": "hold", "duration": 3.0}
    short, whole = (flatdisk.simulate(flatdisk.load("throw", changes | c)) for c in (BUILT_IN, {}))
    rows = len(short.time) - 1
    assert (short.contact[-2], short.contact[-1], whole.time[-1]) == (AIR, GROUND, 3.0)
    assert np.array_equal(short.contact, whole.contact[: rows + 1])
    assert short.position[:rows] == pytest.approx(whole.position[:rows], abs=1e-6)
    assert short.attitude[:rows] == pytest.approx(whole.attitude[:rows], abs=1e-3)
    in_world = rotation(short.attitude).apply(short.momentum)[short.contact == AIR]
    assert np.abs(in_world[:, ::2]).max() < 1e-3 * in_world[:, 1].min()
    (ours,), (theirs,) = landings(short), landings(whole)
    assert (ours.airtime, ours.off_line) == (pytest.approx(1.5, abs=0.006), None)
    assert ours[3:5] == pytest.approx(theirs[3:5], abs=0.05)
    assert theirs.off_line == abs(whole.position[-1, 1]) > 0.0


@pytest.mark.parametrize("engine", ["builtin", "mujoco"])
def test_a_second_throw_repeats_the_first_and_the_gyro_sees_the_wheel_picked_up(engine):
    changes = EXACT_IMU | {"plant.engine": engine, "throw.airtime": 0.3, "throw.hold": 0.1}
    world = flatdisk.Simulator(flatdisk.load("throw", changes | {"servo.motor.enabled": False}))
    first, _ = history(world, 160)
    assert world.stopped == (engine == "builtin")
    world.throw_again()
    assert not world.stopped
    truths, samples = history(world, 360)
    turns = rotation(column(truths, "attitude"))
    seen = (turns[:199].inv() * turns[1:200]).as_rotvec() / 0.005
    gyro = column(samples, "gyro")
    assert seen[1:] == pytest.approx(0.5 * (gyro[1:199] + gyro[2:200]), abs=1e-3)
    assert np.abs(seen[0]).max() < 0.1 < np.abs(seen).max()
    for name in ("position", "rate", "contact"):
        assert column(truths[200:], name) == pytest.approx(column(first, name), abs=1e-5)
    assert samples[-1].stamp_ns == 519 * 5_000_000


@pytest.mark.parametrize("spin", [5.0, -24.0])
def test_slipping_ends_at_the_speed_that_keeps_the_momentum_about_the_contact(spin):
    changes = {"start.rate": [spin, 0, 0], "throw.airtime": 0.3, "throw.hold": 0}
    scenario = flatdisk.load("throw", TRUE_WHEEL | changes)
    truths, _ = history(flatdisk.Simulator(scenario), 400)
    axle = rest_inertia(true_body(scenario)).x
    speed = (MASS * RADIUS**2 * 3.0 + axle * RADIUS * abs(spin)) / (MASS * RADIUS**2 + axle)
    assert truths[-1].velocity == pytest.approx((speed, 0, 0), abs=0.01 * speed)
    assert abs(truths[-1].rate.x) * RADIUS == pytest.approx(speed, rel=0.01)


class TestAThinWheelOnTheFloor:
    @pytest.fixture(scope="class")
    def scenario(self):
        return flatdisk.load("throw", TRUE_WHEEL | {"throw.tyre_width": 0.004})

    def rolled(self, scenario, lean, spin, turning, seconds):
        """The attitudes of a wheel that starts along world x without slipping."""
        axle, up = [0, math.cos(lean), math.sin(lean)], [0, -math.sin(lean), math.cos(lean)]
        turn = Rotation.from_matrix(np.column_stack([axle, np.cross(up, axle), up]))
        momentum = np.multiply(rest_inertia(true_body(scenario)), [spin, 0, turning * up[2]])
        motion = Motion(Quaternion(*np.roll(turn.as_quat(), 1)), vector(momentum))
        path = Path(Vector(0, 0, RADIUS * up[2] - 1e-4), Vector(RADIUS * spin, 0, 0))
        machine, rest = mujoco_machine(scenario), Pair(0.08, 0.08)
        poses = [Pose(motion, path, rest)]
        for _ in range(round(seconds / 0.005)):
            poses.append(machine.fly(poses[-1], rest, rest, ZERO)[0])
        return [pose.motion.attitude for pose in poses]

    def test_it_stays_up_above_the_critical_speed_and_not_below(self, scenario):
        c, a, _ = rest_inertia(true_body(scenario))
        critical = math.sqrt(a * MASS * G * RADIUS / (c * (c + MASS * RADIUS**2)))
        slow, fast = (
            max(map(lean_deg, self.rolled(scenario, math.radians(0.1), share * critical, 0, 3.0)))
            for share in (0.95, 1.05)
        )
        assert fast < 3.0 < 15.0 < slow

    def test_it_keeps_its_lean_in_a_steady_turn(self, scenario):
        (c, a, _), lean, spin = rest_inertia(true_body(scenario)), math.radians(15.0), 10.0
        powers = [a * math.sin(lean), -(c + MASS * RADIUS**2) * spin]
        turning = min(np.roots([*powers, -MASS * G * RADIUS * math.tan(lean)]), key=abs)
        attitudes = self.rolled(scenario, lean, spin, turning, 2.0)
        x, y, _ = rotation(attitudes).apply([1, 0, 0]).T
        heading = np.unwrap(np.arctan2(y, x))
        assert list(map(lean_deg, attitudes)) == pytest.approx([15.0] * len(attitudes), abs=0.3)
        assert (heading[-1] - heading[0]) / 2.0 == pytest.approx(turning, rel=0.02)


def test_a_wheel_that_rolls_up_the_ramp_flies_off_its_lip():
    changes = {"start.rate": [20, 0, 0], "throw.airtime": 0.3, "throw.hold": 0, "duration": 2.5}
    changes |= {"throw.ramp_height": 0.2, "throw.ramp_distance": 2.0}
    scenario = flatdisk.load("throw", TRUE_WHEEL | changes)
    run, ramp = flatdisk.simulate(scenario), ramp_of(scenario)
    throw, hop = landings(run)
    assert (throw.thrown, hop.thrown) == (True, False)
    x, _, z = run.position[np.searchsorted(run.time, hop.time - hop.airtime + 0.004)]
    assert math.hypot(x - ramp.lip, z - ramp.height) == pytest.approx(RADIUS, abs=0.005)
    assert hop.airtime > math.sqrt(2.0 * ramp.height / G)
