"""The measurement step of a Kalman filter, one scalar at a time and without allocation."""

from flatdisk._jit import equation
from flatdisk.mechanics.vectors import Floats, Vector

Array = Floats
UNIT_VECTORS = (Vector(1.0, 0.0, 0.0), Vector(0.0, 1.0, 0.0), Vector(0.0, 0.0, 1.0))


@equation
def part(values: Array, start: int) -> Vector:
    """The three numbers from `start` on."""
    return Vector(values[start], values[start + 1], values[start + 2])


@equation
def put(values: Array, start: int, vector: Vector) -> None:
    values[start], values[start + 1], values[start + 2] = vector


@equation
def project(covariance: Array, row: Array, spread: Array) -> float:
    """Fill `spread` with P·h, and return hᵀP·h, the variance of the predicted measurement.

    A `row` h that is shorter than the state is taken to end in zeros.
    """
    size = len(spread)
    for i in range(size):
        spread[i] = 0.0
    for j in range(len(row)):
        weight = row[j]
        if weight != 0.0:
            for i in range(size):
                spread[i] += weight * covariance[j, i]
    variance = 0.0
    for i in range(len(row)):
        variance += row[i] * spread[i]
    return variance


@equation
def absorb(
    state: Array, covariance: Array, spread: Array, innovation: float, variance: float
) -> None:
    """Update in place. `spread` comes from `project`; `variance` is that of the innovation."""
    weight = 1.0 / variance
    for i in range(len(state)):
        along = spread[i]
        state[i] += along * weight * innovation
        for j in range(len(state)):
            covariance[i, j] -= along * spread[j] * weight  # in this order P stays symmetric
