"""The torque laws, in the closed loop."""

import math

import numpy as np
import pytest

from flatdisk.errors import InputError
from flatdisk.mechanics.braking import Braking
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.single import simulate

SWING = {"control.torque.bound_swing": 0.8, "control.torque.bound_frequency": 1.3}
STOPS = {
    "drag": {},
    "no drag": {"body.drag": 0.0},
    "strong drag": {"body.drag": 3.0},
    "varying bound": SWING,
    "varying bound, no drag": {**SWING, "body.drag": 0.0},
    "a bound that touches 0": {**SWING, "control.torque.bound_swing": 1.0},
    "disk": {"body.frame_inertia": [5.0, 2.5, 2.5]},
    "flipping": {"start.rate": [0.01, 3.0, 0.0], "control.max_torque": 0.6},
    "on an axis": {"start.rate": [0.0, 0.0, -2.0]},
}
WRONG_BY_TWO = [[1.0, 1.0, 1.0], [-0.5, -0.5, -0.5], [1.0, -0.5, 1.0], [-0.5, 1.0, -0.5]]


def fly(name, changes):
    return simulate(load_scenario(name, changes))


def size(vectors):
    return np.linalg.norm(vectors, axis=-1)


def stop(changes):
    """The run of `detumble`, and the exact solution for the same scenario."""
    scenario = load_scenario("detumble", {"duration": 15.0, **changes})
    body, control, tuning = scenario.body, scenario.control, scenario.control.torque

    def varying(t):
        dip = tuning.bound_swing * math.sin(tuning.bound_frequency * t) ** 2
        return control.max_torque * (1 - dip)

    bound = varying if tuning.bound_swing else control.max_torque
    return simulate(scenario), Braking(body.frame_inertia, scenario.start.rate, bound, body.drag)


def tracking_error(run):
    reference = np.array([0.5, 0.0, 1.0]) + np.outer(np.sin(run.time), [0.3, 0.5, -0.2])
    return run.rate - reference


@pytest.mark.parametrize("changes", STOPS.values(), ids=STOPS)
def test_detumble_stops_within_a_period_of_the_least_time_and_stays_stopped(changes):
    run, exact = stop(changes)
    last_moving = np.flatnonzero(size(run.momentum) > 1e-8)[-1]
    assert abs(run.time[last_moving + 1] - exact.stop_time) <= 0.005 + 1e-12
    assert size(run.torque[last_moving + 1 :]).max() < 1e-8


@pytest.mark.parametrize("changes", STOPS.values(), ids=STOPS)
def test_detumble_follows_the_exact_trajectory(changes):
    run, exact = stop(changes)
    assert np.abs(run.rate - exact.rate(run.time)).max() < 1e-5
    assert np.abs(run.attitude - exact.attitude(run.time)).max() < 2e-5


def test_detumbles_distance_from_the_exact_trajectory_is_second_order_in_the_period():
    stops = [stop({"control.period": period}) for period in (0.01, 0.005)]
    coarse, fine = (np.abs(run.rate - exact.rate(run.time)).max() for run, exact in stops)
    assert coarse / fine == pytest.approx(4.0, rel=0.05)


@pytest.mark.parametrize("bound", [500.0, 1e5])
def test_a_strong_actuator_leaves_no_spin_behind(bound):
    run, exact = stop({"start.rate": [10.0, 14.0, -3.0], "control.max_torque": bound})
    assert size(run.rate[run.time >= exact.stop_time]).max() < 1e-7


def test_detumble_keeps_within_a_varying_bound():
    run, _ = stop(SWING)
    assert (
        size(run.torque) <= 0.5 * (1 - 0.8 * np.sin(1.3 * (run.time + 0.0025)) ** 2) + 1e-12
    ).all()


@pytest.mark.parametrize(
    "flaw",
    [
        {"imu.noise": 0.003},
        {"imu.delay": 0.02},
        {"imu.noise": 0.003, "imu.delay": 0.02, "control.inertia_error": [0.1, -0.1, 0.0]},
        *({"control.inertia_error": error} for error in WRONG_BY_TWO),
    ],
    ids=str,
)
def test_detumble_does_not_chatter_with_a_flawed_gyro_or_model(flaw):
    run, exact = stop(flaw)
    after = run.time > exact.stop_time + 1.0
    assert size(run.torque[after]).max() < 0.1 * 0.5
    assert size(run.rate[after]).max() < 0.005


def test_detumble_answers_a_knock_in_the_least_time_again():
    run, _ = stop({"plant.kick": [0.0, 0.6, 0.8], "plant.kick_time": 8.0, "body.drag": 0.0})
    assert run.time[size(run.momentum) > 1e-8][-1] == pytest.approx(8.0 + 1.0 / 0.5, abs=0.0051)


@pytest.mark.parametrize("law", ["detumble", "damping"])
def test_a_body_at_rest_gets_no_torque(law):
    assert not fly(law, {"start.rate": [0.0, 0.0, 0.0], "duration": 1.0}).torque.any()


def test_damping_is_proportional_until_it_saturates():
    run = fly("damping", {})
    wanted = -2.0 * run.rate
    assert size(wanted[0]) > 0.5 > size(wanted[-1])
    assert np.abs(run.torque - wanted / np.maximum(1, size(wanted) / 0.5)[:, None]).max() < 1e-14


@pytest.mark.parametrize("gain", [2.0, 1e6])
@pytest.mark.parametrize("error", [[0.0, 0.0, 0.0], *WRONG_BY_TWO], ids=str)
def test_damping_drains_the_energy_with_the_inertia_wrong_by_a_factor_of_two(error, gain):
    run = fly("damping", {"control.inertia_error": error, "control.torque.gain": gain})
    energy = (run.rate * run.momentum).sum(axis=1)
    assert (np.diff(energy) <= 1e-30).all()
    assert size(run.rate[-1]) < 1e-7


@pytest.mark.parametrize("variant", ["full", "linear"])
@pytest.mark.parametrize(
    "changes",
    [{}, {"body.drag": 0.3}, {"imu.delay": 0.02}, {"start.rate": [-6.0, 5.0, 4.0]}],
    ids=["plain", "drag", "delay", "saturated at first"],
)
def test_tracking_converges_on_a_moving_reference(variant, changes):
    run = fly("tracking", {"control.torque.variant": variant, **changes})
    assert size(tracking_error(run)[run.time > 25]).max() < 1e-5
    assert size(run.torque).max() <= 5.0 + 1e-12


def test_under_full_tracking_each_axis_decays_by_itself():
    run = fly("tracking", {"control.max_torque": 50.0})
    error = tracking_error(run)
    assert np.abs(error - error[0] * np.exp(-3.0 * run.time[:, None] / run.inertia)).max() < 3e-3


def test_linear_tracking_is_damping_when_the_reference_is_zero():
    changes = {"control.law": "tracking", "control.torque.variant": "linear"}
    assert np.array_equal(fly("damping", changes).rate, fly("damping", {}).rate)


@pytest.mark.parametrize("variant", ["full", "linear"])
def test_an_inertia_error_costs_tracking_in_proportion_and_more_gain_buys_it_back(variant):
    def cost(error, gain):
        tuning = {"control.torque.variant": variant, "control.torque.gain": gain}
        run = fly("tracking", {"control.inertia_error": [error] * 3, **tuning})
        return size(tracking_error(run)[run.time > 20]).max()

    assert cost(0.1, 30.0) / cost(0.05, 30.0) == pytest.approx(2.0, rel=0.05)
    assert cost(0.1, 30.0) / cost(0.1, 60.0) == pytest.approx(2.0, rel=0.05)


@pytest.mark.parametrize("law", ["damping", "tracking", "detumble"])
def test_a_body_without_a_torque_actuator_refuses_the_law(law):
    with pytest.raises(InputError, match=r"needs a torque actuator.*control\.max_torque"):
        load_scenario("combination", {"control.law": law})
