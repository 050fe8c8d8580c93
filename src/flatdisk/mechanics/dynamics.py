"""Euler's equations, in the body momentum L = Iω.

The rate of change of the inertia does not appear in dL/dt, so L is the variable to integrate.
"""

from typing import NamedTuple

from flatdisk._jit import equation
from flatdisk.mechanics.tensor import Tensor
from flatdisk.mechanics.vectors import (
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    cross,
    scale,
    subtract,
)


class Motion(NamedTuple):
    attitude: Quaternion  # turns body into world
    momentum: Vector  # kg·m²/s, body frame


class Interval(NamedTuple):
    """What acts on the body during one step. The inertia changes linearly from start to end."""

    duration: float  # s
    inertia_start: Vector  # kg·m²
    inertia_end: Vector
    torque: Vector  # N·m, constant in the body frame
    drag: float  # 1/s
    products: Vector = ZERO  # kg·m², the tensor's xy, xz and yz, which the sliders do not change


@equation
def inertia_during(interval: Interval, fraction: float) -> Vector:
    """The moments at a fraction of the step, from 0 to 1."""
    change = subtract(interval.inertia_end, interval.inertia_start)
    return add_scaled(interval.inertia_start, fraction, change)


@equation
def products_of(interval: Interval) -> Vector:
    """Compiled code leaves out a field that was not given, and knows nothing of its default."""
    return (interval[5:] + (ZERO,))[0]  # noqa: RUF005


@equation
def tensor_during(interval: Interval, fraction: float) -> Tensor:
    return Tensor(inertia_during(interval, fraction), products_of(interval))


@equation
def external_torque(momentum: Vector, torque: Vector, drag: float) -> Vector:
    """M - λL."""
    return subtract(torque, scale(drag, momentum))


@equation
def momentum_rate(momentum: Vector, rate: Vector, torque: Vector, drag: float) -> Vector:
    """dL/dt = L × ω + M - λL, in the body frame."""
    return add(cross(momentum, rate), external_torque(momentum, torque, drag))
