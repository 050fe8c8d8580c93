"""IMU samples from a ROS 2 bag."""

from array import array
from pathlib import Path
from typing import Any

import numpy as np

from flatdisk.errors import InputError
from flatdisk.recording.bags import open_bag
from flatdisk.recording.logs.log import Floats, Recording, Series, check_size
from flatdisk.recording.logs.timeline import is_unix
from flatdisk.scenario import names

_IMU = "sensor_msgs/msg/Imu"
_JOINTS = "sensor_msgs/msg/JointState"
_ABSENT = (np.nan, np.nan, np.nan)


def read_bag(path: Path, topic: str | None, notes: list[str]) -> Recording:
    numbers, arrivals, joints = array("d"), array("d"), array("d")
    origin = 0  # s; a Unix time would cost a float its nanoseconds
    with open_bag(path, notes.append) as bag:
        imus = sorted(name for name, kind in bag.topics.items() if kind == _IMU)
        imu = _choose_topic(imus, topic, notes)
        check_size(samples=bag.counts[imu])
        beside = imu.removesuffix("imu/data_raw") + "joint_states"  # in a flatdisk stack
        wanted = {imu, beside} if bag.topics.get(beside) == _JOINTS else {imu}
        for name, _, received_ns, message in bag.messages(wanted):
            stamp = message.header.stamp
            if not (numbers or joints) and is_unix(stamp.sec):
                origin = stamp.sec
            seconds = stamp.sec - origin + stamp.nanosec / 1e9
            if name == imu:
                numbers.extend((seconds, *_readings(message)))
                arrivals.append(received_ns / 1e9)
            else:
                joints.extend((seconds, *names.slider_pairs(message.name, message.position)))
    time, gyro, accel = np.split(np.frombuffer(numbers).reshape(-1, 7), [1, 4], axis=1)
    if len(time) > 1 and (time == time[0]).all():
        notes.append("the messages are not stamped, so their times of arrival were used")
        time[:, 0] = arrivals
    sliders = _newest(np.frombuffer(joints).reshape(-1, 3), time[:, 0])
    if origin:
        time = (time - time[:1]).round(9)
    series = Series(time, ("s",)), Series(gyro, ("rad/s",) * 3), Series(accel, ("m/s2",) * 3)
    return Recording(*series, sliders, conventional=sliders is None)


def _newest(joints: Floats, time: Floats) -> Floats | None:
    """From rows of a stamp and two positions, the last positions up to each time."""
    joints = joints[np.isfinite(joints).all(axis=1)]
    if not len(joints):
        return None
    joints = np.vstack([(-np.inf, np.nan, np.nan), joints[joints[:, 0].argsort(kind="stable")]])
    return joints[joints[:, 0].searchsorted(time, "right") - 1, 1:]


def _choose_topic(topics: list[str], wanted: str | None, notes: list[str]) -> str:
    if not topics:
        raise InputError(f"the bag has no topic of type {_IMU}")
    if wanted:
        fitting = [topic for topic in topics if topic.strip("/") == wanted.strip("/")]
    else:
        fitting = [topic for topic in topics if topic.endswith("data_raw")] or topics
    if len(fitting) != 1:
        raise InputError(f"choose one of the bag's IMU topics with --topic: {', '.join(topics)}")
    if len(topics) > 1 and not wanted:
        notes.append(f"of {len(topics)} IMU topics, {fitting[0]} was read")
    return fitting[0]


def _readings(imu: Any) -> tuple[float, ...]:
    """A covariance of -1 marks a field as absent."""
    rate, force = imu.angular_velocity, imu.linear_acceleration
    return (
        *(_ABSENT if imu.angular_velocity_covariance[0] < 0 else (rate.x, rate.y, rate.z)),
        *(_ABSENT if imu.linear_acceleration_covariance[0] < 0 else (force.x, force.y, force.z)),
    )
