"""Makes Gazebo look like the built-in plant to the other nodes.

It waits for the sliders to reach their rest position, has the body thrown, and only then passes
samples on. So the estimator never sees the throw, nor the true attitude in Gazebo's IMU messages.
"""

import math

from flatdisk._jit import kernel
from flatdisk._jit.lanes import read
from flatdisk.control.law import Memory
from flatdisk.errors import RunError
from flatdisk.mechanics.body import Pair, inertia_at
from flatdisk.mechanics.dynamics import Motion
from flatdisk.mechanics.vectors import (
    ZERO,
    Quaternion,
    Vector,
    compose,
    conjugate,
    multiply,
    norm,
    rotate,
)
from flatdisk.scenario.schema import Scenario
from flatdisk.simulation.imu import ImuSample, delay_line, with_errors
from flatdisk.simulation.inbox import Inbox
from flatdisk.simulation.plant import Truth
from flatdisk.simulation.servo import follow
from flatdisk.simulation.world import ImuModel, Rig, Sliders, place, world_block

_AT_REST = 1e-6  # m
_RETRY_NS = 2_000_000_000  # impulses add, so a throw is repeated only if it was surely lost
_WRONG_THROW = 0.1  # of the momentum


@kernel
def _sensed(exact: ImuSample, imu: ImuModel, line: Memory, step: int) -> ImuSample:
    return with_errors(exact, imu, line, step)


class GazeboAdapter:
    """Time stamps are Gazebo's, in ns."""

    def __init__(self, scenario: Scenario) -> None:
        world = world_block()
        place(world, 0, scenario)
        self._rig, self._imu = read(world, Rig, 0), read(world, ImuModel, 0)
        self._momentum = norm(read(world, Motion, 0).momentum)
        self._servo = read(world, Sliders, 0)
        self._inbox = Inbox(scenario)
        self._line = delay_line(1, scenario.delay_steps)[0]
        _sensed(ImuSample(ZERO, ZERO), self._imu, self._line, 0)  # compile before the flight
        self._sliders = None if scenario.body.slider_mass else self._servo
        self._now_ns = self._command_ns = -1
        self._thrown_ns: int | None = None
        self._start_ns: int | None = None
        self._spinning = False
        self._samples = 0

    def measure(self, position: Pair) -> None:
        """Take the sliders' position, which goes with the next IMU sample."""
        if math.isfinite(position.y + position.z):
            self._sliders = Sliders(position, self._servo.velocity)

    def throw_now(self) -> bool:
        """Whether to trigger the throw. Ask once the other nodes are ready, and until it flies."""
        if self._spinning or self._sliders is None or self._now_ns < 0:
            return False
        if self._thrown_ns is not None and self._now_ns - self._thrown_ns < _RETRY_NS:
            return False
        if math.dist(self._sliders.position, self._servo.position) > _AT_REST:
            return False
        self._thrown_ns = self._now_ns
        return True

    def sense(
        self, stamp_ns: int, orientation: Quaternion, exact: ImuSample
    ) -> tuple[Truth, ImuSample] | None:
        """The truth and the scenario's IMU sample for one of Gazebo's; None before the flight.

        Gazebo gives the sensor's `orientation` relative to its first one.
        """
        if stamp_ns < self._now_ns:
            raise RunError("Gazebo's world was reset: launch again for a new flight")
        repeated, self._now_ns = stamp_ns == self._now_ns, stamp_ns
        if repeated or self._sliders is None or self._thrown_ns is None:
            return None
        mounting = self._imu.mounting
        rate = rotate(mounting, exact.gyro)
        inertia = inertia_at(self._rig.body, self._sliders.position)
        if not self._spinning:  # the first sample with a spin may also hold the throw's jolt
            self._spinning = self._was_thrown(multiply(inertia, rate))
            return None
        if self._start_ns is None:
            self._start_ns = stamp_ns
        attitude = compose(compose(mounting, orientation), conjugate(mounting))
        truth = Truth((stamp_ns - self._start_ns) / 1e9, attitude, rate, inertia, self._sliders)
        self._samples += 1
        return truth, _sensed(exact, self._imu, self._line, self._samples - 1)

    def command(self, stamp_ns: int, goals: Pair) -> Pair:
        """Where Gazebo should put the sliders, in m: one period's move of the scenario's servo."""
        if self._start_ns is not None and stamp_ns != self._command_ns:
            self._command_ns = stamp_ns
            self._inbox.put_goals(stamp_ns, goals)
            self._servo = follow(self._servo, self._inbox.take_goals(), self._rig)
        return self._servo.position

    def _was_thrown(self, momentum: Vector) -> bool:
        size, wanted = norm(momentum), self._momentum
        if not wanted:
            return True
        if size > _WRONG_THROW * wanted and abs(size - wanted) > _WRONG_THROW * wanted:
            raise RunError(
                f"Gazebo threw the body with {size:.4g} N·m·s in place of {wanted:.4g}: "
                "was its physics step changed, or the body pushed?"
            )
        return size > _WRONG_THROW * wanted
