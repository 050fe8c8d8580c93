"""The one causal filter of the `estimator` node and of `flatdisk estimate`.

While the body is held or on the ground, VQF (Laidig and Seel, Information Fusion 91, 2023) finds
the vertical and the gyro's bias. In free flight the accelerometer is ignored, the gyro is
integrated, and the rate filter goes on learning the bias. Each hands over to the other.

VQF averages the acceleration over some seconds, so it must see all of a short toss, or the throw
and the catch would not cancel. It goes on unheard for that long. A blow does not end a longer
flight: the samples after one are kept, and go to VQF only if the flight does not resume.
"""

import math
from typing import NamedTuple

import numpy as np
from vqf import VQF

from flatdisk.estimation.flight import DWELL, FlightDetector
from flatdisk.estimation.rates import (
    BIAS_DEVIATION,
    RATE_MEMORY,
    FlightModel,
    begin_flight,
    filter_rate,
    is_clipped,
    learnt_bias,
    learnt_bias_deviation,
    resume_flight,
)
from flatdisk.estimation.strapdown import advance_attitude, strapdown_memory
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import (
    IDENTITY,
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    compose,
    conjugate,
    rotate,
    subtract,
)

CLIPPED = "the gyro is clipped"
GAP = "a gap in the IMU samples"
JUMPED_BACK = "time jumped back"
NOT_FINITE = "an IMU sample is not finite"

_TOSS = 1.5  # s of flight that VQF follows
_PATIENCE = DWELL + 0.15  # s after which a take-off or a landing is believed
_LONGEST_BRIDGE = 0.5  # s of a gap across which the rate is still worth integrating
_UNKNOWN = Vector(math.nan, math.nan, math.nan)


class Estimate(NamedTuple):
    attitude: Quaternion  # turns body into world
    rate: Vector  # rad/s, body frame
    specific_force: Vector  # m/s², body frame
    note: str | None  # what was wrong with this sample, for diagnostics


class _Sample(NamedTuple):
    """In the body frame."""

    reading: Vector  # rad/s, with the gyro's bias in it
    force: Vector  # m/s²
    dt: float  # s


def longest_step(period: float) -> float:
    """Samples further apart than this, in s, have a gap between them."""
    return max(4.5 * period, 0.05)


class Estimator:
    """Attitude and rate from IMU samples that come about every `period` seconds.

    `mounting` turns sensor into body, and `offset` is the IMU's rough position in the body frame,
    in m. Without a `model`, the rate in flight is the gyro's own reading in the body frame.
    """

    def __init__(
        self,
        period: float,
        mounting: Quaternion = IDENTITY,
        offset: Vector = ZERO,
        model: FlightModel | None = None,
    ) -> None:
        self._period, self._mounting, self._offset, self._model = period, mounting, offset, model
        self._longest_step = longest_step(period)
        self._reset()
        # Compile now, and not in mid-flight.
        advance_attitude(IDENTITY, ZERO, ZERO, 0.0, strapdown_memory(ZERO, ZERO))
        if model is not None:
            filter_rate(ZERO, self._sliders, 0.0, model, np.zeros(RATE_MEMORY))

    def _reset(self) -> None:
        self._vqf = VQF(self._period)
        self._detector = FlightDetector(self._offset)
        self._rates = np.zeros(RATE_MEMORY)
        self._strapdown = strapdown_memory(ZERO, ZERO)
        self._stamp_ns: int | None = None
        self._last = Estimate(IDENTITY, ZERO, ZERO, None)
        self._bias, self._bias_deviation = ZERO, BIAS_DEVIATION
        self._airtime: float | None = math.inf  # s since the take-off; None on the ground
        self._flown = IDENTITY  # the attitude when it last flew freely
        self._since: list[_Sample] = []  # and the samples since then
        rest = 0.0 if self._model is None else self._model.body.rest
        self._sliders = Pair(rest, rest)
        self.flying = True
        """Whether the last sample was taken in free flight."""

    def update(
        self, stamp_ns: int, gyro: Vector, specific_force: Vector, sliders: Pair | None
    ) -> Estimate:
        """Take one sample, in rad/s and m/s² in the sensor frame, and slider positions if known."""
        note = None
        if self._stamp_ns is not None and stamp_ns < self._stamp_ns:
            self._reset()
            note = JUMPED_BACK
        first = self._stamp_ns is None
        dt = 0.0 if self._stamp_ns is None else (stamp_ns - self._stamp_ns) / 1e9
        if not math.hypot(*gyro, *specific_force) < 1e9:
            stale = first or dt > self._longest_step
            return self._last._replace(rate=_UNKNOWN if stale else self._last.rate, note=NOT_FINITE)
        if dt == 0.0 and not first:
            return self._last
        if dt > self._longest_step:
            dt, note = (dt if dt <= _LONGEST_BRIDGE else 0.0), GAP
            resume_flight(self._rates)
        self._stamp_ns = stamp_ns
        if sliders is not None and math.isfinite(sliders.y + sliders.z):
            self._sliders = sliders
        if self._model is not None and is_clipped(max(map(abs, gyro)), self._model.gyro_range):
            note = note or CLIPPED

        sample = _Sample(gyro, specific_force, dt)
        if self._mounting != IDENTITY:  # turning by it would take nearly half of the time
            sample = _Sample(
                rotate(self._mounting, gyro), rotate(self._mounting, specific_force), dt
            )
        self._last = Estimate(*self._step(gyro, sample, first), sample.force, note)
        return self._last

    def _step(self, gyro: Vector, sample: _Sample, first: bool) -> tuple[Quaternion, Vector]:
        reading, force, dt = sample
        rate = reading if self._airtime is None else self._rate_in_flight(gyro, sample)
        step = max(dt, self._period) if 0.0 < dt <= self._longest_step else 0.0
        self.flying = self._detector.update(step, rate, force) is None
        if self.flying:
            if self._airtime is None:
                self._take_off()
                rate = self._rate_in_flight(gyro, sample)
            self._since.clear()
        elif first or (self._airtime or 0.0) < _TOSS:
            self._airtime = None
            return self._stand(sample._replace(dt=self._period) if first else sample)
        else:
            if not self._since:
                self._note_contact()
            self._since.append(sample)
            if len(self._since) * self._period > _PATIENCE:
                return self._land()
        return self._fly(rate, sample), rate

    def _rate_in_flight(self, gyro: Vector, sample: _Sample) -> Vector:
        if self._model is None:
            return sample.reading
        return filter_rate(gyro, self._sliders, sample.dt, self._model, self._rates)

    def _fly(self, rate: Vector, sample: _Sample) -> Quaternion:
        reading = rate
        if self._model is not None:
            bias = learnt_bias(self._rates)
            reading = add(rate, bias)
            if self.flying:
                self._bias = bias
        last = self._last.attitude
        attitude = advance_attitude(last, reading, self._bias, sample.dt, self._strapdown)
        self._airtime = (self._airtime or 0.0) + self._period
        if self._airtime < _TOSS:
            by_vqf = self._run_vqf(sample._replace(reading=reading))
            return by_vqf if self._airtime < _PATIENCE else attitude
        return attitude

    def _stand(self, sample: _Sample) -> tuple[Quaternion, Vector]:
        attitude, rate = self._run_vqf(sample), subtract(sample.reading, self._bias)
        self._bias = Vector(*self._vqf.getBiasEstimate()[0].tolist())
        return attitude, rate

    def _run_vqf(self, sample: _Sample) -> Quaternion:
        """VQF steps by one period, so an uneven step is given as a rate that turns as far."""
        rate = subtract(sample.reading, self._bias)
        turning = add_scaled(self._bias, sample.dt / self._period, rate)
        self._vqf.update(np.array(turning), np.array(sample.force))
        return Quaternion(*self._vqf.getQuat6D().tolist())

    def _take_off(self) -> None:
        self._airtime = 0.0
        begin_flight(self._rates, self._bias, min(self._vqf.getBiasEstimate()[1], BIAS_DEVIATION))
        self._strapdown = strapdown_memory(add(self._last.rate, self._bias), self._bias)

    def _note_contact(self) -> None:
        self._flown = self._last.attitude
        if self._model is not None:
            self._bias_deviation = learnt_bias_deviation(self._rates)

    def _land(self) -> tuple[Quaternion, Vector]:
        """Give VQF the attitude and the bias from before the contact, and the samples since."""
        state = self._vqf.state
        state["gyrQuat"] = np.array(compose(conjugate(Quaternion(*state["accQuat"])), self._flown))
        self._vqf.state, self._airtime = state, None
        if self._model is not None:
            self._vqf.setBiasEstimate(np.array(self._bias), self._bias_deviation)
        return [self._stand(sample) for sample in self._since][-1]
