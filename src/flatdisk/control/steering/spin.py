"""The spin as these laws see it, and where it will be a moment later."""

import math
from typing import NamedTuple

from flatdisk._jit import equation, kernel
from flatdisk.control.law import Sensed
from flatdisk.control.steering.orbit import Orbit, orbit_through
from flatdisk.mechanics.body import Body, Pair, tensor_at
from flatdisk.mechanics.dynamics import Interval, Motion
from flatdisk.mechanics.runge_kutta import runge_kutta
from flatdisk.mechanics.tensor import Principal, in_frame, nearest_axis, principal
from flatdisk.mechanics.vectors import IDENTITY, ZERO, Vector, multiply, norm, scale


class Spin(NamedTuple):
    direction: Vector  # the unit momentum along `axes`; not a number without spin
    momentum: float  # kg·m²/s, its size
    sliders: Pair  # m
    inertia: Vector  # kg·m², the principal moments
    orbit: Orbit
    axes: Principal


@kernel
def spin_of(sensed: Sensed, body: Body) -> Spin:
    axes = principal(tensor_at(body, sensed.sliders))
    inertia = axes.moments
    momentum = multiply(inertia, in_frame(axes, sensed.rate))
    size = norm(momentum)
    direction = scale(1.0 / size, momentum)
    return Spin(direction, size, sensed.sliders, inertia, orbit_through(direction, inertia), axes)


@equation
def is_spinning(spin: Spin) -> bool:
    return 0.0 < spin.momentum < math.inf


@equation
def target_of(spin: Spin, axis: Vector) -> Vector:
    """Which of the spin's principal axes a signed body axis stands for."""
    return nearest_axis(in_frame(spin.axes, axis))


@equation
def wobble_rate(spin: Spin) -> float:
    """In rad/s, how fast the momentum goes round its orbit, away from any saddle."""
    return spin.momentum * spin.orbit.frequency


@kernel
def coasted(direction: Vector, momentum: float, inertia: Vector, duration: float) -> Vector:
    """The unit momentum after `duration` s with the sliders still, in one Runge-Kutta step."""
    interval = Interval(duration * momentum, inertia, inertia, ZERO, 0.0)
    moved = runge_kutta(Motion(IDENTITY, direction), interval).momentum
    return scale(1.0 / norm(moved), moved)
