"""The proving ground behind a small node: a robot that has nothing but ROS topics."""

import importlib.util
import sys
import time

from sensor_msgs.msg import Imu, JointState

JOINTS = ["slider_y_plus", "slider_y_minus", "slider_z_plus", "slider_z_minus"]
PERIOD_NS = 5_000_000


def proving_ground(shared):
    spec = importlib.util.spec_from_file_location("proving_ground", shared / "proving_ground.py")
    sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def stamped(message, stamp_ns):
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp_ns, 10**9)
    return message


def imu_sample(stamp_ns, gyro=(0, 0, 0), force=(0, 0, 9.81), frame="imu_link"):
    message = stamped(Imu(), stamp_ns)
    message.header.frame_id = frame
    rate, push = message.angular_velocity, message.linear_acceleration
    rate.x, rate.y, rate.z, push.x, push.y, push.z = map(float, (*gyro, *force))
    return message


class TopicRobot:
    """A pilot for `Flight.fly`. Its clock waits for each answer, however busy the machine."""

    def __init__(self, probe):
        self._probe, self._goals = probe, probe.collect(JointState, "slider_command")
        self._imu = probe.publisher(Imu, "imu/data_raw")
        self._joints = probe.publisher(JointState, "joint_states")
        self.now_ns = time.time_ns()

    def __call__(self, _, gyro, force, sliders):
        self.now_ns += PERIOD_NS
        y, z = map(float, sliders)
        joints = stamped(JointState(name=JOINTS, position=[y, y, z, z]), self.now_ns)
        imu, due = imu_sample(self.now_ns, gyro, force), 0.0

        def answer():
            nonlocal due
            if time.monotonic() > due:  # the first time, and again if a message was lost
                due = time.monotonic() + 0.5
                self._joints.publish(joints)
                self._imu.publish(imu)
            return [goal for goal in self._goals if goal.header.stamp == imu.header.stamp]

        self._goals.clear()
        (goal, *_) = self._probe.wait(answer, "slider_command")
        wanted = dict(zip(goal.name, goal.position, strict=True))
        return wanted["slider_y_plus"], wanted["slider_z_plus"]
