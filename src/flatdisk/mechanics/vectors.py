"""Three-vectors and quaternions as named tuples, which kernels keep in registers."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flatdisk._jit import equation
from flatdisk.errors import InputError

Floats = NDArray[np.float64]


class Vector(NamedTuple):
    x: float
    y: float
    z: float


class Quaternion(NamedTuple):
    w: float
    x: float
    y: float
    z: float


ZERO = Vector(0.0, 0.0, 0.0)
IDENTITY = Quaternion(1.0, 0.0, 0.0, 0.0)


def vector(values: Iterable[float]) -> Vector:
    """A Vector of plain floats from any three numbers."""
    return Vector(*map(float, values))


def numbers(name: str, values: Iterable[float], count: int) -> list[float]:
    """An argument of a user's as so many floats, or an InputError that names it."""
    try:
        found = [] if isinstance(values, str) else list(map(float, values))
    except (TypeError, ValueError):
        found = []
    if len(found) != count:
        raise InputError(f"{name} must be {count} numbers, not {values!r}")
    return found


@equation
def add(a: Vector, b: Vector) -> Vector:
    return Vector(a.x + b.x, a.y + b.y, a.z + b.z)


@equation
def subtract(a: Vector, b: Vector) -> Vector:
    return Vector(a.x - b.x, a.y - b.y, a.z - b.z)


@equation
def scale(factor: float, a: Vector) -> Vector:
    return Vector(factor * a.x, factor * a.y, factor * a.z)


@equation
def add_scaled(a: Vector, factor: float, b: Vector) -> Vector:
    """a + factor · b."""
    return Vector(a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z)


@equation
def multiply(a: Vector, b: Vector) -> Vector:
    """Component by component, as a diagonal inertia acts on a rate."""
    return Vector(a.x * b.x, a.y * b.y, a.z * b.z)


@equation
def divide(a: Vector, b: Vector) -> Vector:
    """Component by component."""
    return Vector(a.x / b.x, a.y / b.y, a.z / b.z)


@equation
def dot(a: Vector, b: Vector) -> float:
    return a.x * b.x + a.y * b.y + a.z * b.z


@equation
def cross(a: Vector, b: Vector) -> Vector:
    return Vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@equation
def norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@equation
def angle_between(a: Vector, b: Vector) -> float:
    """In radians, accurate near 0 and π too."""
    return math.atan2(norm(cross(a, b)), dot(a, b))


@equation
def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else (high if value > high else value)


@equation
def compose(p: Quaternion, q: Quaternion) -> Quaternion:
    """The Hamilton product p ⊗ q."""
    return Quaternion(
        p.w * q.w - p.x * q.x - p.y * q.y - p.z * q.z,
        p.w * q.x + p.x * q.w + p.y * q.z - p.z * q.y,
        p.w * q.y - p.x * q.z + p.y * q.w + p.z * q.x,
        p.w * q.z + p.x * q.y - p.y * q.x + p.z * q.w,
    )


@equation
def conjugate(q: Quaternion) -> Quaternion:
    return Quaternion(q.w, -q.x, -q.y, -q.z)


@equation
def normalised(q: Quaternion) -> Quaternion:
    factor = 1.0 / math.sqrt(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z)
    return Quaternion(factor * q.w, factor * q.x, factor * q.y, factor * q.z)


@equation
def rotate(q: Quaternion, a: Vector) -> Vector:
    """Turn a vector by a unit quaternion: from body to world, if q is an attitude."""
    axis = Vector(q.x, q.y, q.z)
    return add_scaled(a, 2.0, cross(axis, add_scaled(cross(axis, a), q.w, a)))


@equation
def exponential(turn: Vector) -> Quaternion:
    """The unit quaternion of a rotation vector, in radians."""
    angle = norm(turn)
    factor = math.sin(0.5 * angle) / angle if angle > 0.0 else 0.5
    return Quaternion(math.cos(0.5 * angle), factor * turn.x, factor * turn.y, factor * turn.z)
