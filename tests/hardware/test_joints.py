"""A robot's own joints, sent in the ways that real drivers send them."""

import math

import pytest

from flatdisk.errors import InputError
from flatdisk.hardware.joints import RobotJoints
from flatdisk.mechanics.body import Pair
from flatdisk.scenario.loading import load_scenario, resolve
from flatdisk.scenario.parameters import to_parameters

MS, NOW = 10**6, 1_800_000_000 * 10**9
PINIONS = {"robot.joints": "a, b", "robot.scales": [0.03, -0.02], "robot.offsets": 0.04}


def joints_of(changes):
    return RobotJoints(resolve({"base": "wheel", **changes}, check_law=False))


def test_two_motors_are_read_and_commanded_in_their_own_units():
    joints = joints_of(PINIONS)
    joints.receive(["b", "wheel", "a"], [-2.0, 77.0, 1.0], NOW, 0)
    assert joints.at(NOW, 0) == pytest.approx((0.07, 0.08))
    assert joints.positions(Pair(0.1, 0.05)) == pytest.approx([2.0, -0.5])


def test_four_joints_give_the_mean_of_each_pair():
    joints = joints_of({"robot.joints": list("abcd"), "robot.scales": [1, -1, 1, -1]})
    joints.receive("abcd", [0.05, -0.052, 0.1, -0.1], NOW, 0)
    assert joints.at(NOW, 0) == pytest.approx((0.051, 0.1))
    assert joints.positions(Pair(0.04, 0.09)) == pytest.approx([0.04, -0.04, 0.09, -0.09])


@pytest.mark.parametrize("every_ms", [1, 5, 13, 20, 40])
@pytest.mark.parametrize("clock", ["the IMU's", "uptime", "none"])
def test_a_steady_motion_is_known_at_each_sample_whatever_the_rate_and_clock(every_ms, clock):
    def truth(ms):
        return 0.03 + 0.3 * ms / 1000, 0.13 - 0.2 * ms / 1000

    joints = joints_of({"robot.joints": ["a", "b"]})
    for ms in range(300):
        stamp_ns = {"the IMU's": NOW + ms * MS, "uptime": (7000 + ms) * MS, "none": 0}[clock]
        for name, distance, phase in zip("ab", truth(ms), (0, 3), strict=True):
            if (ms + phase) % every_ms == 0:  # each motor has a driver of its own
                joints.receive([name], [distance], stamp_ns, ms * MS)
        if ms % 5 == 0:
            found = joints.at(NOW + ms * MS, ms * MS)
            assert ms < 2 * every_ms or found == pytest.approx(truth(ms), abs=1e-9)
    assert joints.other_clock == (clock == "uptime")


@pytest.mark.parametrize("last_words", [([], []), (["b"], [math.nan]), (["b"], []), (["b"], [-1])])
def test_a_joint_that_falls_silent_or_repeats_itself_is_stale_after_the_timeout(last_words):
    joints, known = joints_of(PINIONS), []
    joints.receive(["b"], [-1], NOW, 0)
    for ms in range(0, 100, 5):
        joints.receive(["a"], [1.0], NOW + ms * MS, ms * MS)
        joints.receive(*last_words, NOW, ms * MS)
        known += [ms] if joints.at(NOW + ms * MS, ms * MS) else []
    assert known == list(range(0, 55, 5))
    assert "position of b is older" in joints.fault


def test_a_wrong_sign_is_refused_and_named():
    joints = joints_of({"robot.joints": list("abcd")})
    joints.receive("abcd", [0.12, -0.04, 0.08, 0.08], NOW, 0)  # the mean would pass
    assert joints.at(NOW, 0) is None
    assert joints.fault.startswith("b reads outside body.stroke")


def test_a_missing_joint_is_named_with_those_that_came():
    joints = joints_of(PINIONS)
    joints.receive(["a", "motor_2"], [1.0, 1.0], NOW, 0)
    assert joints.at(NOW, 0) is None
    assert joints.missing == "no position of b: name them in robot.joints (it has motor_2)"


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("robot.joints", ["a", "b", "c"], "2 or 4 different names"),
        ("robot.joints", ["a", "a"], "2 or 4 different names"),
        ("robot.joints", "", "2 or 4 different names"),
        ("robot.scales", [1, 1], "one for each of the 4"),
        ("robot.scales", "0", "must not be 0"),
        ("robot.offsets", "0,03", "decimal point"),
        ("robot.offsets", "nan", "NaN"),
        ("robot.imu_topic", "my imu", "ROS topic"),
        ("robot.imu_topic", "", "must name a topic"),
        ("robot.commands_topic", "/a//b", "ROS topic"),
    ],
)
def test_a_bad_parameter_is_named(name, value, words):
    with pytest.raises(InputError, match=f"{name} = .*{words}"):
        load_scenario("wheel_hardware", {name: value})


def test_lists_may_be_typed_in_any_way():
    typed = {"robot.joints": "[a b]", "robot.scales": "0.03,-0.02", "robot.offsets": "4e-2"}
    one, other = (resolve(given, check_law=False) for given in (typed, PINIONS))
    assert to_parameters(one) == to_parameters(other)
