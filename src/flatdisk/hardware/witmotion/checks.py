"""`flatdisk doctor`'s checks of an IMU that lies still. They save nothing in it."""

import math
import statistics
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import pairwise

from flatdisk.control.axes import AXES
from flatdisk.hardware.findings import Finding, check_port
from flatdisk.hardware.imu import GRAVITY, ImuSettings
from flatdisk.hardware.line import Line
from flatdisk.hardware.witmotion import protocol as witmotion
from flatdisk.hardware.witmotion.driver import LISTEN_NS, WRITE_NS, is_rate
from flatdisk.hardware.witmotion.protocol import Decoder, Register, Sample
from flatdisk.mechanics.vectors import Quaternion, Vector, angle_between, norm, rotate, vector

_MEASURE = 1.6  # s: its last third comes after the second that auto-zeroing waits
_POLL = 0.01  # s
_MOST_REPEATS = 0.1  # of the samples
_MOST_BIAS = math.radians(2.0)  # rad/s
_MOST_TILT = 5.0  # degrees


def check_imu(settings: ImuSettings, mounting: Quaternion) -> Iterator[Finding]:
    with closing(Line(settings.port, settings.baud)) as line:
        yield check_port(line, "IMU port", "hardware.imu.port")
        if line.fault:
            return
        for baud in dict.fromkeys([settings.baud, *witmotion.BAUD_CODES]):
            line.set_baud(baud)
            if _listen(line, LISTEN_NS / 1e9)[0]:
                break
        else:
            fix = "check its power, that its TX goes to the adapter's RX, and that this is its port"
            yield Finding("FAIL", "IMU", "no WitMotion samples at any baud rate", fix)
            return
        yield _set_up(line)
        samples, rate, decoder = _listen(line, _MEASURE)
    found = f"{rate:.0f} Hz at {baud} baud"
    if baud == settings.baud and is_rate(rate, settings):
        yield Finding("ok", "IMU rate", found)
    else:
        wanted = f"{1 / settings.period:.0f} Hz at {settings.baud} baud"
        yield Finding("note", "IMU rate", f"{found}, which flatdisk run will change to {wanted}")
    if (
        skipped := decoder.frames.skipped
    ) > 2 * witmotion.FRAME_SIZE:  # the first frame is usually cut
        fix = "shorten its wires, keep them from the servos' and join the grounds"
        yield Finding("FAIL", "IMU line", f"{skipped} corrupt bytes in {_MEASURE:g} s", fix)
    if samples:
        yield check_liveliness(samples[2 * len(samples) // 3 :])
        yield _check_bias(_mean([sample.gyro for sample in samples]))
        yield _check_up(rotate(mounting, _mean([sample.specific_force for sample in samples])))


def check_liveliness(samples: Sequence[Sample]) -> Finding:
    """A gyro that is left alone always shows some noise."""
    if not any(any(sample.gyro) for sample in samples):
        fix = "turn off its automatic gyro calibration with WitMotion's software"
        return Finding("FAIL", "gyro zeroing", "the gyro reads exactly 0: it zeroes itself", fix)
    repeats = sum(one[:2] == other[:2] for one, other in pairwise(samples)) / len(samples)
    if repeats > _MOST_REPEATS:
        fix = "set its bandwidth to 256 Hz with WitMotion's software"
        return Finding("note", "gyro zeroing", f"off, but {repeats:.0%} of the samples repeat", fix)
    return Finding("ok", "gyro zeroing", "off: the gyro shows its noise, and samples do not repeat")


def _set_up(line: Line) -> Finding:
    """Make the settings that the driver makes at each start, and read them back."""
    found = _read(line, Register.AUTO_ZERO)
    wanted = {Register.BANDWIDTH: witmotion.WIDEST} | witmotion.auto_zero_off(found)
    for setting in wanted.items():
        for write in (Register.UNLOCK, witmotion.KEY), setting:
            line.write(witmotion.register_write(*write))
            time.sleep(WRITE_NS / 1e9)
    if found is None:
        return Finding("note", "IMU settings", "they cannot be read", "check the wire to its RX")
    if wrong := [f"{at:#04x}" for at, value in wanted.items() if _read(line, at) != value]:
        text = f"the register {', '.join(wrong)} does not keep what is written"
        return Finding("note", "IMU settings", text, "set it with WitMotion's software")
    return Finding("ok", "IMU settings", "256 Hz of bandwidth and no auto-zeroing read back")


def _read(line: Line, register: Register) -> int | None:
    line.read()
    line.write(witmotion.register_write(Register.READ, register))
    decoder = Decoder()
    for _ in range(round(_MEASURE / _POLL)):
        time.sleep(_POLL)
        decoder.feed(line.read())
        if decoder.registers:
            return decoder.registers[0]
    return None


def _listen(line: Line, seconds: float) -> tuple[list[Sample], float, Decoder]:
    """The samples, and their rate in Hz."""
    line.read()
    decoder, samples, start = Decoder(), [], time.monotonic()
    for _ in range(round(seconds / _POLL)):
        time.sleep(_POLL)
        samples += decoder.feed(line.read())
    return samples, len(samples) / (time.monotonic() - start), decoder


def _mean(values: list[Vector]) -> Vector:
    return vector(map(statistics.fmean, zip(*values, strict=True)))


def _check_bias(gyro: Vector) -> Finding:
    text = f"it reads {math.degrees(norm(gyro)):.2f}°/s"
    if norm(gyro) <= _MOST_BIAS:
        return Finding("ok", "gyro at rest", text)
    return Finding("FAIL", "gyro at rest", text, "keep the wheel still, or calibrate the gyro")


def _check_up(force: Vector) -> Finding:
    """`force` is in the body frame."""
    if not 0.9 < norm(force) / GRAVITY < 1.1:
        fix = "keep the wheel still, and set the accelerometer's range to 16 g"
        return Finding("FAIL", "IMU signs", f"gravity reads {norm(force):.1f} m/s²", fix)
    tilt, axis = min((math.degrees(angle_between(force, vector(v))), a) for a, v in AXES.items())
    text = f"the body's {axis} points up, within {tilt:.1f}°"
    if tilt <= _MOST_TILT:
        return Finding("ok", "IMU signs", f"{text}; if it does not, imu.mounting is wrong")
    fix = "lay the wheel on a level table; if it lies on one, correct imu.mounting"
    return Finding("FAIL", "IMU signs", f"no body axis points up: {axis} is {tilt:.0f}° off", fix)
