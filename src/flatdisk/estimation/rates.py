"""The rate filter: Euler's equations find the gyro's bias and stand in for clipped samples.

It is an extended Kalman filter on the model in rate_model.py. Where the readings fit that model
worse than their noise explains, it trusts the model less, and after a knock it starts afresh.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from flatdisk._jit import equation, kernel
from flatdisk.estimation.kalman import UNIT_VECTORS, Array, absorb, part, project, put
from flatdisk.estimation.rate_model import (
    BIAS,
    MOVERS,
    RATE,
    SIZE,
    SKEW,
    Moments,
    advance,
    expected_reading,
    set_prior,
)
from flatdisk.mechanics.body import Body, Pair, inertia_at
from flatdisk.mechanics.vectors import (
    ZERO,
    Quaternion,
    Vector,
    add_scaled,
    clamp,
    divide,
    dot,
    norm,
    rotate,
    scale,
    subtract,
)


class FlightModel(NamedTuple):
    """What the filter believes about the body and its gyro."""

    body: Body  # each frame moment may be some 3% wrong
    period: float  # s between samples
    delay: float  # s by which a gyro sample is older than the slider positions given with it
    gyro_noise: float  # rad/s, standard deviation of a sample
    gyro_range: float  # rad/s on each sensor axis; infinite if it never clips
    mounting: Quaternion  # turns sensor into body


BIAS_DEVIATION = math.radians(0.5)  # rad/s, the bias's standard deviation while nothing is known
_BIAS_PROCESS_NOISE = 1e-5  # rad/s/√s
_RATE_PROCESS_NOISE = 1e-4  # rad/s/√s, from torques that the model lacks
_NOISE_FLOOR = 5e-4  # rad/s
_SLIDER_NOISE = 1e-4  # of the rate, from the resolution of the slider positions
_SLIDER_JITTER = 3e-4  # s
_MISFIT_TIME = 0.25  # s over which the innovations' size is averaged
_GATE = 25.0  # a squared, normalised innovation above this was a knock
_YOUTH = 0.5  # s in which the filter is so open that a knock spoils all it has learnt
_WILDEST_BIAS = 6.0 * BIAS_DEVIATION  # more than this is a wrong model, and no bias
_HISTORY = 64  # slider samples kept, which bounds the delay

_MEMORY = np.dtype(
    [
        ("state", "f8", SIZE),
        ("covariance", "f8", (SIZE, SIZE)),
        ("row", "f8", SIZE),
        ("spread", "f8", SIZE),
        ("transition", "f8", (3, MOVERS)),
        ("moved", "f8", (3, SIZE)),
        ("sliders", "f8", (_HISTORY, 2)),
        ("inertia", "f8", 3),  # believed, at the last sample
        ("pace", "f8", 3),  # its rate of change
        ("unrest", "f8"),  # the recent relative error of that inertia
        ("samples", "f8"),  # since the last gap
        ("age", "f8"),  # s for which it has been learning
        ("given_bias", "f8", 3),  # rad/s
        ("bias_deviation", "f8"),  # rad/s at the start; 0 stands for BIAS_DEVIATION
        ("distrust", "f8"),  # the least misfit, once the model has proved wrong
        ("misfit", "f8"),  # how many times larger the innovations' variance is than modelled
    ]
)
RATE_MEMORY = _MEMORY.itemsize // 8

_Kept = Any  # one record of _MEMORY


@equation
def is_clipped(reading: float, gyro_range: float) -> bool:
    """Whether a reading is at the end of the range, give or take the last few counts."""
    return abs(reading) >= 0.999 * gyro_range


def learnt_bias(memory: Array) -> Vector:
    """The gyro's bias in rad/s, in the body frame."""
    return Vector(*memory[BIAS:SKEW].tolist())


def learnt_bias_deviation(memory: Array) -> float:
    """The standard deviation of `learnt_bias` in its worst direction, in rad/s."""
    block = memory.view(_MEMORY)[0]["covariance"][BIAS:SKEW, BIAS:SKEW]
    return math.sqrt(max(np.linalg.eigvalsh(block)[-1], 0.0))


def begin_flight(memory: Array, bias: Vector, deviation: float) -> None:
    """Start afresh, from a bias in the body frame and its standard deviation, both in rad/s."""
    memory[:] = 0.0
    kept = memory.view(_MEMORY)[0]
    kept["given_bias"], kept["bias_deviation"] = bias, deviation


def resume_flight(memory: Array) -> None:
    """After a gap: forget the motion, and keep what was learnt of the body and the gyro."""
    memory.view(_MEMORY)[0]["samples"] = 0.0


@equation
def _delayed_sliders(kept: _Kept, sliders: Pair, delay: float) -> Pair:
    """Store the newest positions, and return those of `delay` samples ago."""
    history, now = kept["sliders"], int(kept["samples"])
    history[now % _HISTORY, 0], history[now % _HISTORY, 1] = sliders
    age = min(delay, now)
    newer = (now - int(age)) % _HISTORY
    older, weight = (newer - 1) % _HISTORY, age - int(age)
    return Pair(
        history[newer, 0] + weight * (history[older, 0] - history[newer, 0]),
        history[newer, 1] + weight * (history[older, 1] - history[newer, 1]),
    )


@equation
def _restart(kept: _Kept, reading: Vector, body: Body) -> None:
    """Take the rate from one sample, with so wide a variance that the update sets it."""
    covariance = kept["covariance"]
    if kept["age"] < _YOUTH:
        bias, deviation = part(kept["given_bias"], 0), kept["bias_deviation"] or BIAS_DEVIATION
        set_prior(kept["state"], covariance, body, bias, deviation)
        kept["age"], kept["misfit"] = 0.0, max(kept["misfit"], 1.0)
    put(kept["state"], RATE, reading)
    for i in range(3):
        for j in range(SIZE):
            covariance[i, j] = covariance[j, i] = 0.0
        covariance[i, i] = (0.1 + 0.3 * norm(reading)) ** 2


@equation
def _predict(kept: _Kept, now: Moments, drag: float, dt: float) -> None:
    covariance, transition, moved = kept["covariance"], kept["transition"], kept["moved"]
    last = Moments(part(kept["inertia"], 0), part(kept["pace"], 0))
    advance(kept["state"], last, now, drag, dt, transition)
    for i in range(3):
        project(covariance, transition[i], moved[i])
    for i in range(3):
        for j in range(3, SIZE):
            covariance[i, j] = covariance[j, i] = moved[i, j]
        for j in range(i + 1):
            total = 0.0
            for k in range(MOVERS):
                total += moved[i, k] * transition[j, k]
            covariance[i, j] = covariance[j, i] = total
        covariance[i, i] += (_RATE_PROCESS_NOISE * kept["misfit"] ** 2) ** 2 * dt
        covariance[BIAS + i, BIAS + i] += _BIAS_PROCESS_NOISE**2 * dt
    kept["age"] += dt


@equation
def _reading_variance(kept: _Kept, gyro: Vector, now: Moments, model: FlightModel) -> float:
    """The gyro's noise, and the sliders': positions that come late or seldom move in jerks."""
    pace = norm(divide(now.pace, now.inertia))
    jerk = norm(divide(subtract(now.pace, part(kept["pace"], 0)), now.inertia))
    kept["unrest"] = max(_SLIDER_JITTER * pace + model.period * jerk, 0.9 * kept["unrest"])
    sliding = _SLIDER_NOISE + kept["unrest"]
    return max(model.gyro_noise, _NOISE_FLOOR) ** 2 + sliding**2 * dot(gyro, gyro)


@equation
def _correct(kept: _Kept, gyro: Vector, now: Moments, model: FlightModel) -> bool:
    """Learn from the axes that are not clipped. False if the model does not explain them."""
    state, covariance = kept["state"], kept["covariance"]
    noise = _reading_variance(kept, gyro, now, model)
    for i in range(3):
        if is_clipped(gyro[i], model.gyro_range):
            continue
        innovation = gyro[i] - expected_reading(state, model.mounting, i, kept["row"])
        variance = project(covariance, kept["row"], kept["spread"]) + kept["misfit"] * noise
        normalised = innovation**2 / variance
        growth = (min(normalised, _GATE) - 1.0) * min(model.period / _MISFIT_TIME, 0.1) / 3.0
        kept["misfit"] = clamp(kept["misfit"] * (1.0 + growth), 1.0 + kept["distrust"], 1e4)
        if not normalised <= _GATE:
            return False
        absorb(state, covariance, kept["spread"], innovation, variance)
    if norm(subtract(part(state, BIAS), part(kept["given_bias"], 0))) > _WILDEST_BIAS:
        kept["age"], kept["distrust"] = 0.0, min(5.0 * kept["misfit"], 1e3)
        return False
    return True


@equation
def _bridged(kept: _Kept, gyro: Vector, model: FlightModel) -> Vector:
    """The reading in the body frame, with what the model expects beyond each clipped axis."""
    reading = rotate(model.mounting, gyro)
    for i in range(3):
        if is_clipped(gyro[i], model.gyro_range):
            beyond = expected_reading(kept["state"], model.mounting, i, kept["row"]) - gyro[i]
            if beyond * gyro[i] > 0.0:
                reading = add_scaled(reading, beyond, rotate(model.mounting, UNIT_VECTORS[i]))
    return reading


@kernel
def filter_rate(
    gyro: Vector, sliders: Pair, dt: float, model: FlightModel, memory: Array
) -> Vector:
    """The body rate in rad/s at the time of a raw gyro sample, taken in free flight.

    `gyro` is in the sensor frame, and dt is the time since the last sample, ignored on the first.
    `memory` holds RATE_MEMORY contiguous numbers, zero at the start. The result is the reading
    less the bias, and not the filter's smoother rate, so a poor model adds no lag.
    """
    kept = memory.view(_MEMORY)[0]
    reading = rotate(model.mounting, gyro)
    if not math.isfinite(dot(gyro, gyro) + sliders.y + sliders.z):
        kept["samples"] = 0.0
        return reading
    delay = min(model.delay / model.period, _HISTORY - 2.0)
    inertia = inertia_at(model.body, _delayed_sliders(kept, sliders, delay))
    # The first samples were taken before any slider position that is known.
    following = kept["samples"] > delay and dt > 0.0
    pace = scale(1.0 / dt, subtract(inertia, part(kept["inertia"], 0))) if following else ZERO
    now = Moments(inertia, pace)
    if following:
        _predict(kept, now, model.body.drag, dt)
    for _ in range(2):
        if not following:
            _restart(kept, reading, model.body)
        following = _correct(kept, gyro, now, model)
        if following:
            break
    put(kept["inertia"], 0, inertia)
    put(kept["pace"], 0, pace)
    kept["samples"] += 1.0
    return subtract(_bridged(kept, gyro, model), part(kept["state"], BIAS))
