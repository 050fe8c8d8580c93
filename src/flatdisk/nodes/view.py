"""The `view` node: the page for a browser, and the topics for RViz.

It needs only imu/data and joint_states, so it is the same on the robot. It takes both without
acknowledging them, so it cannot hold up their publishers.
"""

import os
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from builtin_interfaces.msg import Time
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import String

from flatdisk.control.axes import AXES
from flatdisk.display.history import FRAME_TIME, SPACING, History
from flatdisk.display.model import read_model
from flatdisk.errors import require
from flatdisk.nodes.base import LATCHED, StackNode
from flatdisk.nodes.messages import quaternion_of, sliders_of, stamp_of, vector_of
from flatdisk.nodes.process import serve
from flatdisk.nodes.rviz import RvizTopics
from flatdisk.recording.runs import Run
from flatdisk.scenario.settings import told_body
from flatdisk.scenario.urdf import robot_description

_NICENESS = 10
_BACKLOG = 200  # samples; older ones are dropped


class ViewNode(StackNode):
    own = {  # noqa: RUF012
        "page": (True, "Serve the page. Without it, only the topics for RViz are published."),
        "port": (8080, "The page takes the first free port from this one on."),
    }

    def __init__(self) -> None:
        super().__init__("view")
        control, urdf = self.scenario.control, robot_description(self.scenario)
        model = read_model(urdf)
        self._history = History(told_body(self.scenario))
        self._stride = max(round(SPACING / self.scenario.period), 1)
        self._samples: deque[tuple[bytes, bytes]] = deque(maxlen=_BACKLOG)
        self._joints, self._stamp = b"", Time()
        self._labels = {"mode": control.law, "target": control.axis}
        self._rviz = RvizTopics(self, urdf, model)
        self._window = None
        if self.get_parameter("page").value:
            require("viser", "view")
            from flatdisk.display.view.window import Window
            from flatdisk.nodes.cockpit import Cockpit

            self._window = Window(model, self.get_parameter("port").value)
            self.get_logger().info(f"live view: {self._window.address}")
            self._cockpit = Cockpit(self, self._window)
        for topic in self._labels:
            self.create_subscription(String, topic, partial(self._on_label, topic), LATCHED)
        quality = qos_profile_sensor_data
        self.create_subscription(JointState, "joint_states", self._on_joints, quality, raw=True)
        self.create_subscription(Imu, "imu/data", self._on_imu, quality, raw=True)
        self.every(FRAME_TIME, self._draw)
        _give_way()  # only now, since the run waits for this node to start

    def values(self) -> Mapping[str, object]:
        return {"address": self._window.address} if self._window else {}

    def close(self) -> None:
        if self._window:
            self._window.close()

    def _on_label(self, topic: str, label: String) -> None:
        if topic == "mode" or label.data in AXES:
            self._labels[topic] = label.data

    def _on_joints(self, data: bytes) -> None:
        self._joints = data

    def _on_imu(self, data: bytes) -> None:
        if self._joints:
            self._samples.append((data, self._joints))

    def _recent(self) -> Run | None:
        return self._history.recent(self._labels["mode"])

    def _draw(self) -> None:
        self._decode_samples()
        if self._window:
            self._cockpit.update(self._recent)
        if recent := self._recent():
            self._rviz.publish(recent, self._stamp)
            if self._window and self._window.watched:
                self._window.show(recent)

    def _decode_samples(self) -> None:
        """Only the newest, and as many before it as the trail needs."""
        for imu_data, joint_data in reversed(list(self._samples)[:: -self._stride]):
            imu = deserialize_message(imu_data, Imu)
            sliders = sliders_of(deserialize_message(joint_data, JointState))
            motion = quaternion_of(imu.orientation), vector_of(imu.angular_velocity)
            self._history.add(stamp_of(imu), *motion, sliders, self._labels["target"])
            self._stamp = imu.header.stamp
        self._samples.clear()


def _give_way() -> None:
    """Let the control loop come first. On Linux each thread has a priority of its own."""
    for thread in [int(task.name) for task in Path("/proc/self/task").glob("*")] or [0]:
        with suppress(OSError):  # it has ended, or is lower already
            os.setpriority(os.PRIO_PROCESS, thread, _NICENESS)


def main() -> None:
    serve(ViewNode)


if __name__ == "__main__":
    main()
