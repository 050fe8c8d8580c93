"""Runs one law at a time, swaps it between two updates, and holds when flying is not safe."""

import math
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from flatdisk._jit.lanes import read, write
from flatdisk.control.axes import AXES, axis_name
from flatdisk.control.guard import guarded
from flatdisk.control.law import Command, Law, Sensed, Settings, control_block
from flatdisk.control.laws import law_names, usable_law
from flatdisk.errors import InputError
from flatdisk.estimation.flight import FlightDetector
from flatdisk.mechanics.body import Pair, inertia_at
from flatdisk.mechanics.vectors import ZERO, Vector, cross, dot, multiply, norm

STOPPED = "stopped until resume"
NO_RATE = "the measured rate is not finite"
NO_SLIDERS = "the slider positions are stale or not finite"

_STILL = Command(0.0, 0.0)


class Supervisor:
    """`formulas` are the user's objectives. Without a `detector` the body is taken to fly.

    A measured rate under `least_spin`, in rad/s, may be the gyro's own errors and no spin at all.
    """

    def __init__(
        self,
        law: str,
        axis: str,
        settings: Settings,
        formulas: Mapping[str, str],
        detector: FlightDetector | None = None,
        least_spin: float = 0.0,
    ) -> None:
        self._settings, self._formulas, self._detector = settings, formulas, detector
        self._least_spin = least_spin
        self._block = control_block()
        self._failures: dict[int, str] = {}
        self._origin_ns = 0
        self._stamp_ns: int | None = None
        self._command = _STILL
        self._unsafe: str | None = None
        self.sensed: Sensed | None = None
        """What the law was last given."""
        self.stopped = False
        self._load_laws()
        self._begin(law, axis_name(axis))

    def check(self, law: str, axis: str) -> Law:
        """The law, or an InputError that says why a swap to it would be refused."""
        return usable_law(law, self._formulas, self._aimed_at(axis_name(axis)))

    def swap(self, law: str, axis: str) -> None:
        """Change law or target from the next update. Asking again restarts only a failed law."""
        if (law, axis_name(axis)) != (self.law, self.axis) or self._failures:
            self._begin(law, axis_name(axis))

    def stop(self) -> None:
        self.stopped, self._command = True, _STILL

    def resume(self) -> None:
        if self.stopped:
            self.stopped = False
            self._restart()

    def update(self, stamp_ns: int, rate: Vector, force: Vector, sliders: Pair | None) -> Command:
        """Answer one sample of the rate and the specific force, both in the body frame.

        A repeated stamp gets the same answer again. An earlier one starts the law afresh.
        """
        if stamp_ns == self._stamp_ns:
            return self._command
        if self._stamp_ns is None or stamp_ns < self._stamp_ns:
            self._origin_ns = self._stamp_ns = stamp_ns
            self._restart()
        dt, self._stamp_ns = (stamp_ns - self._stamp_ns) / 1e9, stamp_ns
        self._command = _STILL
        if not math.hypot(*rate) < math.inf:
            self._unsafe = NO_RATE
        elif grounded := self._detector and self._detector.update(dt, rate, force):
            if grounded != self._unsafe:
                self._restart()
            self._unsafe = grounded
        elif sliders is None or not math.isfinite(sliders.y + sliders.z):
            self._unsafe = NO_SLIDERS
        else:
            self._unsafe = None
            self.sensed = Sensed((stamp_ns - self._origin_ns) / 1e9, rate, sliders)
            if not self.stopped:
                write(self._block, 0, self.sensed)
                self._law.update(self._block, self._memory, 1)
                self._command = read(self._block, Command, 0)
        return self._command

    @property
    def failure(self) -> str | None:
        """What the law raised, if it did. It holds from then on, until it is asked for again."""
        return self._failures.get(0)

    @property
    def holding(self) -> str | None:
        """Why `hold` is in force in place of the law, if it is."""
        return STOPPED if self.stopped else self.failure or self._unsafe

    @property
    def mode(self) -> str:
        """The law in force, or the part of it: `combination` is `alignment` or `precession`."""
        return "hold" if self.holding else self._law.modes[int(self._command.mode)]

    @property
    def obstacle(self) -> str | None:
        """Why the law can do nothing from the present state, if so."""
        if self.holding or self.sensed is None or self._law.obstacle is None:
            return None
        rate = self.sensed.rate if norm(self.sensed.rate) >= self._least_spin else ZERO
        return self._law.obstacle(self.sensed._replace(rate=rate), self._settings)

    @property
    def angle_deg(self) -> float:
        """From the momentum, as measured, to the target. NaN without a spin."""
        if self.sensed is None or not any(self.sensed.rate):
            return math.nan
        momentum = multiply(inertia_at(self._settings.body, self.sensed.sliders), self.sensed.rate)
        axis = self._settings.axis
        return math.degrees(math.atan2(norm(cross(momentum, axis)), dot(momentum, axis)))

    def _aimed_at(self, axis: str) -> Settings:
        return self._settings._replace(axis=Vector(*AXES[axis]))

    def _begin(self, name: str, axis: str) -> None:
        self._law = guarded(self.check(name, axis), self._failures)
        self.law, self.axis, self._settings = name, axis, self._aimed_at(axis)
        write(self._block, 0, self._settings)
        self._failures.clear()
        self._restart()

    def _restart(self) -> None:
        self._memory, self._command = np.zeros((1, self._law.memory)), _STILL

    def _load_laws(self) -> None:
        """Load the machine code of every law that could be asked for, so that no swap waits."""
        for name in law_names(self._formulas):
            for axis in AXES:
                with suppress(InputError):
                    law = guarded(self.check(name, axis), {})
                    law.update(self._block, np.zeros((1, law.memory)), 0)
                    break
