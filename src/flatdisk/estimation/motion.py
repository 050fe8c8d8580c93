"""All of the estimate that the controller needs: the rate, what touches the body, and its frame.

It is one kernel, so that the `estimator` node and the compiled loop cannot disagree. The attitude
is worked out from its results, and does not feed back.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from flatdisk._jit import equation, kernel, specialised_kernel
from flatdisk._jit.lanes import Block, read, record_in
from flatdisk.estimation.flight import DETECTOR, FLYING, UNKNOWN, judge_flight
from flatdisk.estimation.kalman import Array, part, put
from flatdisk.estimation.rate_memory import (
    FILTER,
    forget_flight,
    frame_deviation,
    keep_flight,
    learnt_frame,
    switch_on,
    take_bias,
)
from flatdisk.estimation.rate_model import BIAS, FlightModel
from flatdisk.estimation.rates import GyroSample, filter_rate, is_clipped
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.tensor import Tensor
from flatdisk.mechanics.vectors import Vector, add_scaled, norm, rotate, subtract

_REST_TIME = 0.5  # s of steady readings, whose mean is the bias
_REST_RATE = math.radians(3.0)  # rad/s; a steady reading above this is a turn
_REST_SCATTER = math.radians(1.0)  # rad/s, beside the noise
_REST_DEVIATION = math.radians(0.1)  # rad/s, of a bias found so
_NOTICEABLE = 0.05  # rad/s; a reading that has just changed by this much cannot stand still
_MOST_REPEATS = 4
_JITTER_TIME = 1.0  # s for which a repeat makes the times of the samples uncertain

_OWN = np.dtype(
    [
        ("stored", "f8"),  # slider positions since the last gap
        ("contact", "f8"),
        ("started", "f8"),
        ("gyro", "f8", 3),  # the last reading, in the sensor frame
        ("change", "f8"),  # rad/s, by which the last fresh one differed
        ("repeats", "f8"),  # of it, in a row
        ("skipped", "f8"),  # s that they covered
        ("repeating", "f8"),  # s left of _JITTER_TIME
        ("mean", "f8", 3),  # of the readings at rest, in the body frame
        ("rested", "f8"),  # s
    ]
)
# The filter comes first, where its rows are aligned.
_AT_OWN = FILTER.itemsize // 8
_DETECTOR = _AT_OWN + _OWN.itemsize // 8
_HISTORY = _DETECTOR + DETECTOR.itemsize // 8

MotionUpdate = Callable[[Block, int, float, Vector, Vector, Pair, Array], tuple[Vector, int]]
"""(block with the FlightModel, lane, dt, gyro, specific force, sliders, memory): the rate in the
body frame, and the contact. The sample is in the sensor frame. dt is 0 first and after a gap."""


def motion_memory(delay_steps: int) -> int:
    """How many numbers the estimate keeps. They are zero at the start."""
    return _HISTORY + 2 * (delay_steps + 2)


@equation
def filter_in(memory: Array) -> Any:
    return record_in(memory, FILTER)


@kernel
def frame_and_deviation(block: Block, lane: int, memory: Array) -> tuple[Tensor, Tensor]:
    """The frame's tensor as learnt so far, and the standard deviation of each of its numbers."""
    kept = filter_in(memory)
    return learnt_frame(kept, read(block, FlightModel, lane)), frame_deviation(kept)


def gyro_bias(memory: Array) -> Vector:
    """In rad/s, in the body frame."""
    return Vector(*memory[BIAS : BIAS + 3].tolist())


def gyro_bias_deviation(memory: Array) -> float:
    """In its worst direction, in rad/s."""
    block = filter_in(memory)["covariance"][BIAS : BIAS + 3, BIAS : BIAS + 3]
    return math.sqrt(max(np.linalg.eigvalsh(block)[-1], 0.0))


@equation
def _delayed(history: Array, stored: int, sliders: Pair, delay: float) -> Pair:
    """Store the newest positions, and return those of `delay` samples ago."""
    size, age = len(history) // 2, min(delay, stored)
    history[2 * (stored % size)], history[2 * (stored % size) + 1] = sliders
    newer, older = 2 * ((stored - int(age)) % size), 2 * ((stored - int(age) - 1) % size)
    weight = age - int(age)
    return Pair(
        history[newer] + weight * (history[older] - history[newer]),
        history[newer + 1] + weight * (history[older + 1] - history[newer + 1]),
    )


@equation
def _note_repeat(own: Any, gyro: Vector, dt: float) -> bool:
    """Whether the device has sent its last sample again, as one with a low bandwidth does."""
    change = norm(subtract(gyro, part(own["gyro"], 0))) if dt > 0.0 else 0.0
    put(own["gyro"], 0, gyro)
    if change == 0.0 and own["change"] > _NOTICEABLE and own["repeats"] < _MOST_REPEATS:
        own["repeats"], own["repeating"] = own["repeats"] + 1.0, _JITTER_TIME
        return True
    own["change"], own["repeats"], own["repeating"] = change, 0.0, own["repeating"] - dt
    return False


@equation
def _rest(own: Any, kept: Any, reading: Vector, dt: float, model: FlightModel) -> None:
    """Learn the bias while the body lies still."""
    mean = part(own["mean"], 0)
    offset = subtract(reading, mean)
    if norm(offset) > _REST_SCATTER + 6.0 * model.gyro_noise or norm(mean) > _REST_RATE:
        own["rested"] = 0.0
    own["rested"] += dt
    put(own["mean"], 0, add_scaled(mean, dt / min(own["rested"], 4.0 * _REST_TIME), offset))
    if own["rested"] >= _REST_TIME:
        take_bias(kept, mean, _REST_DEVIATION)


@cache
def motion_update(filtered: bool) -> MotionUpdate:
    """With the rate filter, or for a body of which nothing is known."""

    def estimate(
        block: Block, lane: int, dt: float, gyro: Vector, force: Vector, at: Pair, memory: Array
    ) -> tuple[Vector, int]:
        model, kept = read(block, FlightModel, lane), filter_in(memory)
        own, detector = record_in(memory[_AT_OWN:], _OWN), memory[_DETECTOR:]
        if not own["started"]:
            own["started"] = 1.0
            switch_on(kept, model)
        expected = 2.0 * own["change"]  # a blow must not pass for the jitter of repeats
        repeated = _note_repeat(own, gyro, dt)
        jitter = min(own["change"], expected) if own["repeating"] > 0.0 else 0.0
        reading, force = rotate(model.mounting, gyro), rotate(model.mounting, force)
        rate = subtract(reading, part(kept["state"], BIAS))

        stored, delay = int(own["stored"]) if dt > 0.0 else 0, model.delay / model.period
        own["stored"] = stored + 1.0
        # The first samples were taken before any slider position that is known.
        sliders = _delayed(memory[_HISTORY:], stored, at, delay)
        sample = GyroSample(gyro, sliders, dt if stored > delay else 0.0, 0.5 * jitter)
        # Only the filter knows a clipped rate. Any other sample must prove that it is in flight.
        clipped = is_clipped(max(abs(gyro.x), abs(gyro.y), abs(gyro.z)), model.gyro_range)
        if filtered and clipped:
            rate = filter_rate(kept, sample, model)

        was_free = own["contact"] in (FLYING, UNKNOWN)
        own["skipped"] += dt
        if not repeated:
            step = max(own["skipped"], model.period) if dt > 0.0 else 0.0
            own["contact"] = judge_flight(step, rate, force, jitter, model, detector)
            own["skipped"] = 0.0
        if own["contact"] in (FLYING, UNKNOWN):
            own["rested"] = 0.0
            if filtered and not clipped:
                rate = filter_rate(kept, sample, model)
        else:
            if was_free and kept["age"] > 0.0 and not clipped:
                keep_flight(kept, model)
            elif kept["following"] and not clipped:
                forget_flight(kept)
            if dt > 0.0:
                _rest(own, kept, reading, dt, model)
        return rate, int(own["contact"])

    return specialised_kernel(estimate, f"filtered_{filtered}")


@cache
def bare_motion_update(filtered: bool) -> Callable[..., tuple[float, float, float, int]]:
    """`motion_update` of lane 0 on bare numbers: Python is slow to pass named tuples."""
    estimate = motion_update(filtered)

    def update(block: Block, memory: Array, dt: float, n: Any) -> tuple[float, float, float, int]:
        gyro, force, at = Vector(n[0], n[1], n[2]), Vector(n[3], n[4], n[5]), Pair(n[6], n[7])
        rate, contact = estimate(block, 0, dt, gyro, force, at, memory)
        return rate.x, rate.y, rate.z, contact

    return specialised_kernel(update, f"motion_{filtered}")
