"""The newest commands that have reached a plant which runs apart from its controller."""

import math

from flatdisk.control.law import Command
from flatdisk.control.sliders import next_goals
from flatdisk.mechanics.body import Pair, inertia_at
from flatdisk.mechanics.vectors import ZERO, Vector, scale, subtract
from flatdisk.scenario import settings
from flatdisk.scenario.schema import Scenario


class Inbox:
    """Commands carry the stamp of the sample that they answer, in ns."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._body, self._limits = settings.told_body(scenario), settings.limits(scenario)
        self._given = self._wanted = Pair(self._body.rest, self._body.rest)
        self._torque = ZERO
        self._goals_ns = self._torque_ns = -1

    def put_goals(self, stamp_ns: int, goals: Pair) -> None:
        self._goals_ns = stamp_ns
        if math.isfinite(goals.y + goals.z):
            self._wanted = goals

    def put_torque(self, stamp_ns: int, torque: Vector) -> None:
        self._torque_ns, self._torque = stamp_ns, torque

    def answers(self, stamp_ns: int) -> bool:
        """Whether every actuator has its command for this sample."""
        has_torque = self._torque_ns == stamp_ns or not self._scenario.control.max_torque
        return self._goals_ns == stamp_ns and has_torque

    def torque(self, stamp_ns: int) -> Vector:
        """The torque for the period after this sample: none once it is stale."""
        fresh = abs(stamp_ns - self._torque_ns) <= self._scenario.timeout * 1e9
        return self._torque if fresh else ZERO

    def take_goals(self) -> Pair:
        """The goals for the next period. Late ones that come in a bunch keep to the rate limit."""
        body, period, given = self._body, self._scenario.period, self._given
        change = subtract(inertia_at(body, self._wanted), inertia_at(body, given))
        _, i2_rate, i3_rate = scale(1.0 / period, change)
        self._given = self._wanted
        if math.hypot(i2_rate, i3_rate) > self._limits.inertia_rate * (1.0 + 1e-6):
            command = Command(i2_rate, i3_rate)
            self._given = next_goals(given, given, command, body, self._limits, period)
        return self._given
