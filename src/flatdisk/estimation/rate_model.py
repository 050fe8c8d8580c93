"""The rate filter's state, how it moves, what the gyro reads of it, and the derivatives of both.

Beside the rate and the bias, the state holds the error of the frame's tensor, and whatever would
otherwise be mistaken for one of those: errors in the drag, in the delay between gyro and sliders,
in the IMU's mounting, and in the gain of each of the gyro's axes.
"""

import math
from typing import NamedTuple

from flatdisk._jit import equation
from flatdisk._jit.rows import set_row, unit_row
from flatdisk.estimation.kalman import UNIT_VECTORS, Array, part, put
from flatdisk.mechanics.body import Body
from flatdisk.mechanics.dynamics import momentum_rate
from flatdisk.mechanics.tensor import Tensor, apply, inverted
from flatdisk.mechanics.vectors import (
    IDENTITY,
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    cross,
    dot,
    rotate,
    scale,
    subtract,
)

# Where each part of the state starts.
RATE, MOMENTS, PRODUCTS, DRAG, LAG, BIAS, SKEW, GAIN, SIZE = 0, 3, 6, 9, 10, 11, 14, 17, 20
MOVERS = BIAS  # the states before this one act on the rate

# Standard deviations before the first flight.
BIAS_DEVIATION = math.radians(0.5)  # rad/s
_MOMENT_DEVIATION = 0.05  # of each moment of a frame that was measured
_DRAWN_MOMENT_DEVIATION = 0.15  # and of one that is to be learnt
_DRAWN_PRODUCT_DEVIATION = 0.08  # of the least moment
_DRAG_DEVIATION = 0.02  # 1/s, beside half of the drag itself
_LAG_DEVIATION = 0.005  # s
_SKEW_DEVIATION = 0.01  # rad
_GAIN_DEVIATION = 0.005


class FlightModel(NamedTuple):
    """What the estimator is told of the body and its IMU."""

    body: Body
    period: float  # s between samples
    delay: float  # s by which a gyro sample is older than the slider positions given with it
    gyro_noise: float  # rad/s, standard deviation of a sample
    gyro_range: float  # rad/s on each sensor axis; infinite if it never clips
    mounting: Quaternion = IDENTITY  # turns sensor into body
    offset: Vector = ZERO  # m, the IMU's rough position in the body frame
    release_time: float = math.inf  # s of readings that fit `offset`, after which flight begins
    learns: float = 0.0  # 1 if the frame is known only as drawn, else 0


class Inertia(NamedTuple):
    """The inertia that the estimator was told, at one sample."""

    tensor: Tensor  # kg·m²
    pace: Vector  # kg·m²/s, of its moments


@equation
def set_prior(covariance: Array, model: FlightModel) -> None:
    """What is known before the first flight, but for the rate. `covariance` holds zeros."""
    frame = model.body.frame_inertia
    moment = _DRAWN_MOMENT_DEVIATION if model.learns else _MOMENT_DEVIATION
    product = model.learns * _DRAWN_PRODUCT_DEVIATION * min(frame)
    for i in range(3):
        covariance[MOMENTS + i, MOMENTS + i] = (moment * frame[i]) ** 2
        covariance[PRODUCTS + i, PRODUCTS + i] = product**2
        covariance[BIAS + i, BIAS + i] = BIAS_DEVIATION**2
        covariance[SKEW + i, SKEW + i] = _SKEW_DEVIATION**2
        covariance[GAIN + i, GAIN + i] = _GAIN_DEVIATION**2
    covariance[DRAG, DRAG] = (_DRAG_DEVIATION + 0.5 * model.body.drag) ** 2
    covariance[LAG, LAG] = _LAG_DEVIATION**2


@equation
def corrected(state: Array, told: Inertia) -> Tensor:
    moments = add_scaled(add(told.tensor.moments, part(state, MOMENTS)), -state[LAG], told.pace)
    return Tensor(moments, add(told.tensor.products, part(state, PRODUCTS)))


@equation
def _seeds(transition: Array, start: int) -> Vector:
    """The derivatives of three states by every mover: each component is a row."""
    x, y = unit_row(transition, start), unit_row(transition, start + 1)
    return Vector(x, y, unit_row(transition, start + 2))


@equation
def _momentum_by(transition: Array, rate: Vector, pace: Vector) -> Vector:
    """The derivatives of Iω by every mover, at a fixed rate."""
    moments = subtract(_seeds(transition, MOMENTS), scale(unit_row(transition, LAG), pace))
    return apply(Tensor(moments, _seeds(transition, PRODUCTS)), rate)


@equation
def _slope(momentum: Vector, mobility: Tensor, drag: float) -> Vector:
    return momentum_rate(momentum, apply(mobility, momentum), ZERO, drag)


@equation
def advance(
    state: Array, last: Inertia, now: Inertia, drag: float, dt: float, transition: Array
) -> None:
    """Move the rate on by Euler's equations, in one Runge-Kutta step.

    Fills `transition` with the new rate's derivative by each mover, to second order in dt.
    """
    start, end, old_rate = corrected(state, last), corrected(state, now), part(state, RATE)
    middle = inverted(Tensor(scale(0.5, add(start.moments, end.moments)), end.products))
    final, drag, before = inverted(end), drag + state[DRAG], apply(start, old_rate)
    k1 = momentum_rate(before, old_rate, ZERO, drag)
    k2 = _slope(add_scaled(before, 0.5 * dt, k1), middle, drag)
    momentum = add_scaled(before, 0.5 * dt, k2)
    k3 = _slope(momentum, middle, drag)
    k4 = _slope(add_scaled(before, dt, k3), final, drag)
    rate = apply(final, add_scaled(before, dt / 6.0, add_scaled(add(k1, k4), 2.0, add(k2, k3))))
    put(state, RATE, rate)

    mid_rate, mid_pace = apply(middle, momentum), scale(0.5, add(last.pace, now.pace))
    d_before = apply(start, _seeds(transition, RATE))  # each d_ is by all movers at once
    d_before = add(d_before, _momentum_by(transition, old_rate, last.pace))
    d_rate = apply(middle, subtract(d_before, _momentum_by(transition, mid_rate, mid_pace)))
    slope = add(add_scaled(cross(d_before, mid_rate), -drag, d_before), cross(momentum, d_rate))
    slope = subtract(slope, scale(unit_row(transition, DRAG), momentum))
    bend = add(cross(slope, mid_rate), cross(momentum, apply(middle, slope)))
    d_after = add_scaled(d_before, dt, add_scaled(slope, 0.5 * dt, bend))
    d_rate = apply(final, subtract(d_after, _momentum_by(transition, rate, now.pace)))
    for i in range(3):
        set_row(transition, i, d_rate[i])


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
