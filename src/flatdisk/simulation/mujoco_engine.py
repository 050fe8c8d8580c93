"""MuJoCo as the plant: the URDF's five bodies, with a force on each slider.

The state lives in the world block, and MuJoCo carries it through one period at a time. So kicks,
campaigns and the IMU model work as they do with the built-in engine.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np

from flatdisk._jit.lanes import Block, read, write
from flatdisk.errors import RunError, require
from flatdisk.mechanics.body import Body, Pair, inertia_at
from flatdisk.mechanics.dynamics import Motion
from flatdisk.mechanics.vectors import Floats, Quaternion, Vector, clamp, divide, multiply
from flatdisk.scenario import names
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.settings import true_body
from flatdisk.scenario.urdf import robot_description
from flatdisk.simulation.engine import kicked
from flatdisk.simulation.servo import follow
from flatdisk.simulation.world import Drive, Rig, Sliders

mujoco: Any = require("mujoco", "mujoco")
mujoco.set_mju_user_warning(lambda _: None)  # or it writes a log into the working directory

_LEGS = 2  # straight pieces of a slider's path in one period, for each of plant.substeps


class MujocoEngine:
    """An `Engine` for these scenarios, one in each lane."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        distinct = {scenario.body: scenario for scenario in scenarios}
        models = {body: _free_model(scenario) for body, scenario in distinct.items()}
        self._machines = [_Machine(models[s.body], true_body(s)) for s in scenarios]
        self._legs = _LEGS * scenarios[0].plant.substeps
        self._plans: dict[int, Sliders] = {}  # where each lane's servo model wants its sliders

    def __call__(self, world: Block, count: int, step: int) -> None:
        for lane, machine in enumerate(self._machines[:count]):
            rig, drive = read(world, Rig, lane), read(world, Drive, lane)
            before = read(world, Sliders, lane)
            start = self._plans.get(lane, before)
            plan = self._plans[lane] = follow(start, drive.goals, rig)
            machine.load(read(world, Motion, lane), before.position, drive.torque)
            machine.fly(start.position, plan.position, rig.period, self._legs)
            motion, reached = machine.state()
            write(world, lane, kicked(motion, rig, step + 1))
            write(world, lane, Sliders(reached, plan.velocity))


def _free_model(scenario: Scenario) -> Any:
    """The URDF on a floating joint, without gravity. The servo model keeps to the stroke."""
    robot = ElementTree.fromstring(robot_description(scenario))
    ElementTree.SubElement(robot, "link", name=names.WORLD)
    joint = ElementTree.SubElement(robot, "joint", name="free", type="floating")
    ElementTree.SubElement(joint, "parent", link=names.WORLD)
    ElementTree.SubElement(joint, "child", link=names.BODY)
    model = mujoco.MjModel.from_xml_string(ElementTree.tostring(robot, "unicode"))
    model.opt.gravity = 0.0
    model.opt.integrator = mujoco.mjtIntegrator.mjINT_RK4
    model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONSTRAINT.value
    return model


class _Machine:
    """One body in MuJoCo. The free joint comes first, then any sliders in the order of JOINTS."""

    def __init__(self, model: Any, body: Body) -> None:
        self._model, self._data, self._body = model, mujoco.MjData(model), body
        self._base = model.body(names.BODY).id
        self._positions, self._velocities = self._data.qpos[7:], self._data.qvel[6:]

    def load(self, motion: Motion, sliders: Pair, torque: Vector) -> None:
        data = self._data
        data.qpos[3:7] = motion.attitude
        data.qvel[3:6] = divide(motion.momentum, inertia_at(self._body, sliders))
        data.qfrc_applied[3:6] = torque
        self._positions[:] = self._each(sliders)

    def fly(self, start: Pair, goal: Pair, duration: float, legs: int) -> None:
        """Take the sliders along the way on which the inertia changes at a steady rate."""
        step = self._model.opt.timestep = duration / (2 * legs)
        first, last = self._each(start) ** 2, self._each(goal) ** 2
        way = [np.sqrt(first + (last - first) * (leg / legs)) for leg in range(legs + 1)]
        for here, there in itertools.pairwise(way):
            velocity = (there - here) / (2.0 * step)
            self._push_towards(here, velocity, step)
            self._push_towards(here + step * velocity, velocity, step)
        if self._data.warning.number.any():  # MuJoCo has reset the body, and would carry on
            raise RunError(
                "MuJoCo gave up on a huge acceleration: limit servo.max_acceleration, "
                "or use plant.engine builtin"
            )

    def state(self) -> tuple[Motion, Pair]:
        """The motion, and where the sliders have got to, up to their stops."""
        body, data = self._body, self._data
        y_plus, y_minus, z_plus, z_minus = self._positions.tolist() or [body.rest] * 4
        sliders = Pair(0.5 * (y_plus + y_minus), 0.5 * (z_plus + z_minus))
        momentum = multiply(inertia_at(body, sliders), Vector(*data.qvel[3:6].tolist()))
        stopped = Pair(*(clamp(place, body.stroke_min, body.stroke_max) for place in sliders))
        return Motion(Quaternion(*data.qpos[3:7].tolist()), momentum), stopped

    def _push_towards(self, position: Floats, velocity: Floats, step: float) -> None:
        """One step of a deadbeat servo, which is on a straight path after two of them."""
        model, data = self._model, self._data
        mujoco.mj_forward(model, data)  # for the centrifugal load, qfrc_bias
        behind = (position - self._positions) / step + 1.5 * (velocity - self._velocities)
        data.qfrc_applied[6:] = self._body.slider_mass * behind / step + data.qfrc_bias[6:]
        if self._body.drag:
            data.xfrc_applied[self._base, 3:] = self._drag_torque(step)
        mujoco.mj_step(model, data)

    def _drag_torque(self, step: float) -> Any:
        """-λL over the next step, in the world frame, where L hardly changes."""
        data = self._data
        mujoco.mj_subtreeVel(self._model, data)
        torque = data.xmat[self._base].reshape(3, 3) @ data.qfrc_applied[3:6]
        momentum = data.subtree_angmom[self._base] + 0.5 * step * torque
        return math.expm1(-self._body.drag * step) / step * momentum

    def _each(self, pair: Pair) -> Floats:
        """A pair's numbers for each slider that the body has."""
        return np.array((pair.y, pair.y, pair.z, pair.z)[: len(self._positions)])
