"""The one causal filter of the `estimator` node and of `flatdisk estimate`.

While the body is held or on the ground, VQF (Laidig and Seel, Information Fusion 91, 2023) finds
the vertical and the gyro's bias. In free flight the accelerometer is ignored, the gyro is
integrated, and the rate filter goes on learning the bias. Each hands over to the other.

VQF averages the acceleration over some seconds, so it must see all of a short toss, or the throw
and the catch would not cancel. It goes on unheard for that long. A blow does not end a longer
flight: the samples after one are kept, and go to VQF only if the flight does not resume.

A thrown wheel keeps its speed, so its push never cancels. With a model of the body, VQF is given
only the readings that are about as large as gravity.
"""

import math
from typing import NamedTuple

import numpy as np
from vqf import VQF

from flatdisk._jit.lanes import new_block, write
from flatdisk.estimation.flight import DWELL, FLYING, GRAVITY, UNKNOWN, lever_force
from flatdisk.estimation.motion import (
    bare_motion_update,
    frame_and_deviation,
    gyro_bias,
    gyro_bias_deviation,
    motion_memory,
)
from flatdisk.estimation.rate_model import FlightModel
from flatdisk.estimation.rates import is_clipped
from flatdisk.estimation.strapdown import advance_attitude, strapdown_memory
from flatdisk.mechanics.body import Body, Pair
from flatdisk.mechanics.tensor import Tensor
from flatdisk.mechanics.vectors import (
    IDENTITY,
    ZERO,
    Quaternion,
    Vector,
    add,
    add_scaled,
    compose,
    conjugate,
    norm,
    rotate,
    subtract,
)

CLIPPED = "the gyro is clipped"
GAP = "a gap in the IMU samples"
JUMPED_BACK = "time jumped back"
NOT_FINITE = "an IMU sample is not finite"

_TOSS = 1.5  # s of flight that VQF follows
_PATIENCE = DWELL + 0.15  # s after which a take-off or a landing is believed
_PUSH = 2.5  # m/s²
_LONGEST_BRIDGE = 0.5  # s of a gap across which the rate is still worth integrating
_UNKNOWN = Vector(math.nan, math.nan, math.nan)
_NO_BODY = Body(ZERO, 0.0, 0.0, 0.0, 0.0, 0.0)


class Estimate(NamedTuple):
    attitude: Quaternion  # turns body into world
    rate: Vector  # rad/s, body frame
    specific_force: Vector  # m/s², body frame
    note: str | None = None  # what was wrong with this sample, for diagnostics
    contact: int = FLYING  # an index into `flight.CONTACTS`
    frame: Tensor | None = None  # kg·m², without the sliders, if it is being learnt
    deviation: Tensor | None = None  # the standard deviation of each of those numbers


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
    in m. The rate filter runs if there is a `model`, unless `filtered` is false.
    """

    def __init__(
        self,
        period: float,
        mounting: Quaternion = IDENTITY,
        offset: Vector = ZERO,
        model: FlightModel | None = None,
        filtered: bool = True,
    ) -> None:
        self._filtered = filtered and model is not None
        model = model or FlightModel(_NO_BODY, period, 0.0, 0.0, math.inf)
        self._model = model._replace(period=period, mounting=mounting, offset=offset)
        self._period, self._longest_step = period, longest_step(period)
        self._estimate_motion = bare_motion_update(self._filtered)
        self._block = new_block(FlightModel)
        write(self._block, 0, self._model)
        self._reset()
        told = self.update(0, ZERO, ZERO, None)  # compile now, and not in mid-flight
        self._reset()
        self.estimate = told

    def _reset(self) -> None:
        self._vqf = VQF(self._period)
        self._memory = np.zeros(motion_memory(math.ceil(self._model.delay / self._period)))
        self._strapdown = strapdown_memory(ZERO, ZERO)
        self._stamp_ns: int | None = None
        self._last_rate: Vector | None = None  # that VQF was given
        self.bias = ZERO
        """Of the gyro, in rad/s in the body frame."""
        self._airtime: float | None = math.inf  # s since the take-off; None on the ground
        self._flown = IDENTITY  # the attitude when it last flew freely
        self._since: list[_Sample] = []  # and the samples since then
        self._sliders = Pair(self._model.body.rest, self._model.body.rest)
        self.estimate = Estimate(IDENTITY, ZERO, ZERO)
        """From the last sample."""

    def update(
        self, stamp_ns: int, gyro: Vector, specific_force: Vector, sliders: Pair | None
    ) -> Estimate:
        """Take one sample, in rad/s and m/s² in the sensor frame, and slider positions if known.

        A specific force of three NaNs stands for an IMU without an accelerometer.
        """
        note, model = None, self._model
        if self._stamp_ns is not None and stamp_ns < self._stamp_ns:
            self._reset()
            note = JUMPED_BACK
        first = self._stamp_ns is None
        dt = 0.0 if self._stamp_ns is None else (stamp_ns - self._stamp_ns) / 1e9
        felt = specific_force
        if not math.hypot(*gyro, *felt) < 1e9:
            felt = ZERO
            if not (math.hypot(*gyro) < 1e9 and all(map(math.isnan, specific_force))):
                rate = _UNKNOWN if first or dt > self._longest_step else self.estimate.rate
                return self.estimate._replace(rate=rate, note=NOT_FINITE)
        if dt == 0.0 and not first:
            return self.estimate
        self._stamp_ns, step = stamp_ns, dt
        if dt > self._longest_step:
            dt, step, note = (dt if dt <= _LONGEST_BRIDGE else 0.0), 0.0, GAP
        if sliders is not None and math.isfinite(sliders.y + sliders.z):
            self._sliders = sliders
        if self._filtered and is_clipped(max(map(abs, gyro)), model.gyro_range):
            note = note or CLIPPED

        block, memory = self._block, self._memory
        numbers = *gyro, *specific_force, *self._sliders
        x, y, z, contact = self._estimate_motion(block, memory, step, numbers)
        rate = Vector(x, y, z)
        if model.mounting != IDENTITY:  # turning by it would take nearly half of the time
            gyro, felt = rotate(model.mounting, gyro), rotate(model.mounting, felt)
        attitude = self._turn(_Sample(gyro, felt, dt), rate, contact in (FLYING, UNKNOWN), first)
        learnt = frame_and_deviation(block, 0, memory) if model.learns else (None, None)
        force = _UNKNOWN if contact == UNKNOWN else felt
        self.estimate = Estimate(attitude, rate, force, note, contact, *learnt)
        return self.estimate

    def _turn(self, sample: _Sample, rate: Vector, flying: bool, first: bool) -> Quaternion:
        if flying:
            if self._airtime is None:
                self._airtime = 0.0
                self._strapdown = strapdown_memory(sample.reading, self.bias)
            self._since.clear()
        elif first or (self._airtime or 0.0) < _TOSS:
            self._airtime = None
            return self._stand(sample._replace(dt=self._period) if first else sample)
        else:
            if not self._since:
                self._flown = self.estimate.attitude
            self._since.append(sample)
            if len(self._since) * self._period > _PATIENCE:
                return self._land()
        if self._filtered:
            self.bias = gyro_bias(self._memory)
            sample = sample._replace(reading=add(rate, self.bias))
        last = self.estimate.attitude
        attitude = advance_attitude(last, sample.reading, self.bias, sample.dt, self._strapdown)
        self._airtime = (self._airtime or 0.0) + self._period
        if self._airtime < _TOSS:
            by_vqf = self._run_vqf(sample)
            return by_vqf if self._airtime < _PATIENCE else attitude
        return attitude

    def _stand(self, sample: _Sample) -> Quaternion:
        attitude = self._run_vqf(sample)
        self.bias = Vector(*self._vqf.getBiasEstimate()[0].tolist())
        return attitude

    def _run_vqf(self, sample: _Sample) -> Quaternion:
        """VQF steps by one period, so an uneven step is given as a rate that turns as far."""
        turning, force, dt = sample
        if self._filtered:  # half a period is 2° at the rate of a throw
            rate = subtract(turning, self.bias)
            force = subtract(force, lever_force(rate, ZERO, self._model.offset))
            turning = add_scaled(turning, 0.5, subtract(self._last_rate or rate, rate))
            self._last_rate = rate
        if abs(dt - self._period) > 1e-9:
            turning = add_scaled(self.bias, dt / self._period, subtract(turning, self.bias))
        if self._filtered and abs(norm(force) - GRAVITY) > _PUSH:
            self._vqf.updateGyr(np.array(turning[:]))
        else:
            self._vqf.update(np.array(turning[:]), np.array(force[:]))  # a plain tuple is quicker
        return Quaternion(*self._vqf.getQuat6D().tolist())

    def _land(self) -> Quaternion:
        """Give VQF the attitude and the bias from before the contact, and the samples since."""
        state = self._vqf.state
        state["gyrQuat"] = np.array(compose(conjugate(Quaternion(*state["accQuat"])), self._flown))
        self._vqf.state, self._airtime, self._last_rate = state, None, None
        if self._filtered:
            self._vqf.setBiasEstimate(np.array(self.bias), gyro_bias_deviation(self._memory))
        return [self._stand(sample) for sample in self._since][-1]
