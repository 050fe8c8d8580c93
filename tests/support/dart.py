"""The Gazebo world's files in DART, Gazebo's physics engine, driven as its systems drive it."""

import re
from collections import deque
from xml.etree import ElementTree

import numpy as np
import pytest
from transforms3d.euler import euler2mat
from transforms3d.quaternions import mat2quat

from flatdisk import pilot as parts
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import ZERO, Quaternion, vector
from flatdisk.recording.runs import Run
from flatdisk.simulation.gazebo.adapter import GazeboAdapter
from flatdisk.simulation.gazebo.world import write_world
from flatdisk.simulation.imu import ImuSample

dart = pytest.importorskip("dartpy", reason="dartpy is absent: install the extra 'dev'")


def _numbers(text):
    return [float(word) for word in text.split()]


def sample_interval_ms(model):
    """As gz-sensors works it out."""
    return int(1 / float(model.findtext(".//sensor/update_rate")) * 1000)


class PositionController:
    """What gz-sim's JointPositionController does with use_velocity_commands."""

    def __init__(self, plugin, skeleton):
        self.joints = [skeleton.getJoint(name.text) for name in plugin.iter("joint_name")]
        self.goal = float(plugin.findtext("initial_position"))
        self._fastest = float(plugin.findtext("cmd_max"))
        for joint in self.joints:
            joint.setActuatorType(dart.dynamics.ActuatorType.SERVO)
            joint.setLimitEnforcement(True)

    def update(self, step):
        speed = (self.goal - self.joints[0].getPosition(0)) / step
        for joint in self.joints:
            joint.setCommand(0, max(-self._fastest, min(speed, self._fastest)))


class DartWorld:
    """Every number comes from the files that Gazebo would load."""

    def __init__(self, file):
        world = ElementTree.parse(file).find("world")
        path = world.findtext("include/uri")
        model = ElementTree.parse(path)
        self.step = float(world.findtext("physics/max_step_size"))
        self.steps_per_sample = round(sample_interval_ms(model) / 1000 / self.step)
        self._world, loader = dart.simulation.World(), dart.utils.DartLoader()
        massless = dart.dynamics.Inertia(1e-15, np.zeros(3), 1e-15 * np.eye(3))
        loader.setOptions(dart.utils.DartLoaderOptions(defaultInertia=massless))
        skeleton = loader.parseSkeleton(path)
        self._world.addSkeleton(skeleton)
        self._world.setGravity(_numbers(world.findtext("gravity")))
        self._world.setTimeStep(self.step)
        self._base = skeleton.getBodyNode("base_link")
        pose = _numbers(model.findtext(".//sensor/pose"))
        self._offset, self._mounting = np.array(pose[:3]), euler2mat(*pose[3:])
        self._throw = _numbers(
            " ".join(re.findall(r"\b[xyz]: ([^,}]+)", model.findtext(".//output")))
        )
        self.controllers = {
            plugin.findtext("topic"): PositionController(plugin, skeleton)
            for plugin in model.iterfind(".//plugin[joint_name]")
        }
        self.stamp_ns = 0

    def throw(self):
        self._base.addExtTorque(self._throw, False)

    def advance(self, steps):
        for _ in range(steps):
            for controller in self.controllers.values():
                controller.update(self.step)
            self._world.step()
            self.stamp_ns += round(self.step * 1e9)

    def joints(self):
        pairs = (controller.joints for controller in self.controllers.values())
        return {joint.getName(): joint.getPosition(0) for pair in pairs for joint in pair}

    def imu(self):
        """The orientation relative to the first one, and the exact sample."""
        sensor = self._base.getWorldTransform().rotation() @ self._mounting
        rate = self._base.getAngularVelocity() @ sensor
        force = self._base.getLinearAcceleration(self._offset) @ sensor
        orientation = Quaternion(*mat2quat(self._mounting.T @ sensor).tolist())
        return orientation, ImuSample(vector(rate), vector(force))


def fly(scenario, folder, latency=0.003):
    """The whole loop without ROS: the run, and each estimate.

    Goals arrive `latency` s late. The joint states are as old as that moment, because Gazebo does
    not send them with the IMU's samples.
    """
    world, adapter = DartWorld(write_world(scenario, folder)), GazeboAdapter(scenario)
    estimator, supervisor = parts.estimator(scenario), parts.supervisor(scenario)
    inner_loop = parts.inner_loop(scenario)
    periods_late, steps_late = divmod(round(latency / world.step), world.steps_per_sample)
    on_their_way, rows, modes, estimates = deque(), [], [], []
    while len(rows) <= scenario.steps:
        assert rows or world.stamp_ns < 5e9, "the flight never began"
        if flight := adapter.sense(stamp_ns := world.stamp_ns, *world.imu()):
            truth, sample = flight
            sliders = truth.sliders.position
            estimates.append(estimate := estimator.update(stamp_ns, *sample, sliders))
            command = supervisor.update(stamp_ns, estimate.rate, estimate.specific_force, sliders)
            inner_loop.measure(stamp_ns, sliders)
            inner_loop.follow(stamp_ns, command)
            on_their_way.append(adapter.command(stamp_ns, inner_loop.goals))
            rows.append((truth.time, *truth.attitude, *truth.rate, *truth.inertia, *sliders, *ZERO))
            modes.append(supervisor.mode)
        world.advance(steps_late)
        if joints := world.joints():
            adapter.measure(Pair(joints["slider_y_plus"], joints["slider_z_plus"]))
        if adapter.throw_now():
            world.throw()
        if len(on_their_way) > periods_late:
            goals = on_their_way.popleft()
            for controller, goal in zip(world.controllers.values(), goals, strict=False):
                controller.goal = goal
        world.advance(world.steps_per_sample - steps_late)
    axes = np.full(len(rows), scenario.control.axis)
    return Run.from_table(np.array(rows), np.array(modes), axes), estimates


def drift(run):
    """The greatest relative change in the size of the momentum."""
    size = np.linalg.norm(run.momentum, axis=1)
    return np.abs(size / size[0] - 1).max()
