"""What every emulated servo has: a motion profile, and a winding to drive."""

import math
from typing import NamedTuple, Protocol

from flatdisk.hardware.rack import Rack

TICK = 0.001  # s, of an emulated position loop


class Winding(NamedTuple):
    """The motor, as the servo's electronics meet it at one moment."""

    torque_constant: float  # N·m/A
    stall_current: float  # A
    back_emf: float  # as a share of the supply, so the duty at which no current flows


class EmulatedServo(Protocol):
    """Positions are in m from the centre, and outwards is positive."""

    rack: Rack
    """How it is really built in."""

    @property
    def goal(self) -> float | None:
        """Where it drives the sliders, stops or no stops. None while its torque is off."""

    def sense(self, now_ns: int, position: float, velocity: float) -> None:
        """Bring the registers up to date, and let the watchdog run."""

    def duty(self, position: float, velocity: float, winding: Winding) -> float:
        """Run the position loop for one tick, and give the share of the supply that it applies."""

    def overload(self) -> None:
        """Shut down, as after too much work."""

    def power_up(self) -> None: ...


class Profile:
    """A setpoint that makes for a goal, within a speed and an acceleration."""

    def __init__(self, position: float, velocity: float = 0.0) -> None:
        self.position, self.velocity, self.acceleration = position, velocity, 0.0

    def tick(self, goal: float | None, speed: float, acceleration: float) -> None:
        """Without a goal it brakes. Either limit may be infinite."""
        change, wanted = acceleration * TICK, 0.0
        if goal is not None:
            distance = abs(goal - self.position)
            wanted = min(speed, distance / TICK)
            if change < wanted:  # the most from which steps of `change` still stop in time
                stoppable = math.sqrt(2 * acceleration * distance + change**2 / 4) - change / 2
                wanted = min(wanted, stoppable)
            wanted = math.copysign(wanted, goal - self.position)
        before = self.velocity
        self.velocity = max(before - change, min(wanted, before + change))
        self.acceleration = (self.velocity - before) / TICK
        self.position += self.velocity * TICK
