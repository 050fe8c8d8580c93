"""The rate filter's state, how it moves, what the gyro reads of it, and the derivatives of both.

Beside the rate and the bias, the state holds whatever would otherwise be mistaken for a bias:
errors in the frame's moments, in the drag, in the delay between gyro and sliders, in the IMU's
mounting, and in the gain of each of the gyro's axes.
"""

from typing import NamedTuple

from flatdisk._jit import equation
from flatdisk.estimation.kalman import UNIT_VECTORS, Array, part, put
from flatdisk.mechanics.body import Body
from flatdisk.mechanics.dynamics import Interval, Motion
from flatdisk.mechanics.munthe_kaas import munthe_kaas
from flatdisk.mechanics.vectors import (
    IDENTITY,
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    cross,
    divide,
    dot,
    multiply,
    rotate,
    scale,
    subtract,
)

# Where each part of the state starts.
RATE, INERTIA, DRAG, LAG, BIAS, SKEW, GAIN, SIZE = 0, 3, 6, 7, 8, 11, 14, 17
MOVERS = BIAS  # the states before this one act on the rate

# Standard deviations before a flight.
_INERTIA_DEVIATION = 0.05  # of each moment
_DRAG_DEVIATION = 0.02  # 1/s, beside half of the drag itself
_LAG_DEVIATION = 0.005  # s
_SKEW_DEVIATION = 0.01  # rad
_GAIN_DEVIATION = 0.005


class Moments(NamedTuple):
    """The believed inertia at one sample."""

    inertia: Vector  # kg·m²
    pace: Vector  # kg·m²/s


@equation
def set_prior(state: Array, covariance: Array, body: Body, bias: Vector, deviation: float) -> None:
    """What is known before a flight, but for the rate. `deviation` is that of the bias."""
    for i in range(SIZE):
        state[i] = 0.0
        for j in range(SIZE):
            covariance[i, j] = 0.0
    put(state, BIAS, bias)
    for i in range(3):
        covariance[INERTIA + i, INERTIA + i] = (_INERTIA_DEVIATION * body.frame_inertia[i]) ** 2
        covariance[BIAS + i, BIAS + i] = deviation**2
        covariance[SKEW + i, SKEW + i] = _SKEW_DEVIATION**2
        covariance[GAIN + i, GAIN + i] = _GAIN_DEVIATION**2
    covariance[DRAG, DRAG] = (_DRAG_DEVIATION + 0.5 * body.drag) ** 2
    covariance[LAG, LAG] = _LAG_DEVIATION**2


@equation
def _corrected(state: Array, believed: Moments) -> Vector:
    return add_scaled(add(believed.inertia, part(state, INERTIA)), -state[LAG], believed.pace)


@equation
def _inertia_by(index: int, believed: Moments) -> Vector:
    """The derivative of the corrected moments by one state."""
    if index == LAG:
        return scale(-1.0, believed.pace)
    return UNIT_VECTORS[index - INERTIA] if INERTIA <= index < DRAG else ZERO


@equation
def _nudged(momentum: Vector, inertia: Vector, d_momentum: Vector, d_inertia: Vector) -> Vector:
    """How L × ω changes with small changes of L and I."""
    rate = divide(momentum, inertia)
    d_rate = divide(subtract(d_momentum, multiply(rate, d_inertia)), inertia)
    return add(cross(d_momentum, rate), cross(momentum, d_rate))


@equation
def advance(
    state: Array, last: Moments, now: Moments, drag: float, dt: float, transition: Array
) -> None:
    """Move the rate on by Euler's equations, which keep the momentum's size but for the drag.

    Fills `transition` with the new rate's derivative by each mover, to second order in dt.
    """
    start, end, old_rate = _corrected(state, last), _corrected(state, now), part(state, RATE)
    before = multiply(start, old_rate)
    interval = Interval(dt, start, end, ZERO, drag + state[DRAG])
    after = munthe_kaas(Motion(IDENTITY, before), interval).momentum
    rate = divide(after, end)
    put(state, RATE, rate)

    momentum, inertia = scale(0.5, add(before, after)), scale(0.5, add(start, end))
    for j in range(MOVERS):
        d_start, d_end = _inertia_by(j, last), _inertia_by(j, now)
        d_old = UNIT_VECTORS[j] if j < INERTIA else ZERO
        d_before = add(multiply(start, d_old), multiply(d_start, old_rate))
        slope = _nudged(momentum, inertia, d_before, scale(0.5, add(d_start, d_end)))
        slope = add_scaled(slope, -interval.drag, d_before)
        if j == DRAG:
            slope = scale(-1.0, momentum)
        slope = add_scaled(slope, 0.5 * dt, _nudged(momentum, inertia, slope, ZERO))
        d_rate = divide(subtract(add_scaled(d_before, dt, slope), multiply(rate, d_end)), end)
        transition[0, j], transition[1, j], transition[2, j] = d_rate


@equation
def expected_reading(state: Array, mounting: Quaternion, index: int, row: Array) -> float:
    """What one of the gyro's axes should read. Fills `row` with its derivative by each state."""
    own, rate = UNIT_VECTORS[index], part(state, RATE)
    axis, gain = rotate(mounting, own), 1.0 + state[GAIN + index]
    skewed = add(axis, cross(axis, part(state, SKEW)))
    put(row, RATE, scale(gain, skewed))
    put(row, BIAS, axis)
    put(row, SKEW, scale(gain, cross(rate, axis)))
    put(row, GAIN, scale(dot(skewed, rate), own))
    return gain * dot(skewed, rate) + dot(axis, part(state, BIAS))
