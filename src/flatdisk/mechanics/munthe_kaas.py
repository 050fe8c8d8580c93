"""Fourth-order Runge-Kutta-Munthe-Kaas, with the Cayley map for coordinates on SO(3).

Within a step the attitude is q₀ ⊗ (1, g), normalised, and the momentum is carried in the frame
that the body had at the start of the step. Only external torque changes it there, so in free
flight the world momentum is conserved to rounding error whatever the step. The Cayley map needs
no sine, which lets the step vectorise.
"""

from typing import NamedTuple

from flatdisk._jit import equation
from flatdisk.mechanics.body import rate_of
from flatdisk.mechanics.dynamics import (
    Interval,
    Motion,
    external_torque,
    products_of,
    tensor_during,
)
from flatdisk.mechanics.tensor import Tensor
from flatdisk.mechanics.vectors import (
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    compose,
    cross,
    dot,
    normalised,
    scale,
    subtract,
)


class _Slope(NamedTuple):
    gibbs: Vector  # twice dg/dt
    momentum: Vector  # dL/dt in the frame of the step's start


@equation
def _into_body(gibbs: Vector, a: Vector, exact: bool) -> Vector:
    """A vector of the step's starting frame, seen from the body after it turned by `gibbs`.

    A stage can do without the division: the series errs in the fifth order of the turn.
    """
    swept, size = cross(a, gibbs), dot(gibbs, gibbs)
    factor = 2.0 / (1.0 + size) if exact else 2.0 - 2.0 * size
    return add_scaled(a, factor, subtract(swept, cross(gibbs, swept)))


@equation
def _slope(
    gibbs: Vector, carried: Vector, inertia: Tensor, interval: Interval, free: bool
) -> _Slope:
    rate = rate_of(inertia, _into_body(gibbs, carried, False))
    turning = add_scaled(add(rate, cross(gibbs, rate)), dot(gibbs, rate), gibbs)
    if free:
        return _Slope(turning, ZERO)
    torque = _into_body(scale(-1.0, gibbs), interval.torque, False)
    return _Slope(turning, external_torque(carried, torque, interval.drag))


@equation
def _stage(
    start: Vector, h: float, last: _Slope, inertia: Tensor, interval: Interval, free: bool
) -> _Slope:
    carried = start if free else add_scaled(start, h, last.momentum)
    return _slope(scale(0.5 * h, last.gibbs), carried, inertia, interval, free)


@equation
def _weighted(k1: Vector, k2: Vector, k3: Vector, k4: Vector) -> Vector:
    return add_scaled(add(k1, k4), 2.0, add(k2, k3))


@equation
def _step(motion: Motion, interval: Interval, free: bool) -> Motion:
    h, start = interval.duration, motion.momentum
    middle = tensor_during(interval, 0.5)
    end = Tensor(interval.inertia_end, products_of(interval))
    k1 = _Slope(
        rate_of(Tensor(interval.inertia_start, products_of(interval)), start),
        external_torque(start, interval.torque, interval.drag),
    )
    k2 = _stage(start, 0.5 * h, k1, middle, interval, free)
    k3 = _stage(start, 0.5 * h, k2, middle, interval, free)
    k4 = _stage(start, h, k3, end, interval, free)
    gibbs = scale(h * (1.0 / 12.0), _weighted(k1.gibbs, k2.gibbs, k3.gibbs, k4.gibbs))
    if not free:
        gained = _weighted(k1.momentum, k2.momentum, k3.momentum, k4.momentum)
        start = add_scaled(start, h * (1.0 / 6.0), gained)
    turn = Quaternion(1.0, gibbs.x, gibbs.y, gibbs.z)
    return Motion(normalised(compose(motion.attitude, turn)), _into_body(gibbs, start, True))


@equation
def munthe_kaas(motion: Motion, interval: Interval) -> Motion:
    """Advance by one step."""
    return _step(motion, interval, False)


@equation
def munthe_kaas_free(motion: Motion, interval: Interval) -> Motion:
    """The same step, without the work for torque and drag, where both are zero."""
    return _step(motion, interval, True)
