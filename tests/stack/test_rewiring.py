"""Which nodes a robot with drivers of its own gets, and where they listen."""

import pytest

from flatdisk.errors import InputError
from flatdisk.scenario.loading import resolve
from flatdisk.stack.description import describe
from flatdisk.stack.spec import StackOptions

OWN = {"base": "wheel_hardware", "hardware.imu.port": "", "hardware.servos.port": ""}
SERVOS = {"hardware.servos.port": "/dev/null", "hardware.servos.signs": [1, 1]}


def nodes_of(folder, changes, **asked):
    stack = describe(resolve(OWN | changes, check_law=False), StackOptions(**asked), folder)
    return {node.name: node for node in stack.nodes}


def test_every_node_hears_the_samples_that_the_actuator_has_paired(tmp_path):
    nodes = nodes_of(tmp_path, {"use_sim_time": True}, rviz=True)
    assert nodes.pop("actuator").remappings == ()
    assert set(nodes) == {"flight_log", "estimator", "controller", "view"}
    for node in nodes.values():
        assert dict(node.remappings)["joint_states"] == "paired/joint_states"
    assert dict(nodes["view"].remappings)["robot_description"] == "view/robot_description"


def test_beside_serial_servos_the_estimator_hears_the_named_imu_itself(tmp_path):
    nodes = nodes_of(tmp_path, SERVOS | {"robot.imu_topic": "/vendor/imu"})
    assert nodes["actuator"].module == "servo_actuator"
    assert nodes["estimator"].remappings == (("imu/data_raw", "/vendor/imu"),)


@pytest.mark.parametrize("topic", ["imu/data", "/imu/data"])
def test_an_imu_on_the_estimators_own_topic_needs_a_namespace(tmp_path, topic):
    with pytest.raises(InputError, match="publishes /imu/data itself"):
        nodes_of(tmp_path, {"robot.imu_topic": topic})
    assert nodes_of(tmp_path, {"robot.imu_topic": "/imu/data"}, namespace="/spin")
