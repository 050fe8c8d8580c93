import pytest

from flatdisk.errors import RunError
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import IDENTITY, ZERO, Vector
from flatdisk.scenario.loading import load_scenario
from flatdisk.simulation.gazebo.adapter import GazeboAdapter
from flatdisk.simulation.imu import ImuSample

MS = 1_000_000
REST = Pair(0.08, 0.08)


def sense(adapter, stamp_ms, speed=0.0):
    return adapter.sense(stamp_ms * MS, IDENTITY, ImuSample(Vector(0.0, speed, 0.0), ZERO))


def waiting(changes=None):
    start = {"start.rate": [0, 10, 0], "imu.mounting": [0, 0, 0]}
    adapter = GazeboAdapter(load_scenario("wheel", start | (changes or {})))
    adapter.measure(REST)
    sense(adapter, 0)
    return adapter


def flying(changes=None):
    adapter = waiting(changes)
    assert adapter.throw_now()
    sense(adapter, 5, 10.0)
    return adapter


def test_the_throw_waits_for_the_sliders_to_reach_their_rest():
    adapter = waiting()
    adapter.measure(Pair(0.08, 0.07))
    assert not adapter.throw_now()
    adapter.measure(REST)
    assert adapter.throw_now()


def test_a_throw_is_repeated_only_after_two_seconds_without_a_spin():
    adapter, thrown = waiting(), []
    for stamp_ms in range(0, 9000, 100):
        sense(adapter, stamp_ms, 10.0 if stamp_ms > 2500 else 0.0)
        thrown += [stamp_ms] * adapter.throw_now()
    assert thrown == [0, 2000]


def test_samples_begin_after_the_first_one_with_a_spin():
    adapter = waiting()
    adapter.throw_now()
    assert [sense(adapter, 5), sense(adapter, 10, 10.0)] == [None, None]
    assert [sense(adapter, stamp_ms, 10.0)[0].time for stamp_ms in (15, 20)] == [0.0, 0.005]


def test_a_body_that_is_to_start_at_rest_flies_too():
    adapter = waiting({"start.rate": [0, 0, 0]})
    adapter.throw_now()
    sense(adapter, 5)
    assert sense(adapter, 10)[0].rate == ZERO


def test_the_scenario_s_sensor_errors_reach_the_sample_but_not_the_truth():
    adapter = flying({"imu.noise": 0, "imu.resolution": 0, "imu.bias": [0, 0.5, 0]})
    flights = [sense(adapter, 10 + 5 * i, 10.0 + i) for i in range(4)]
    assert [truth.rate.y for truth, _ in flights] == [10.0, 11.0, 12.0, 13.0]
    assert [sample.gyro.y for _, sample in flights] == [10.5, 10.5, 10.5, 11.5]  # two periods late


def test_goals_are_held_at_rest_before_the_flight_and_to_the_stroke_in_it():
    adapter = flying()
    assert adapter.command(5 * MS, Pair(1.0, 0.0)) == REST
    sense(adapter, 10, 10.0)
    goals = [adapter.command(i * 5 * MS, Pair(1.0, 0.0)) for i in range(2, 100)]
    assert goals[0].y == pytest.approx(0.08 + 5.0 * 0.005**2)
    assert goals[-1] == pytest.approx((0.13, 0.03))
    assert adapter.command(100 * 5 * MS, Pair(float("nan"), 0.1)) == pytest.approx(goals[-1])


def test_a_double_throw_ends_the_run():
    adapter = waiting()
    adapter.throw_now()
    with pytest.raises(RunError, match=r"0\.1605 N·m·s in place of 0\.08024"):
        sense(adapter, 5, 20.0)


def test_a_reset_of_the_world_ends_the_run():
    with pytest.raises(RunError, match="reset"):
        sense(flying(), 0)
