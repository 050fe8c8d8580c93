"""Integrators of first and second order that turn the attitude by one rotation a step."""

from flatdisk._jit import equation
from flatdisk.mechanics.dynamics import Interval, Motion, momentum_rate, tensor_during
from flatdisk.mechanics.tensor import solve
from flatdisk.mechanics.vectors import (
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    compose,
    cross,
    dot,
    exponential,
    normalised,
    scale,
    subtract,
)

_NEWTON_STEPS = 20
_NEWTON_TOLERANCE = 1e-9  # of a correction, relative to L; the error left is about its square


@equation
def _slope(momentum: Vector, interval: Interval, fraction: float) -> Vector:
    rate = solve(tensor_during(interval, fraction), momentum)
    return momentum_rate(momentum, rate, interval.torque, interval.drag)


@equation
def _turned_at_first_rate(motion: Motion, interval: Interval) -> Quaternion:
    """R · exp(hω), with the ω of the step's start."""
    rate = solve(tensor_during(interval, 0.0), motion.momentum)
    return normalised(compose(motion.attitude, exponential(scale(interval.duration, rate))))


@equation
def lie_euler(motion: Motion, interval: Interval) -> Motion:
    """Euler's method, with the exponential map for the attitude. First order."""
    start = motion.momentum
    end = add_scaled(start, interval.duration, _slope(start, interval, 0.0))
    return Motion(_turned_at_first_rate(motion, interval), end)


@equation
def midpoint(motion: Motion, interval: Interval) -> Motion:
    """Jaulin's rule: second order in the momentum, and Lie-Euler's first order in the attitude."""
    h, start = interval.duration, motion.momentum
    middle = add_scaled(start, 0.5 * h, _slope(start, interval, 0.0))
    end = add_scaled(start, h, _slope(middle, interval, 0.5))
    return Motion(_turned_at_first_rate(motion, interval), end)


@equation
def _jacobian_times(change: Vector, middle: Vector, interval: Interval) -> Vector:
    """How `change` in the mid-step momentum L changes L - (h/2) dL/dt."""
    inertia = tensor_during(interval, 0.5)
    slope = add(
        momentum_rate(change, solve(inertia, middle), ZERO, interval.drag),
        cross(middle, solve(inertia, change)),
    )
    return add_scaled(change, -0.5 * interval.duration, slope)


@equation
def _newton_correction(start: Vector, middle: Vector, interval: Interval) -> Vector:
    wanted = add_scaled(start, 0.5 * interval.duration, _slope(middle, interval, 0.5))
    miss = subtract(wanted, middle)
    a = _jacobian_times(Vector(1.0, 0.0, 0.0), middle, interval)
    b = _jacobian_times(Vector(0.0, 1.0, 0.0), middle, interval)
    c = _jacobian_times(Vector(0.0, 0.0, 1.0), middle, interval)
    cramer = Vector(dot(miss, cross(b, c)), dot(miss, cross(c, a)), dot(miss, cross(a, b)))
    return scale(1.0 / dot(a, cross(b, c)), cramer)


@equation
def implicit_midpoint(motion: Motion, interval: Interval) -> Motion:
    """The implicit midpoint rule on R and L, solved by Newton's method. Second order.

    It keeps every quadratic invariant: R stays a rotation, and in free flight the world
    momentum and a rigid body's energy are conserved to rounding error.
    """
    start = middle = motion.momentum
    for _ in range(_NEWTON_STEPS):
        correction = _newton_correction(start, middle, interval)
        middle = add(middle, correction)
        if dot(correction, correction) <= _NEWTON_TOLERANCE**2 * dot(middle, middle):
            break
    gibbs = scale(0.5 * interval.duration, solve(tensor_during(interval, 0.5), middle))
    turn = Quaternion(1.0, gibbs.x, gibbs.y, gibbs.z)
    end = add_scaled(start, interval.duration, _slope(middle, interval, 0.5))
    return Motion(normalised(compose(motion.attitude, turn)), end)
