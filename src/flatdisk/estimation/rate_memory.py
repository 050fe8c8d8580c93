"""What the rate filter keeps from one sample to the next, and from one flight to the next."""

import math
from typing import Any

import numpy as np

from flatdisk._jit import equation, kernel
from flatdisk._jit.rows import row_of, set_row
from flatdisk.estimation.kalman import Array, put
from flatdisk.estimation.rate_model import (
    BIAS,
    DRAG,
    MOMENTS,
    MOVERS,
    PRODUCTS,
    SIZE,
    FlightModel,
    Inertia,
    corrected,
    set_prior,
)
from flatdisk.mechanics.tensor import Tensor
from flatdisk.mechanics.vectors import (
    ZERO,
    Vector,
)

_LANDING = 0.003  # of the least moment: by how much a frame may change between two flights

FILTER = np.dtype(
    [
        ("state", "f8", SIZE),
        ("covariance", "f8", (SIZE, SIZE)),
        ("prior", "f8", SIZE),  # what earlier flights and rests have shown
        ("prior_covariance", "f8", (SIZE, SIZE)),
        ("row", "f8", SIZE),
        ("spread", "f8", SIZE),
        ("moved", "f8", (3, SIZE)),
        ("transition", "f8", (3, MOVERS)),
        ("moments", "f8", 3),  # as told, at the last sample
        ("pace", "f8", 3),  # their rate of change
        ("unrest", "f8"),  # their recent relative error
        ("following", "f8"),  # 1 while the state's rate is that of the last sample
        ("age", "f8"),  # s for which it has been learning
        ("quiet", "f8"),  # s for which the sliders have stood and the spin has been steady
        ("steady", "f8", 3),  # the reading when that began
        ("moved_from", "f8", 3),  # the told moments when the sliders last moved
        ("lesson", "f8"),  # s left of _LESSON_TIME since then
        ("distrust", "f8"),  # the least misfit, once the model has proved wrong
        ("misfit", "f8"),  # how many times larger the innovations' variance is than modelled
    ]
)

Kept = Any  # one record of FILTER


@equation
def _copy(state: Array, covariance: Array, into_state: Array, into_covariance: Array) -> None:
    set_row(into_state, 0, row_of(state))
    for i in range(SIZE):
        set_row(into_covariance, i, row_of(covariance, i))


@equation
def reset_states(covariance: Array, start: int, variance: float) -> None:
    """Make three states independent of all others."""
    for i in range(start, start + 3):
        for j in range(SIZE):
            covariance[i, j] = covariance[j, i] = 0.0
        covariance[i, i] = variance


@equation
def switch_on(kept: Kept, model: FlightModel) -> None:
    set_prior(kept["prior_covariance"], model)
    forget_flight(kept)


@kernel
def forget_flight(kept: Kept) -> None:
    """Go back to what was known before it."""
    _copy(kept["prior"], kept["prior_covariance"], kept["state"], kept["covariance"])
    kept["age"], kept["following"], kept["quiet"] = 0.0, 0.0, 0.0


@equation
def keep_flight(kept: Kept, model: FlightModel) -> None:
    """Make what it has taught the prior of the next."""
    _copy(kept["state"], kept["covariance"], kept["prior"], kept["prior_covariance"])
    for i in range(MOMENTS, DRAG if model.learns else PRODUCTS):
        kept["prior_covariance"][i, i] += (_LANDING * min(model.body.frame_inertia)) ** 2
    kept["misfit"], kept["distrust"] = 1.0, 0.0
    forget_flight(kept)


@equation
def take_bias(kept: Kept, bias: Vector, deviation: float) -> None:
    """From a rest between flights, in rad/s in the body frame."""
    put(kept["prior"], BIAS, bias)
    reset_states(kept["prior_covariance"], BIAS, deviation**2)
    put(kept["state"], BIAS, bias)


@equation
def learnt_frame(kept: Kept, model: FlightModel) -> Tensor:
    """The frame's tensor in kg·m²."""
    told = Tensor(model.body.frame_inertia, model.body.frame_products)
    return corrected(kept["state"], Inertia(told, ZERO))


@equation
def frame_deviation(kept: Kept) -> Tensor:
    """The standard deviation of each number of `learnt_frame`."""
    return Tensor(_deviations(kept, MOMENTS), _deviations(kept, PRODUCTS))


@equation
def _deviations(kept: Kept, i: int) -> Vector:
    p = kept["covariance"]
    x, y, z = p[i, i], p[i + 1, i + 1], p[i + 2, i + 2]
    return Vector(math.sqrt(abs(x)), math.sqrt(abs(y)), math.sqrt(abs(z)))
