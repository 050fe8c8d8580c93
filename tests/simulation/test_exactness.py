"""The plant against the exact motion and the conservation of momentum."""

import numpy as np
import pytest
from support.euler import integrated, momentum_drift

from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.free_motion import FreeMotion
from flatdisk.mechanics.integrators import INTEGRATORS
from flatdisk.mechanics.vectors import Vector
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.simulator import Simulator
from flatdisk.simulation.single import simulate

TUMBLE = [1.0, 0.7, -0.4]


def rigid(changes):
    plain = {"start.rate": TUMBLE, "plant.integrator": "munthe_kaas", "plant.substeps": 1}
    return simulate(load_scenario("dzhanibekov", plain | changes))


def error(run):
    exact = FreeMotion(run.inertia[0], run.rate[0])
    rates = np.abs(run.rate - exact.rate(run.time)).max() / np.linalg.norm(run.rate[0])
    return max(rates, np.abs(run.attitude - exact.attitude(run.time)).max())


@pytest.mark.parametrize(
    "inertia", [[3.0, 2.0, 1.5], [1.5, 3.0, 2.0], [5.0, 2.5, 2.5], [1.0, 1.0, 1.0]], ids=str
)
def test_the_plant_follows_the_exact_motion_for_100_turns(inertia):
    changes = {"body.frame_inertia": inertia, "duration": 500.0}
    assert error(rigid(changes)) < 2e-8


@pytest.mark.parametrize(
    "plant",
    [{"plant.substeps": 8}, {"plant.substeps": 1, "plant.integrator": "runge_kutta"}],
    ids=str,
)
def test_the_box_flips_as_the_exact_motion_does(plant):
    run = simulate(load_scenario("dzhanibekov", plant))
    assert np.count_nonzero(np.diff(np.sign(run.rate[:, 1]))) >= 3
    assert error(run) < 1e-6


@pytest.mark.parametrize("name", INTEGRATORS)
def test_the_plant_has_the_order_of_the_integrator_chosen(name):
    order = {"lie_euler": 1, "midpoint": 1, "implicit_midpoint": 2}.get(name, 4)
    changes = {"plant.integrator": name, "duration": 2.0}
    coarse, fine = (error(rigid({**changes, "control.period": h})) for h in (0.02, 0.01))
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.1)


def test_drag_slows_the_clock_of_the_free_motion():
    run = rigid({"body.drag": 0.2})
    exact, left = FreeMotion(run.inertia[0], TUMBLE), np.exp(-0.2 * run.time)
    clock = (1 - left) / 0.2
    assert np.abs(run.rate - left[:, None] * exact.rate(clock)).max() < 1e-9
    assert np.abs(run.attitude - exact.attitude(clock)).max() < 1e-9


def test_an_external_torque_acts_in_the_body_frame():
    plant, torque = Simulator(load_scenario("detumble")), Vector(0.1, -0.3, 0.2)
    for _ in range(400):
        plant.step(Pair(0.0, 0.0), torque)
    expected = integrated(
        (3.0, 2.0, 1.5), TUMBLE, [2.0], lambda t, momentum: torque - 0.1 * momentum
    )
    found = (*plant.truth.rate, *plant.truth.attitude)
    assert found == pytest.approx(np.hstack(expected)[0], abs=1e-10)


def test_the_world_momentum_drifts_less_than_1e_12_in_an_hour_of_control():
    run = simulate(load_scenario("combination", {"duration": 3600.0}))
    assert np.ptp(run.inertia[:, 1]) > 1.0
    assert momentum_drift(run.attitude, run.momentum) < 1e-12
