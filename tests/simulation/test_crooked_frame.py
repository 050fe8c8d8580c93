"""A frame with products of inertia, against the same body described in its principal axes."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.euler import momentum_drift, rotation

import flatdisk
from flatdisk.errors import InputError
from flatdisk.mechanics.dynamics import Interval, Motion
from flatdisk.mechanics.free_motion import FreeMotion
from flatdisk.mechanics.integrators import INTEGRATORS
from flatdisk.mechanics.tensor import from_matrix
from flatdisk.mechanics.vectors import IDENTITY, ZERO, vector

TURN = Rotation.from_rotvec([0.4, -0.3, 0.6])
MOMENTS = np.array([3.0, 2.0, 1.5])
TENSOR = from_matrix(TURN.as_matrix() @ np.diag(MOMENTS) @ TURN.as_matrix().T)
CROOKED = {"body.frame_inertia": TENSOR.moments, "body.frame_products": TENSOR.products}


@pytest.mark.parametrize("name", INTEGRATORS)
def test_an_integrator_does_not_mind_which_axes_describe_the_body(name):
    momentum, torque = np.array([3.0, 1.4, -0.6]), np.array([0.1, -0.3, 0.2])
    straight = Motion(IDENTITY, vector(momentum))
    crooked = Motion(IDENTITY, vector(TURN.apply(momentum)))
    for _ in range(20):
        step = Interval(0.05, vector(MOMENTS), vector(MOMENTS), vector(torque), 0.1, ZERO)
        straight = INTEGRATORS[name](straight, step)
        moments, products = TENSOR
        step = Interval(0.05, moments, moments, vector(TURN.apply(torque)), 0.1, products)
        crooked = INTEGRATORS[name](crooked, step)
    assert crooked.momentum == pytest.approx(TURN.apply(straight.momentum), abs=1e-12)
    assert crooked.attitude[1:] == pytest.approx(TURN.apply(straight.attitude[1:]), abs=1e-12)


def test_the_plant_and_its_imu_follow_the_exact_motion():
    rate, offset = [1.0, 0.7, -0.4], np.array([0.1, 0.2, -0.3])
    changes = CROOKED | {"start.rate": TURN.apply(rate), "imu.offset": offset}
    world = flatdisk.Simulator(flatdisk.load("alignment", changes | {"body.rest": 0.0}))
    for _ in range(1000):
        sample = world.step((0.0, 0.0))
    exact = FreeMotion(MOMENTS, rate).rate(np.array([5.0]))[0]
    rate, change = TURN.apply([exact, np.cross(MOMENTS * exact, exact) / MOMENTS])
    assert sample.gyro == pytest.approx(rate, abs=1e-10)
    lever = np.cross(change, offset) + np.cross(rate, np.cross(rate, offset))
    assert sample.force == pytest.approx(lever, abs=1e-10)


def test_moving_sliders_leave_the_world_momentum_alone():
    world, truths = flatdisk.Simulator(flatdisk.load("hand_built")), []
    for step in range(1000):
        world.step(0.08 + 0.05 * np.sin([0.02 * step, 0.03 * step]))
        truths.append(world.truth)
    assert np.ptp([truth.sliders.position for truth in truths], axis=0).min() > 0.05
    attitudes = [truth.attitude for truth in truths]
    assert momentum_drift(attitudes, [truth.momentum for truth in truths]) < 1e-13
    assert rotation(attitudes).magnitude().max() > 3.0


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"body.frame_products": [0.02, 0, 0]}, "body.frame_products .* too large .* positive"),
        ({"body.frame_products": [0.002, 0, 0]}, "body.frame_products .* triangle inequality"),
        ({"told.frame_inertia": [3, 1, 1]}, "told.frame_inertia: .* triangle inequality"),
        ({"told.frame_inertia": [1, 1, 1], "told.frame_products": [0, 2, 0]}, "told.frame_prod"),
        ({"told.frame_products": [0, 1e-4, 0]}, "needs the moments"),
        ({"control.park": 0.2}, "control.park = 0.2 lies outside body.stroke"),
        ({"estimator.learn_inertia": True, "control.max_torque": 1}, "learn_inertia would blame"),
        ({"servo.motor.enabled": True, "servo.motor.gain": 1e9}, "servo.motor is too stiff"),
        ({"throw.airtime": 1, "throw.height": 0.1}, "in the floor"),
        ({"throw.airtime": 1, "plant.kick": [0, 0.01, 0]}, "the hand would take up"),
        ({"throw.airtime": 1, "throw.tyre_width": 60}, "tyre_width"),
        ({"throw.airtime": 1, "body.centre": [0, 3, 0]}, "body.centre lies outside"),
    ],
)
def test_a_machine_that_cannot_exist_is_refused_with_the_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        flatdisk.load("wheel", changes)
