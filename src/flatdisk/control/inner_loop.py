"""The actuator's side of the loop: turns fresh commands into slider goals, and drops the rest.

Goals move only when a command comes, and by one period's worth. So silence stops the sliders.
Ages are taken between time stamps, so a paused clock makes nothing stale.
"""

import math

from flatdisk.control.law import Command, Limits
from flatdisk.control.sliders import next_goals
from flatdisk.mechanics.body import Body, Pair

STALE_COMMAND = "the sliders are stopped: the inertia_rate command is stale"
STALE_POSITION = "the sliders are stopped: their measured position is stale"
NOT_FINITE = "the sliders are stopped: the inertia_rate command is not finite"

_TOO_FAST = 5.0  # times their top speed: no servo has moved them so


class InnerLoop:
    """`timeout` is the age in s at which a command or a position is stale."""

    def __init__(self, body: Body, limits: Limits, period: float, timeout: float) -> None:
        self._body, self._limits, self._period = body, limits, period
        self._timeout_ns = round(timeout * 1e9)
        self._measured, self._measured_ns = Pair(math.nan, math.nan), 0
        self._command_ns: int | None = None
        self._resting = False
        self.goals: Pair | None = None
        """m from the centre. They start where the sliders are first found."""
        self.fault: str | None = None
        """Why the sliders are not following the controller, if so."""

    def measure(self, stamp_ns: int, position: Pair) -> None:
        """Take the sliders' position.

        It starts afresh from there if time jumps back, or if resting sliders are suddenly
        somewhere else, as when someone has set the wheel up again between two throws.
        """
        if not math.isfinite(position.y + position.z):
            return
        reach = _TOO_FAST * self._limits.slider_speed * self._period
        moved = self._resting and math.dist(position, self._measured) > reach
        if self.goals is None or stamp_ns < self._measured_ns or moved:
            self.goals, self._command_ns = position, None
        self._measured, self._measured_ns = position, stamp_ns
        if self._command_ns is not None and stamp_ns - self._command_ns > self._timeout_ns:
            self.fault = STALE_COMMAND

    def follow(self, stamp_ns: int, command: Command) -> None:
        """Move the goals for one command. A repeated stamp moves nothing."""
        if self.goals is None or stamp_ns == self._command_ns:
            return
        age_ns = self._measured_ns - stamp_ns
        if not math.isfinite(command.i2_rate + command.i3_rate):
            self.fault = NOT_FINITE
        elif abs(age_ns) > self._timeout_ns:
            self.fault = STALE_COMMAND if age_ns > 0 else STALE_POSITION
        else:
            self.fault, self._resting = None, not (command.i2_rate or command.i3_rate)
            self.goals = next_goals(
                self.goals, self._measured, command, self._body, self._limits, self._period
            )
        if abs(age_ns) <= self._timeout_ns:
            self._command_ns = stamp_ns
