import numpy as np
import pytest
from support.wired import WiredWheel, stopping_time

from flatdisk.hardware.dynamixel import protocol as dx
from flatdisk.hardware.dynamixel.driver import _goal_counts
from flatdisk.hardware.rack import Rack
from flatdisk.hardware.servos import WATCHDOG

ON_A_TABLE = {"start.rate": [0, 0, 0]}


@pytest.mark.parametrize(("zeros", "signs"), [([3600, 400], [1, -1]), ([1900, 2300], [-1, 1])])
def test_the_sliders_use_the_stroke_wherever_the_counts_wrap(tmp_path, zeros, signs):
    calibration = {"hardware.servos.zeros": zeros, "hardware.servos.signs": signs}
    with WiredWheel(tmp_path, calibration) as wired:
        counts = []
        for way in [1e3] * 60 + [-1e3] * 120:
            wired.step(command=(way, way))
            counts += [servo[dx.PRESENT_POSITION] for servo in wired.wheel.bench.servos]
        assert min(counts) < 0 or max(counts) > 4095
        assert wired.truth.sliders.position == pytest.approx((0.035, 0.035), abs=0.002)
        assert not wired.wheel.hits
        assert not wired.said


def test_the_servos_get_their_limits_gains_and_watchdog_again_after_losing_power(tmp_path):
    gains = {
        f"hardware.servos.dynamixel.{k}_gain": n for k, n in zip("pid", (9, 8, 7), strict=True)
    }
    with WiredWheel(tmp_path, gains) as wired:
        wired.fly(0.1)
        wired.wheel.bench.servos[1].power_up()
        wired.fly(0.3)
        wired.step(command=(0.01, 0.01))
        wired.step(command=(0.01, 0.01))
        for servo in wired.wheel.bench.servos:
            assert [servo[dx.Span(address, 2)] for address in (84, 82, 80)] == [9, 8, 7]
            assert (servo[dx.OPERATING_MODE], servo[dx.TORQUE_ENABLE]) == (4, 1)
            assert servo[dx.WATCHDOG] == 1
            assert servo[dx.PROFILE_VELOCITY] == 417  # 95.5 rev/min
            assert servo[dx.PROFILE_ACCELERATION] == 445  # 95,493 rev/min²


@pytest.mark.parametrize("wrong", [{"sign": -1}, {"zero": 1500}])
def test_with_a_wrong_calibration_the_torque_stays_off(tmp_path, wrong):
    with WiredWheel(tmp_path, ON_A_TABLE) as wired:
        bench = wired.wheel.bench
        bench.servos[0].rack = bench.servos[0].rack._replace(**wrong)
        wired.fly(0.3)
        assert "servo 1 (the pair on y) reads outside the stroke" in wired.servos.fault
        assert not any(servo[dx.TORQUE_ENABLE] for servo in bench.servos)


def test_a_reversed_drive_mode_is_refused(tmp_path):
    with WiredWheel(tmp_path, ON_A_TABLE) as wired:
        wired.wheel.bench.servos[1][dx.DRIVE_MODE] = 1
        wired.fly(0.3)
        assert not any(servo[dx.TORQUE_ENABLE] for servo in wired.wheel.bench.servos)
        assert "servo 2 (the pair on z) needs its Drive Mode set to 0" in wired.servos.fault


def test_when_one_servo_falls_silent_both_stop_and_go_on_when_it_is_back(tmp_path):
    with WiredWheel(tmp_path) as wired:
        wired.get_moving()
        servo = wired.wheel.bench.bus.servos.pop()
        assert 0 < stopping_time(wired.fly(0.5)) <= 0.1
        assert "servo 2 (the pair on z) does not answer" in wired.servos.fault
        servo.power_up()
        wired.wheel.bench.bus.servos.append(servo)
        assert np.ptp(wired.fly(2.0), axis=0).min() > 0.01
        assert wired.servos.fault is None
        assert not wired.wheel.hits


def test_a_tripped_watchdog_is_reported_and_cleared(tmp_path):
    with WiredWheel(tmp_path) as wired:
        wired.get_moving()
        wired.wheel.bench.servos[0][dx.WATCHDOG] = dx.TRIPPED
        wired.fly(0.1)
        assert WATCHDOG in wired.said
        assert np.ptp(wired.fly(2.0), axis=0).min() > 0.01
        assert not wired.servos.latched


def test_a_stall_of_the_computer_is_no_jam_and_no_old_goal_follows_it(tmp_path):
    with WiredWheel(tmp_path) as wired:
        for moment in range(8):
            wired.get_moving()
            wired.fly(0.015 * moment)
            wired.dead = "actuator"
            held = wired.fly(0.3)[-1]
            wired.dead = "controller"
            assert wired.fly(0.1)[-1] == pytest.approx(held, abs=0.002)
            wired.dead = None
            assert not wired.servos.latched
        assert WATCHDOG in wired.said


@pytest.mark.parametrize("counts", [2**31 - 1, -(2**31)])
def test_a_position_at_the_end_of_its_register_does_not_overflow_the_goal(counts):
    rack = Rack(1, 3000, 1, 0.03, 0.03, 0.13)  # both counts lie in the middle of its stroke
    goals = [_goal_counts(rack, position, counts) for position in (0.03, 0.13)]
    assert counts in goals
    assert [dx.GOAL_POSITION.unpack(dx.GOAL_POSITION.pack(goal), 116) for goal in goals] == goals
