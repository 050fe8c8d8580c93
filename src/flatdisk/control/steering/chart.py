"""A grid on the momentum sphere, fine where a transfer is decided.

It is a Mercator map with the target at its pole, so its cells shrink with the distance to the
target. Half a turn about the target changes nothing, so the columns cover half the longitudes.
Each body axis is stretched by the frequency of small motions about it, which gives the lobes of
the separatrix the same shape on every body.
"""

import math
from typing import NamedTuple

from flatdisk._jit import equation, kernel
from flatdisk.mechanics.vectors import Vector, add_scaled, clamp, divide, dot, multiply, norm, scale

ROWS, COLUMNS = 80, 48

# Rows are even in asinh of the Mercator height, from 2° off the opposite pole to 0.1° off the pole.
_BOTTOM = math.asinh(math.log(math.tan(math.radians(2.0) / 2.0)))
_TOP = math.asinh(-math.log(math.tan(math.radians(0.1) / 2.0)))
_ROW_HEIGHT = (_TOP - _BOTTOM) / (ROWS - 1)
_COLUMN_WIDTH = math.pi / COLUMNS
_RESOLVED = math.radians(4.0)  # the least angle from another axis that the grid can tell


class Chart(NamedTuple):
    pole: Vector  # the signed unit target axis
    stretch: Vector


class Place(NamedTuple):
    row: float  # from 0, opposite the target, to ROWS - 1
    column: float  # from 0 to COLUMNS, which is 0 again


@equation
def _meridians(chart: Chart) -> tuple[Vector, Vector]:
    x, y, z = chart.pole
    return Vector(z, x, y), Vector(y, z, x)


@kernel
def direction_at(chart: Chart, place: Place) -> Vector:
    """The unit momentum at a place."""
    first, second = _meridians(chart)
    height = math.sinh(_BOTTOM + place.row * _ROW_HEIGHT)
    longitude = (place.column + 0.5) * _COLUMN_WIDTH  # no node on an axis, where nothing moves
    around = add_scaled(scale(math.cos(longitude), first), math.sin(longitude), second)
    momentum = divide(add_scaled(around, math.sinh(height), chart.pole), chart.stretch)
    return scale(1.0 / norm(momentum), momentum)


@equation
def _asinh(x: float) -> float:
    """In half the time of the library's, which takes care over digits that a grid cannot use."""
    return math.copysign(math.log(abs(x) + math.sqrt(x * x + 1.0)), x)


@kernel
def place_of(chart: Chart, direction: Vector) -> Place:
    """The inverse of `direction_at`. Beyond the first or last row, the nearest place."""
    first, second = _meridians(chart)
    stretched = multiply(direction, chart.stretch)
    a, b = dot(stretched, first), dot(stretched, second)
    height = _asinh(dot(stretched, chart.pole) / math.sqrt(a * a + b * b))
    row = (_asinh(height) - _BOTTOM) / _ROW_HEIGHT
    column = (math.atan(b / a) if a or b else 0.0) / _COLUMN_WIDTH - 0.5
    return Place(clamp(row, 0.0, ROWS - 1.0), column + COLUMNS if column < 0.0 else column)


@equation
def nearest_axis(chart: Chart, direction: Vector) -> tuple[Vector, float]:
    """The signed body axis nearest to a direction on the chart, and the tangent of the angle."""
    x, y, z = multiply(direction, chart.stretch)
    if abs(x) >= max(abs(y), abs(z)):
        return Vector(math.copysign(1.0, x), 0.0, 0.0), math.hypot(y, z) / abs(x)
    if abs(y) >= abs(z):
        return Vector(0.0, math.copysign(1.0, y), 0.0), math.hypot(x, z) / abs(y)
    return Vector(0.0, 0.0, math.copysign(1.0, z)), math.hypot(x, y) / abs(z)


@equation
def magnified(chart: Chart, direction: Vector) -> Vector:
    """The direction, moved out from any axis but the target that is too near for the grid.

    The motion near an axis is linear, so the way to leave it is the same at every distance.
    """
    axis, offset = nearest_axis(chart, direction)
    if dot(axis, chart.pole) > 0.0 or not 0.0 < offset < _RESOLVED:
        return direction
    along = scale(dot(axis, direction), axis)
    moved = add_scaled(along, _RESOLVED / offset, add_scaled(direction, -1.0, along))
    return scale(1.0 / norm(moved), moved)
