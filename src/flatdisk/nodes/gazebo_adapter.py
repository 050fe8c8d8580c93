"""The `gazebo_adapter` node: stands where `plant` would, between the stack and Gazebo's bridge."""

from collections.abc import Mapping

from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Empty, Float64

from flatdisk.mechanics.vectors import ZERO
from flatdisk.nodes import messages
from flatdisk.nodes.lead import LeadNode
from flatdisk.nodes.process import serve
from flatdisk.simulation.gazebo.adapter import GazeboAdapter
from flatdisk.simulation.imu import ImuSample
from flatdisk.simulation.plant import Truth


class GazeboAdapterNode(LeadNode):
    sections = ("body.", "duration", "imu.", "seed", "servo.", "start.")
    changeable = ()  # it cannot pause Gazebo

    def __init__(self) -> None:
        super().__init__("gazebo_adapter")
        self._adapter = GazeboAdapter(self.scenario)
        self._time = 0.0  # s since the throw
        self._imu, self._joints = messages.new_raw_imu(), messages.new_joints()
        self._truth, self._clock_message = messages.new_odometry(), Clock()
        self._connect_gazebo()
        self._connect_stack()
        self.every(0.1, self._throw_when_ready)

    def _connect_gazebo(self) -> None:
        self._throw_publisher = self.create_publisher(Empty, "gazebo/throw", 10)
        self._goal_publishers = [
            self.create_publisher(Float64, f"gazebo/slider_{pair}", 10) for pair in "yz"
        ]
        self.listen(Imu, "gazebo/imu", self._on_imu)
        if self.scenario.body.slider_mass:
            self.listen(JointState, "gazebo/joint_states", self._on_joints)

    def _connect_stack(self) -> None:
        self._clock_publisher = self.create_publisher(Clock, "/clock", 10)
        self._imu_publisher = self.create_publisher(Imu, "imu/data_raw", 10)
        self._joint_publisher = self.create_publisher(JointState, "joint_states", 10)
        self._truth_publisher = self.create_publisher(Odometry, "ground_truth", 10)
        self.listen(JointState, "slider_command", self._on_goals)

    def values(self) -> Mapping[str, object]:
        return {"time": self._time}

    def _throw_when_ready(self) -> None:
        present = all(self.count_publishers(topic) for topic in ("imu/data", "slider_command"))
        if present and self.ready and self._adapter.throw_now():
            self._throw_publisher.publish(Empty())

    def _on_joints(self, joints: JointState) -> None:
        self._adapter.measure(messages.sliders_of(joints))

    def _on_goals(self, goals: JointState) -> None:
        wanted = self._adapter.command(messages.stamp_of(goals), messages.sliders_of(goals))
        for publisher, position in zip(self._goal_publishers, wanted, strict=True):
            publisher.publish(Float64(data=position))

    def _on_imu(self, imu: Imu) -> None:
        stamp_ns, orientation = messages.stamp_of(imu), messages.quaternion_of(imu.orientation)
        exact = ImuSample(*map(messages.vector_of, (imu.angular_velocity, imu.linear_acceleration)))
        if not self.finished and (flight := self._adapter.sense(stamp_ns, orientation, exact)):
            self._send(stamp_ns, *flight)

    def _send(self, stamp_ns: int, truth: Truth, sample: ImuSample) -> None:
        messages.put_time(self._clock_message.clock, stamp_ns)
        self._clock_publisher.publish(self._clock_message)
        self._joint_publisher.publish(messages.put_joints(self._joints, stamp_ns, *truth.sliders))
        self._imu_publisher.publish(messages.put_imu(self._imu, stamp_ns, *sample))
        messages.put_odometry(self._truth, stamp_ns, truth.attitude, truth.rate)
        self._truth_publisher.publish(self._truth)
        state = truth.time, *truth.attitude, *truth.rate, *truth.inertia
        self.record((*state, *truth.sliders.position, *ZERO))
        self._time, self.finished = truth.time, truth.time >= self.scenario.duration


def main() -> None:
    serve(GazeboAdapterNode)


if __name__ == "__main__":
    main()
