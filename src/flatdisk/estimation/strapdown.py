"""The attitude in flight, where no accelerometer reading says which way is up."""

import numpy as np

from flatdisk._jit import equation, kernel
from flatdisk.estimation.kalman import UNIT_VECTORS, Array
from flatdisk.mechanics.vectors import (
    Quaternion,
    Vector,
    add,
    add_scaled,
    compose,
    cross,
    exponential,
    normalised,
    rotate,
    scale,
    subtract,
)

_REVISION_TIME = 300.0  # s: a new bias estimate says little about the gyro longer ago than this

# The rows of the memory.
_READING, _SLOPE, _BIAS, _SWEPT = 0, 1, 2, 3


def strapdown_memory(reading: Vector, bias: Vector) -> Array:
    """The memory of a flight that starts at this gyro reading."""
    memory = np.zeros((_SWEPT + 3, 3))
    memory[_READING], memory[_BIAS] = reading, bias
    return memory


@equation
def _get(memory: Array, row: int) -> Vector:
    return Vector(memory[row, 0], memory[row, 1], memory[row, 2])


@equation
def _set(memory: Array, row: int, value: Vector) -> None:
    memory[row, 0], memory[row, 1], memory[row, 2] = value


@kernel
def advance_attitude(
    attitude: Quaternion, reading: Vector, bias: Vector, dt: float, memory: Array
) -> Quaternion:
    """Integrate up to a gyro reading, in rad/s in the body frame, with its bias still in it.

    The rate follows a parabola through the last three readings, with the coning term. When the
    bias estimate changes by δb, the whole flight so far was integrated with the wrong one: that
    put the attitude out by ∫R dt · δb, which is taken back. With dt = 0 the body does not turn.
    """
    last, old_bias = _get(memory, _READING), _get(memory, _BIAS)
    slope = scale(1.0 / dt if dt > 0.0 else 0.0, subtract(reading, last))
    start, end = subtract(last, old_bias), subtract(reading, old_bias)
    bend = subtract(cross(start, end), subtract(slope, _get(memory, _SLOPE)))
    turn = add_scaled(scale(0.5 * dt, add(start, end)), dt * dt / 12.0, bend)
    attitude = compose(attitude, exponential(turn))

    revision = Vector(0.0, 0.0, 0.0)
    for i in range(3):
        swept = scale(1.0 - dt / _REVISION_TIME, _get(memory, _SWEPT + i))
        swept = add_scaled(swept, dt, rotate(attitude, UNIT_VECTORS[i]))
        revision = add_scaled(revision, old_bias[i] - bias[i], swept)
        _set(memory, _SWEPT + i, swept)
    _set(memory, _READING, reading)
    _set(memory, _SLOPE, slope)
    _set(memory, _BIAS, bias)
    return normalised(compose(exponential(revision), attitude))
