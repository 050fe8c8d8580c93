"""The exact motion of a rigid body without torque: its rates and its attitude.

The rates are Jacobi's elliptic functions. They fix the direction of L in the body, which leaves
one angle of the attitude: the precession about L, an elliptic integral of the third kind.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flatdisk.errors import InputError
from flatdisk.mechanics.elliptic import Jacobi, jacobi, quarter_period, third_kind
from flatdisk.mechanics.inertia import checked_array
from flatdisk.mechanics.orbit import JacobiMotion, checked_start, free_orbit
from flatdisk.mechanics.vectors import IDENTITY, Quaternion, compose, conjugate


class FreeMotion:
    """The motion from a body rate in rad/s and an attitude (w, x, y, z; body to world) at t = 0.

    `inertia` holds the principal moments in any order. Times are in s, of either sign and any
    shape. The cost and the accuracy of a sample do not depend on the samples between.
    """

    def __init__(self, inertia: ArrayLike, rate: ArrayLike, attitude: ArrayLike = IDENTITY) -> None:
        self._inertia, self._rate = checked_start(inertia, rate)
        quaternion = checked_array(attitude, (4,), "the attitude")
        if not quaternion.any():
            raise InputError("the attitude must be a quaternion other than zero")
        self._attitude = Quaternion(*quaternion / math.hypot(*quaternion))
        self.orbit = free_orbit(self._inertia, self._rate)

    @property
    def kind(self) -> str:
        """`rest`, `steady` (a constant rate), `axisymmetric`, `separatrix` or `asymmetric`."""
        if self.orbit is None:
            return "steady" if self._rate.any() else "rest"
        if len(set(self._inertia)) == 2:
            return "axisymmetric"
        return "asymmetric" if self.orbit.complement > 0.0 else "separatrix"

    @property
    def period(self) -> float:
        """In s, of the body rates. Infinite if they are constant, and on the separatrix."""
        return self.orbit.period if self.orbit else math.inf

    @property
    def flip_interval(self) -> float:
        """The time in s between flips, where the rate about the intermediate axis changes sign.

        Infinite if there is no such axis, or it does not flip again and again.
        """
        return 0.5 * self.period if self.kind == "asymmetric" else math.inf

    @property
    def first_flip(self) -> float:
        """The time in s of the first flip from t = 0 on. Infinite if there is none."""
        orbit = self.orbit
        if orbit is None or self.kind == "axisymmetric" or orbit.speed == 0.0:
            return math.inf
        ahead = -math.copysign(1.0, orbit.speed) * orbit.start
        if ahead < 0.0:
            ahead += 2.0 * quarter_period(orbit.complement)
        return abs(ahead / orbit.speed)

    def rate(self, times: ArrayLike) -> NDArray[np.float64]:
        """ω in the body frame, in rad/s, with the shape (*times.shape, 3)."""
        t = np.asarray(times, dtype=np.float64)
        if self.orbit is None:
            return np.tile(self._rate, (*t.shape, 1))
        at, (first, second, third) = _functions(self.orbit, t), self.orbit.peak_rates
        return self.orbit.in_body(first * at.dn, second * at.sn, third * at.cn)

    def attitude(self, times: ArrayLike) -> NDArray[np.float64]:
        """The quaternion, with the shape (*times.shape, 4). Its sign never jumps."""
        t = np.asarray(times, dtype=np.float64)
        if self.orbit is None:
            speed = math.hypot(*self._rate)
            turn = _about(self._rate / (speed or 1.0), speed * t)
        else:
            start = self._into_momentum_frame(self.orbit, np.zeros(()))
            turn = compose(conjugate(start), self._into_momentum_frame(self.orbit, t))
        return np.stack(compose(self._attitude, turn), axis=-1)

    def _into_momentum_frame(self, orbit: JacobiMotion, t: NDArray[np.float64]) -> Quaternion:
        """The attitude in a fixed frame whose pole is L, from three Euler angles.

        The body's pole can be the axis of dn or that of cn. The characteristics n of the two
        integrals multiply to m, so one is within [-1, 0]. That one is free of cancellation.
        """
        at, (a, b, c) = _functions(orbit, t), orbit.axes
        on_a, on_b, on_c = orbit.amplitudes
        i_a, i_b, i_c = self._inertia[[a, b, c]]
        direction = orbit.in_body(on_a * at.dn, on_b * at.sn, on_c * at.cn)
        n = (i_c - i_b) / (i_a - i_b) * (i_a / i_c)
        if abs(n * on_a**2) <= on_c**2:
            pole, first, peak = a, c, orbit.peak_rates[2]
            sn, cn = at.parity * at.sn, at.parity * at.cn
            azimuth = np.arctan2(math.sqrt(1.0 - n) * sn, cn) + math.pi * at.half_periods
        else:
            pole, first, peak, n = c, a, orbit.peak_rates[0], -((on_c / on_a) ** 2)
            azimuth = np.arctan2(on_b * at.sn, abs(on_a) * at.dn)
        east = np.eye(3)[b]
        north = np.cross(math.copysign(1.0, peak) * np.eye(3)[first], east)
        tilt = np.arctan2(np.hypot(direction[..., first], direction[..., b]), direction @ north)

        # The precession rate is |L|/I_first · (1 + n · contrast · sn²/(1 - n sn²)).
        inertia = self._inertia
        pace = math.hypot(*inertia / inertia[first] * self._rate)
        contrast = (inertia[pole] - inertia[first]) / inertia[pole]
        precession = pace * t
        if n != 0.0 and orbit.speed != 0.0:
            wobble = third_kind(at, n, orbit.complement)
            precession = precession + pace / orbit.speed * n * contrast * wobble
        lean = compose(_about(east, -tilt), _about(north, -azimuth))
        return compose(_about(north, precession), lean)


def _functions(orbit: JacobiMotion, t: NDArray[np.float64]) -> Jacobi:
    return jacobi(orbit.start + orbit.speed * t, orbit.complement)


def _about(axis: NDArray[np.float64], angles: Any) -> Quaternion:
    """Turns about a unit axis, as one quaternion whose fields are arrays."""
    return Quaternion(np.cos(0.5 * angles), *np.multiply.outer(axis, np.sin(0.5 * angles)))
