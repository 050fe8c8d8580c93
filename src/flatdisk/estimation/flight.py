"""Tells free flight from being held, rolling or being struck.

In free flight an accelerometer at r from the centre of mass reads only ω × (ω × r) + ω̇ × r.
At 20 rad/s one centimetre of error in r is 4 m/s², so no fixed threshold works. A small Kalman
filter refines r instead, and the body is flying for as long as one r explains every reading.
Gravity turns in the frame of a rolling wheel, and lies along the spin of a top: no r fits either.
The IMU does not move, so what one flight has shown of r is kept for the next.
"""

import math
from typing import Any

import numpy as np

from flatdisk._jit import equation
from flatdisk._jit.lanes import record_in
from flatdisk.estimation.kalman import UNIT_VECTORS, Array, absorb, part, project, put
from flatdisk.estimation.rate_model import FlightModel
from flatdisk.mechanics.vectors import ZERO, Vector, add, cross, dot, norm, scale, subtract

FLYING, HELD, STRUCK, UNKNOWN = range(4)
CONTACTS = ("in free flight", "held or on the ground", "struck", "the IMU has no accelerometer")
DWELL = 0.1  # s that the readings must fit before flight is declared again

GRAVITY = 9.81  # m/s²
_OFFSET_DEVIATION = 0.05  # m, standard deviation of the given offset
_OFFSET_PROCESS_NOISE = 0.003  # m/√s, which keeps the filter learning
_OFFSET_SHIFT = 0.005  # m, by which it may differ from one flight to the next
_GRIP = 0.3  # s of contact that make a hold; less is a bounce, which more may follow
_BOUNCE = 0.3  # s that a thrown wheel waits after one: steering in a short hop only unparks it
_PROVEN = 0.2  # s of flight, after which its fit is kept
_FORCE_NOISE = 0.6  # m/s²: the sensor's noise and bias, and air drag
_RELATIVE_NOISE = 0.03  # of the centripetal reading: scale errors and skew between the sensors
_GATE = 25.0  # on the squared Mahalanobis distance: at rest, 0.3 g
_WEIGHTLESS = 3.0  # m/s², beside what _OFFSET_SHIFT leaves unexplained
_JOLT = 200.0  # rad/s², beyond what Euler's equations and the sliders can do
_SLIDER_PACE = 10.0  # 1/s, a bound on |dI/dt| / I

DETECTOR = np.dtype(
    [
        ("verdict", "f8"),
        ("fitted", "f8"),  # s for which the readings have fitted again
        ("weightless", "f8"),  # s for which the known offset has explained them
        ("touched", "f8"),  # s of readings that did not fit, since it last flew
        ("fitting", "f8"),  # 1 while `offset` and `covariance` hold a fit
        ("rate", "f8", 3),  # the last sample's
        ("offset", "f8", 3),
        ("covariance", "f8", (3, 3)),
        ("proven", "f8"),  # 1 once the next two hold the fit of a flight
        ("proven_offset", "f8", 3),
        ("proven_covariance", "f8", (3, 3)),
        ("row", "f8", 3),
        ("spread", "f8", 3),
    ]
)


@equation
def lever_force(rate: Vector, acceleration: Vector, offset: Vector) -> Vector:
    """The specific force in m/s² at `offset` from the centre of mass of a falling body."""
    return add(cross(rate, cross(rate, offset)), cross(acceleration, offset))


@equation
def _begin_fit(given: Vector, kept: Any) -> None:
    proven = kept["proven"] > 0.0
    for i in range(3):
        kept["offset"][i] = kept["proven_offset"][i] if proven else given[i]
        for j in range(3):
            kept["covariance"][i, j] = kept["proven_covariance"][i, j]
        kept["covariance"][i, i] += (_OFFSET_SHIFT if proven else _OFFSET_DEVIATION) ** 2


@equation
def _keep_fit(kept: Any) -> None:
    kept["proven"] = 1.0
    for i in range(3):
        kept["proven_offset"][i] = kept["offset"][i]
        for j in range(3):
            kept["proven_covariance"][i, j] = kept["covariance"][i, j]


@equation
def _test(dt: float, rate: Vector, force: Vector, jitter: float, given: Vector, kept: Any) -> int:
    """Test one sample and learn from it."""
    offset, covariance, row = kept["offset"], kept["covariance"], kept["row"]
    change = subtract(rate, part(kept["rate"], 0))
    acceleration = scale(1.0 / dt, change) if dt > 0.0 else ZERO
    if not kept["fitting"]:
        _begin_fit(given, kept)
    for i in range(3):
        kept["rate"][i] = rate[i]
        covariance[i, i] += _OFFSET_PROCESS_NOISE**2 * dt
        kept["proven_covariance"][i, i] += (
            _OFFSET_PROCESS_NOISE**2 * dt
        )  # so that a wrong one fades

    speed = norm(rate)
    lever = norm(part(offset, 0))
    # A backward difference gives ω̇ half a step late, and ω̇ turns at up to the spin rate.
    deviation = _RELATIVE_NOISE * speed**2 + 0.25 * dt * speed * norm(acceleration)
    unknown = 0.0 if dt > 0.0 else 0.25 * speed**2 * lever
    unknown += lever * jitter / dt if dt > 0.0 else 0.0
    known = part(kept["proven_offset"], 0) if kept["proven"] else given
    left = norm(subtract(force, lever_force(rate, acceleration, known)))
    weightless = left < min(_WEIGHTLESS + _OFFSET_SHIFT * speed**2, 0.6 * GRAVITY)
    kept["weightless"] = kept["weightless"] + dt if weightless else 0.0
    noise = _FORCE_NOISE**2 + (deviation * lever) ** 2 + unknown**2
    distance = 0.0
    for i in range(3):
        transposed = lever_force(rate, scale(-1.0, acceleration), UNIT_VECTORS[i])
        put(row, 0, transposed)
        innovation = force[i] - dot(transposed, part(offset, 0))
        variance = project(covariance, row, kept["spread"]) + noise
        absorb(offset, covariance, kept["spread"], innovation, variance)
        distance += innovation**2 / variance

    jolted = norm(acceleration) - (jitter / dt if dt > 0.0 else 0.0) > _JOLT + speed * (
        speed + _SLIDER_PACE
    )
    # A steady force can pass for a long lever. An offset of zero may stand for an unknown one.
    astray = norm(given) > 0.0 and norm(subtract(part(offset, 0), given)) > 3.0 * _OFFSET_DEVIATION
    fits = distance <= _GATE and not (jolted or astray)
    kept["fitting"] = 1.0 if fits else 0.0
    if fits:
        return FLYING
    excess = norm(subtract(force, lever_force(rate, ZERO, given)))
    return STRUCK if jolted or excess > 3.0 * GRAVITY else HELD


@equation
def judge_flight(
    dt: float, rate: Vector, force: Vector, jitter: float, model: FlightModel, memory: Array
) -> int:
    """The contact, from s, rad/s and m/s² in the body frame. `memory` holds one DETECTOR.

    Flight ends with the first sample that does not fit. It begins after DWELL, or after the
    model's `release_time` if the body was held and the offset needs no refining. With dt = 0 the
    angular acceleration is unknown, and `jitter` is the error in rad/s of the rate's change.
    """
    kept = record_in(memory, DETECTOR)
    if math.isnan(force.x):
        kept["verdict"], kept["fitted"], kept["fitting"] = UNKNOWN, 0.0, 0.0
        return UNKNOWN
    verdict = _test(dt, rate, force, jitter, model.offset, kept)
    kept["fitted"] = kept["fitted"] + dt if verdict == FLYING else 0.0
    if kept["fitted"] >= _PROVEN:
        _keep_fit(kept)
    if verdict != FLYING:
        kept["touched"] = dt if kept["verdict"] == FLYING else kept["touched"] + dt
    weightless = min(kept["fitted"], kept["weightless"]) >= model.release_time - 1e-9
    released = weightless and kept["touched"] >= _GRIP
    bouncing = kept["proven"] and kept["touched"] < _GRIP and model.release_time < DWELL
    if verdict != FLYING or released or kept["fitted"] >= (_BOUNCE if bouncing else DWELL):
        kept["verdict"] = verdict
    return int(kept["verdict"])
