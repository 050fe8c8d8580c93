"""IMU samples from a ROS 2 bag."""

from array import array
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np

from flatdisk.errors import InputError, RunError, require
from flatdisk.recording.logs.log import Floats, Recording, Series, check_size
from flatdisk.recording.logs.units import unix_unit
from flatdisk.scenario import names

_IMU = "sensor_msgs/msg/Imu"
_JOINTS = "sensor_msgs/msg/JointState"
_STORAGE, _METADATA = (".mcap", ".db3"), "metadata.yaml"
_LARGEST_RECORD = 2**28  # bytes; more can only be damage
_ABSENT = (np.nan, np.nan, np.nan)


def is_bag(path: Path) -> bool:
    if path.is_dir():
        return any(map(is_bag, filter(Path.is_file, path.iterdir())))
    return path.suffix.lower() in _STORAGE or path.name == _METADATA


def read_bag(path: Path, topic: str | None, notes: list[str]) -> Recording:
    typesys = require("rosbags.typesys", "bags")
    types = typesys.get_typestore(typesys.Stores.ROS2_JAZZY)
    numbers, arrivals, joints = array("d"), array("d"), array("d")
    origin = 0  # s; a Unix time would cost a float its nanoseconds
    try:
        for kind, received_ns, data in _messages(path, topic, notes):
            message = types.deserialize_cdr(data, kind)
            stamp = message.header.stamp
            if not (numbers or joints) and unix_unit(stamp.sec):
                origin = stamp.sec
            seconds = stamp.sec - origin + stamp.nanosec / 1e9
            if kind == _IMU:
                numbers.extend((seconds, *_readings(message)))
                arrivals.append(received_ns / 1e9)
            else:
                pairs = names.slider_pairs(message.name, message.position)
                joints.extend((seconds, *pairs))
    except (InputError, RunError):
        raise
    except Exception as error:  # each storage format and each kind of damage has its own
        if not numbers:
            raise InputError(f"this bag cannot be read: {error}") from None
        notes.append("the bag is cut short or damaged, and was read up to there")
    time, gyro, accel = np.split(np.frombuffer(numbers).reshape(-1, 7), [1, 4], axis=1)
    if len(time) and not time.any():
        notes.append("the messages are not stamped, so their times of arrival were used")
        time[:, 0] = arrivals
    sliders = _newest(np.frombuffer(joints).reshape(-1, 3), time[:, 0])
    if origin:
        time = (time - time[:1]).round(9)
    series = Series(time, ("s",)), Series(gyro, ("rad/s",) * 3), Series(accel, ("m/s2",) * 3)
    return Recording(*series, sliders)


def _messages(path: Path, topic: str | None, notes: list[str]) -> Iterator[tuple[str, int, bytes]]:
    """The type, time of arrival and bytes of each message from the IMU and from the sliders."""
    rosbag2 = require("rosbags.rosbag2", "bags")
    path = path.parent if path.name == _METADATA else path
    parts = [path]
    if path.is_dir() and not (path / _METADATA).exists():  # the recorder was killed
        parts = sorted(part for part in path.iterdir() if part.suffix.lower() in _STORAGE)
    for part in parts:
        try:
            reader = rosbag2.Reader(part)
            reader.open()
        except rosbag2.ReaderError:
            files = sorted(part.glob("*.mcap")) if part.is_dir() else [part]
            if not files or files[0].suffix.lower() != ".mcap":
                raise
            yield from _salvaged(files, topic, notes)
            continue
        with closing(reader):
            wanted = _wanted({(c.topic, c.msgtype) for c in reader.connections}, topic, notes)
            links = [link for link in reader.connections if (link.topic, link.msgtype) in wanted]
            check_size(samples=sum(link.msgcount for link in links if link.msgtype == _IMU))
            for link, received_ns, data in reader.messages(links):
                yield link.msgtype, received_ns, data


def _salvaged(
    files: list[Path], topic: str | None, notes: list[str]
) -> Iterator[tuple[str, int, bytes]]:
    """From MCAP files that lack their index, which is written last."""
    mcap = require("mcap.reader", "bags")

    def records() -> Iterator[tuple[tuple[str, str], Any]]:
        for file in files:
            with file.open("rb") as stream:
                reader = mcap.NonSeekingReader(stream, record_size_limit=_LARGEST_RECORD)
                for schema, channel, message in reader.iter_messages(log_time_order=False):
                    yield (channel.topic, schema.name), message

    counts = Counter[tuple[str, str]]()
    with suppress(Exception):  # the second pass meets the damage again
        for link, _ in records():
            counts[link] += 1
    if not counts:
        raise InputError("this bag cannot be read: it is no MCAP file, or is damaged at its start")
    wanted = _wanted(set(counts), topic, notes)
    check_size(samples=counts[wanted[0]])
    for link, message in records():
        if link in wanted:
            yield link[1], message.log_time, message.data


def _wanted(
    links: set[tuple[str, str]], topic: str | None, notes: list[str]
) -> list[tuple[str, str]]:
    """Of a bag's topics and types, the IMU's, and the sliders' if it is a flatdisk stack's."""
    chosen = _choose_topic(sorted(name for name, kind in links if kind == _IMU), topic, notes)
    return [(chosen, _IMU), (chosen.removesuffix("imu/data_raw") + "joint_states", _JOINTS)]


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
