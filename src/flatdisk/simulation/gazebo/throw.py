"""The start of a flight over ros_gz_bridge, where a message triggers one step of torque."""

import math

from flatdisk.errors import RunError
from flatdisk.mechanics.body import Pair, rest_tensor
from flatdisk.mechanics.tensor import times
from flatdisk.mechanics.vectors import norm, vector
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.settings import true_body
from flatdisk.simulation.gazebo.server import Reading

_AT_REST = 1e-6  # m
_RETRY_NS = 2_000_000_000  # impulses add, so a throw is repeated only if it was surely lost
_WRONG = 0.1  # of the momentum


class Throw:
    def __init__(self, scenario: Scenario) -> None:
        self._inertia, self._rest = rest_tensor(true_body(scenario)), scenario.body.rest
        self._momentum = norm(times(self._inertia, vector(scenario.start.rate)))
        self._triggered_ns: int | None = None

    def is_due(self, gazebo_ns: int, sliders: Pair) -> bool:
        """Whether to trigger it now. Gazebo first brings the sliders from the hub to their rest."""
        if self._triggered_ns is not None and gazebo_ns - self._triggered_ns < _RETRY_NS:
            return False
        if not math.dist(sliders, (self._rest, self._rest)) <= _AT_REST:
            return False
        self._triggered_ns = gazebo_ns
        return True

    def has_happened(self, reading: Reading) -> bool:
        size, wanted = norm(times(self._inertia, reading.rate)), self._momentum
        if self._triggered_ns is None or size < _WRONG * wanted:
            return False
        if wanted and abs(size - wanted) > _WRONG * wanted:
            raise RunError(
                f"Gazebo threw the body with {size:.4g} N·m·s in place of {wanted:.4g}: "
                "was its physics step changed, or the body pushed?"
            )
        return True
