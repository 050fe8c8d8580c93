"""One simulated body, stepped from outside: what the plant node and the emulators wrap."""

from typing import NamedTuple

from flatdisk._jit.lanes import read, write
from flatdisk.control.sliders import limited_torque
from flatdisk.mechanics.body import Pair, inertia_at
from flatdisk.mechanics.dynamics import Motion
from flatdisk.mechanics.vectors import ZERO, Quaternion, Vector, add, divide
from flatdisk.scenario.schema import Scenario
from flatdisk.simulation.engine import choose_engine
from flatdisk.simulation.imu import ImuSample, delay_line, read_imu
from flatdisk.simulation.world import Drive, Rig, Sliders, place, world_block


class Truth(NamedTuple):
    time: float  # s
    attitude: Quaternion
    rate: Vector  # rad/s, body frame
    inertia: Vector  # kg·m²
    sliders: Sliders


class Plant:
    """`truth` and `imu` describe the present step, and `advance` goes to the next."""

    def __init__(self, scenario: Scenario) -> None:
        self._world = world_block()
        place(self._world, 0, scenario)
        self._rig = read(self._world, Rig, 0)
        self._period_ns = scenario.period_ns
        self._engine = choose_engine([scenario])
        self._engine(self._world, 0, 0)  # no lanes: this only loads the machine code
        self._line = delay_line(1, scenario.delay_steps)
        self.step = 0
        self.truth, self.imu = self._observe()

    def delivered(self, torque: Vector) -> Vector:
        """The torque that the actuator gives when asked for this one."""
        return limited_torque(torque, self._rig.limits.torque)

    def advance(self, goals: Pair, torque: Vector = ZERO) -> None:
        """Let one period pass, with the servos making for `goals`."""
        write(self._world, 0, Drive(goals, self.delivered(torque)))
        self._engine(self._world, 1, self.step)
        self.step += 1
        self.truth, self.imu = self._observe()

    def kick(self, impulse: Vector) -> None:
        """Add an angular impulse in the body frame, N·m·s. It shows at the next step."""
        motion = read(self._world, Motion, 0)
        write(self._world, 0, motion._replace(momentum=add(motion.momentum, impulse)))

    def _observe(self) -> tuple[Truth, ImuSample]:
        motion, sliders = read(self._world, Motion, 0), read(self._world, Sliders, 0)
        inertia = inertia_at(self._rig.body, sliders.position)
        time = self.step * self._period_ns / 1e9
        truth = Truth(time, motion.attitude, divide(motion.momentum, inertia), inertia, sliders)
        return truth, read_imu(self._world, self._line, 0, self.step)
