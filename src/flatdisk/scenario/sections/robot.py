"""The `robot` parameters: the topics and joints of a robot that has drivers of its own."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, ValidationInfo

from flatdisk.scenario import names
from flatdisk.scenario.sections.section import Number, Section, parameter


def _topic_or_nothing(text: str) -> str:
    name = text.strip()
    if name and (len(name) > 200 or not re.fullmatch(r"/?([A-Za-z_]\w*/)+", f"{name}/", re.ASCII)):
        raise ValueError("must be a ROS topic: letters, digits and _, with / between the parts")
    return name


def _topic(text: str) -> str:
    if not text.strip():
        raise ValueError("must name a topic")
    return _topic_or_nothing(text)


def _items(value: Any) -> Any:
    """A list, or what people type in place of one."""
    if isinstance(value, str) and not re.fullmatch(r"\s*-?\d+,\d+\s*", value):  # a decimal comma
        return re.split(r"[,;\s]+", value.strip("[]() \t"))
    return value if hasattr(value, "__len__") and not isinstance(value, str) else [value]


def _joints(joints: tuple[str, ...]) -> tuple[str, ...]:
    found = tuple(name.strip() for name in joints)
    if len(found) not in (2, 4) or len(set(found) - {""}) != len(found):
        raise ValueError("must be a list of 2 or 4 different names")
    return found


def _one_or_one_each(numbers: tuple[float, ...], known: ValidationInfo) -> tuple[float, ...]:
    count = len(known.data.get("joints", numbers))
    if len(numbers) not in (1, count):
        raise ValueError(f"must be one number, or one for each of the {count} robot.joints")
    return numbers


def _nonzero(scales: tuple[float, ...]) -> tuple[float, ...]:
    if not all(scales):
        raise ValueError("must not be 0")
    return scales


_Topic = Annotated[str, AfterValidator(_topic)]
_OptionalTopic = Annotated[str, AfterValidator(_topic_or_nothing)]
_Numbers = Annotated[tuple[Number, ...], BeforeValidator(_items), AfterValidator(_one_or_one_each)]
_Joints = Annotated[tuple[str, ...], BeforeValidator(_items), AfterValidator(_joints)]


class RobotSection(Section):
    """A robot's own drivers, which take the place of a device whose port is empty."""

    imu_topic: _Topic = parameter("imu/data_raw", "", "Where it publishes sensor_msgs/Imu.")
    joint_states_topic: _Topic = parameter(
        "joint_states", "", "Where it publishes sensor_msgs/JointState."
    )
    commands_topic: _OptionalTopic = parameter(
        "", "", "Where a forward position controller of ros2_control listens, if one does."
    )
    description_topic: _OptionalTopic = parameter(
        "robot_description", "", "Its URDF, which gives the IMU's pose. Empty to ignore it."
    )
    joints: _Joints = parameter(
        names.JOINTS, "", "Those on y, then those on z: one for each pair, or two."
    )
    scales: Annotated[_Numbers, AfterValidator(_nonzero)] = parameter(
        (1.0,), "m/unit", "Distance from the centre = offset + scale × position. One, or one each."
    )
    offsets: _Numbers = parameter((0.0,), "m", "The distance at position 0. One, or one each.")
