"""The constants of a free orbit: the path of L on the momentum sphere, and its pace.

They are differences of nearly equal numbers when two moments are close, or the start is near an
axis or the separatrix. So they are worked out in exact fractions and rounded once.
"""

import math
from decimal import Context
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from flatdisk.mechanics.elliptic import argument, quarter_period
from flatdisk.mechanics.inertia import checked_array, checked_moments

_WIDE = Context(prec=30)
_NEGLIGIBLE = 1e-280  # of the largest rate; a smaller one counts as 0, since k' would underflow


class JacobiMotion(NamedTuple):
    """L/|L| has the components amplitudes · (dn u, sn u, cn u) on the body axes `axes`.

    L circles the first of those axes, and the second is the intermediate one.
    """

    axes: tuple[int, int, int]
    amplitudes: tuple[float, float, float]  # signed
    peak_rates: tuple[float, float, float]  # rad/s: the same for ω
    complement: float  # k' = √(1 - m): 1 for an axisymmetric body, 0 on the separatrix
    start: float  # u at t = 0
    speed: float  # du/dt in 1/s, signed

    @property
    def period(self) -> float:
        """In s, of the body rates. It is infinite on the separatrix."""
        return 4.0 * quarter_period(self.complement) / abs(self.speed) if self.speed else math.inf

    def in_body(self, dn: ArrayLike, sn: ArrayLike, cn: ArrayLike) -> NDArray[np.float64]:
        """Put three components, given in the order of `axes`, in the order x, y, z."""
        return np.stack([dn, sn, cn], axis=-1)[..., np.argsort(self.axes)]


def checked_start(
    inertia: ArrayLike, rate: ArrayLike
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Principal moments and a body rate as arrays, or an `InputError`."""
    return checked_moments(inertia), checked_array(rate, (3,), "the rate")


def free_orbit(inertia: ArrayLike, rate: ArrayLike) -> JacobiMotion | None:
    """The orbit through a body rate in rad/s, or None if that rate never changes."""
    moments, rates = _exact_start(inertia, rate)
    if len({moment for moment, spin in zip(moments, rates, strict=True) if spin}) <= 1:
        return None
    momentum = [moment * spin for moment, spin in zip(moments, rates, strict=True)]

    def gap(i: int, j: int) -> Fraction:
        return 1 / moments[i] - 1 / moments[j]

    def excess(j: int) -> Fraction:
        """2E - |L|²/I_j: how far the energy is above that of a spin about axis j."""
        return sum((momentum[i] ** 2 * gap(i, j) for i in range(3)), Fraction())

    least, b, greatest = sorted(range(3), key=lambda i: moments[i])
    a, c = (least, greatest) if excess(b) > 0 else (greatest, least)
    peaks = {a: excess(c) / gap(a, c), b: excess(a) / gap(b, a), c: excess(a) / gap(c, a)}  # of L²
    signs = {a: _sign(momentum[a]), b: 1, c: _sign(momentum[c])}
    total = sum(component**2 for component in momentum)
    dn, sn, cn = (_root(momentum[i] ** 2 / peaks[i]) for i in (a, b, c))
    handedness = 1 if (b - a) % 3 == 1 else -1

    def signed_peaks(squared_units: list[Fraction]) -> tuple[float, float, float]:
        first, second, third = (signs[i] * _root(peaks[i] / squared_units[i]) for i in (a, b, c))
        return first, second, third

    return JacobiMotion(
        axes=(a, b, c),
        amplitudes=signed_peaks([Fraction(total)] * 3),
        peak_rates=signed_peaks([moment**2 for moment in moments]),
        complement=_root(excess(b) / gap(a, b) / peaks[a]),
        start=argument(_sign(momentum[b]) * sn, cn, dn),
        speed=handedness * signs[a] * signs[c] * _sign(gap(a, c)) * _root(gap(a, b) * excess(c)),
    )


def _exact_start(inertia: ArrayLike, rate: ArrayLike) -> tuple[list[Fraction], list[Fraction]]:
    moments, rates = ([Fraction(x) for x in array] for array in checked_start(inertia, rate))
    floor = Fraction(_NEGLIGIBLE) * max(map(abs, rates))
    return moments, [spin if abs(spin) > floor else Fraction() for spin in rates]


def _sign(value: Fraction) -> int:
    return -1 if value < 0 else 1


def _root(value: Fraction) -> float:
    """The square root, also of a fraction that a float could not hold."""
    return float(_WIDE.divide(value.numerator, value.denominator).sqrt(_WIDE))
