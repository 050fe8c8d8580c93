import numpy as np
import pytest
from support.dart import DartWorld, drift, fly

from flatdisk.mechanics.vectors import Quaternion, rotate, vector
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.gazebo.world import write_world
from flatdisk.simulation.summary import settling_time


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Its stroke starts above 0, and its IMU is tilted, off centre, late and noisy."""
    return fly(load_scenario("wheel", {"duration": 15.0}), tmp_path_factory.mktemp("wheel"))


def test_a_whole_transfer_converges_and_keeps_its_momentum_within_three_percent(tmp_path):
    run, _ = fly(load_scenario("transfer", {"duration": 36.0}), tmp_path)
    assert settling_time(run) < 35.0
    assert drift(run) < 0.03


def test_the_wheel_converges_within_its_stroke(wheel):
    run, _ = wheel
    assert settling_time(run) < 14.0
    assert 0.03 - 1e-6 < run.sliders.min() < run.sliders.max() < 0.13 + 1e-6


def test_the_throw_gives_the_starting_momentum_and_the_truth_keeps_it_in_the_world(wheel):
    run, _ = wheel
    wanted = np.array([0.015548, 0.008024, 0.008024]) * [2.0, 10.0, 3.0]
    for row, tolerance in ((0, 1e-3), (200, 0.02)):
        in_world = rotate(Quaternion(*run.attitude[row]), vector(run.momentum[row]))
        assert np.linalg.norm(in_world - wanted) < tolerance * np.linalg.norm(wanted)


def test_the_throw_upsets_neither_the_estimator_nor_the_flight_detector(wheel):
    run, estimates = wheel
    assert set(run.mode) == {"transfer"}
    assert {estimate.note for estimate in estimates} == {None}
    assert estimates[0].rate == pytest.approx(run.rate[0], abs=0.03)


def test_a_rigid_box_flips_and_half_the_step_halves_the_drift(tmp_path):
    run, finer = (
        fly(load_scenario("dzhanibekov", {"duration": 8.0, "plant.substeps": n}), tmp_path)[0]
        for n in (1, 20)
    )
    assert run.angle_deg[0] < 1 < 170 < run.angle_deg.max()
    assert drift(finer) == pytest.approx(0.5 * drift(run), rel=0.1)


@pytest.mark.parametrize("period", [0.001, 0.005, 0.055])  # 1 / (1 / 0.055) is less than 0.055
def test_the_imu_samples_once_a_period(tmp_path, period):
    scenario = load_scenario(changes={"control.period": period, "start.rate": [0, 1, 0]})
    world = DartWorld(write_world(scenario, tmp_path))
    world.advance(world.steps_per_sample)
    assert world.stamp_ns == scenario.period_ns
