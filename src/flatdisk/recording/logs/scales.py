"""Settles a log's units: by what it states, by how gravity turns in it, or by asking.

A flag is only ever advised with the value that the evidence calls for.
"""

import math
import shlex
from typing import NamedTuple

import numpy as np

from flatdisk.errors import InputError
from flatdisk.recording.logs import physics, timeline
from flatdisk.recording.logs.log import Floats, Hints
from flatdisk.recording.logs.physics import Motion, lengths
from flatdisk.recording.logs.timeline import Clock
from flatdisk.recording.logs.units import G

FASTEST = 36.0  # rad/s, just past the 2000°/s at which most gyros end
_DEGREE = math.radians(1.0)
_GYROS = {"rad/s": 1.0, "deg/s": _DEGREE, "mdps": 1e-3 * _DEGREE}
_ACCELS = {"m/s2": 1.0, "g": G, "mg": 1e-3 * G}
# In °/s: the counts of 16-bit gyros with a range of 4000°/s down to 125°/s, and those of ST's.
_COUNTS = [first / 2**n for first in (4000 / 32768, 0.14) for n in range(6)]


class Stated(NamedTuple):
    """The size in SI of each sensor's unit, if a flag or the file gives one."""

    gyro: float | None
    accel: float | None
    conventional: bool  # whether those are only what ROS prescribes


class Scales:
    """The factors that are still to go on time, gyro and force. `force` is None to leave it out."""

    def __init__(self, clock: Clock, stated: Stated, hints: Hints, notes: list[str]) -> None:
        self._clock, self._stated, self._hints, self._notes = clock, stated, hints, notes
        self.time, self.gyro = 1.0, 1.0
        self.force: float | None = 1.0
        self._confirmed = False
        self._assumed: list[str] = []
        self._doubts: list[str] = []

    def settle(self, gyro: Floats, period: float, motion: Motion | None, needs_force: bool) -> None:
        """Raises InputError with every flag that is needed."""
        top, peak = (value / abs(self._stated.gyro or 1.0) for value in _peaks(gyro))
        some = gyro[:: 1 + len(gyro) // 5000] / (self._stated.gyro or 1.0)
        whole = bool(np.abs(some - some.round()).max() < 1e-6 and len(np.unique(some.round())) > 6)
        if self._stated.gyro is None:  # the likeliest, until there is evidence
            self.gyro = next(iter(_fitting_gyros(peak).values()), 1.0)
        if motion and (turn := self._turn(motion, peak)):
            self._follow_gravity(turn, period, peak, whole)
        decided = self._confirmed or bool(self._doubts)
        if not self._confirmed and not any("--time-unit" in doubt for doubt in self._doubts):
            self._judge_time(period, len(gyro))
        if motion:
            self._judge_force(motion.scaled(self.time, self.gyro), needs_force)
        if not decided:
            self._judge_gyro(peak, whole, motion)
        if self._doubts:
            raise InputError("; and ".join(self._doubts))
        if (lone := top * abs(self._stated.gyro or self.gyro)) > 2.0 * FASTEST and top > 3.0 * peak:
            self._notes.append(f"the gyro has a lone reading of {lone:.3g} rad/s: is it damage?")
        if not self._clock.stated:
            unit = _name(self._clock.size * self.time, timeline.UNITS)
            self._assumed.insert(0, f"{unit} for time ({1 / (period * self.time):.4g} Hz)")
        if self._stated.gyro is None:
            self._assumed.append(f"{_name(self.gyro, _GYROS)} for the gyro")
        if self._assumed:
            why = "gravity shows" if self._confirmed else "the values fit"
            self._notes.append(
                f"units are not stated; assumed, as {why}: {', '.join(self._assumed)}"
            )

    def _object(self, flagged: object, fault: str, advice: str) -> None:
        """What a flag says stands, with a warning."""
        (self._notes if flagged else self._doubts).append(f"{fault}: give {advice}")

    def _turn(self, motion: Motion, peak: float) -> float | None:
        """The factor on gyro times time that gravity calls for. In rough motion, try the usual."""
        size, turn = abs(self._stated.gyro or 1.0), physics.gravity_turn(motion)
        factors = {1.0, *(unit / size for unit in _fitting_gyros(peak).values())}
        if turn is None:
            drifts = sorted(
                (physics.drift(motion, factor).share, factor) for factor in {0.0, *factors}
            )
            turn = drifts[0][1] if drifts[0][0] < min(0.3, drifts[1][0] / 2.5) else None
        # On a pendulum the force follows only a part of each swing, but is right on average.
        swings = turn and not _near(turn, self.gyro) and _near(turn, self.gyro, 30.0)
        if swings and physics.drift(motion, self.gyro).share < 0.1:
            return None
        for factor in factors if turn else ():  # a spinning body's own force turns too
            if (
                peak * size * factor < 5 * FASTEST
                and physics.flight_share(motion.scaled(gyro=factor)) > 0.5
            ):
                return None
        return abs(turn) if turn else None

    def _follow_gravity(self, turn: float, period: float, peak: float, whole: bool) -> None:
        clock, stated, hints = self._clock, self._stated.gyro, self._hints
        times = [1.0, *([clock.other / clock.size] if clock.other else [])]
        for gyro in [1.0] if stated else _fitting_gyros(peak).values():
            for time in times:
                if _near(time * gyro, turn):
                    self.time, self.gyro, self._confirmed = time, gyro, True
                    return
        ratio, size = turn / self.gyro, turn * abs(stated or 1.0)  # the gyro's, if time is right
        fault = f"gravity turns {ratio:.2g} times as fast as the gyro says"
        tick = 10.0 ** round(math.log10(clock.size * ratio))
        retimed = _near(tick, clock.size * ratio) and not _near(tick, clock.size)
        retimed &= timeline.STEPS[0] < period * ratio < timeline.STEPS[1]
        named = _name(size, _fitting_gyros(peak) | {"rpm": math.tau / 60.0})
        named = named if clock.size < 60.0 else None  # minutes for seconds are like rad for deg
        if clock.other and clock.size != 1.0 and (whole or not retimed):
            return  # the unit of time has to come first
        if retimed and not (whole and not stated) and not (named and clock.stated):
            unit = _name(tick, timeline.UNITS) or f"'{tick * 1e3:g} ms'"
            self._object(hints.time_unit or hints.sample_rate, fault, f"--time-unit {unit}")
        elif named or ((whole or peak > FASTEST) and not _near(ratio, 1.0, 3.0)):
            unit = named or f"'{_count(size / _DEGREE)} deg/s'"
            if not stated:
                fault = "the gyro has no unit, but gravity's turning gives its size"
            self._object(hints.gyro_unit, fault, f"--gyro-unit {unit}")
            self.gyro = 1.0 if hints.gyro_unit else turn
        else:
            self._notes.append(f"{fault}: check the units of both time and the gyro")

    def _judge_time(self, period: float, rows: int) -> None:
        clock, hints = self._clock, self._hints
        fault = f"time has no unit and steps by {period / clock.size:g}"
        if clock.other and clock.size != 1.0:
            self._doubts.append(
                f"{fault}: give "
                + ", or ".join(
                    f"--time-unit {_name(size, timeline.UNITS)} if the log lasts "
                    f"{period / clock.size * size * (rows - 1):.3g} s"
                    for size in (clock.other, clock.size)
                )
            )
        elif clock.counting:
            self._doubts.append(f"{fault}: give --time-unit ms, or --sample-rate if it counts rows")
        elif not timeline.STEPS[0] / 4 < period < timeline.STEPS[1]:
            step = period / clock.size
            units = [name for name, size in timeline.UNITS.items() if 1e-4 < step * size < 0.1]
            fault = f"its samples would be {period:.3g} s apart"
            advice = f"--time-unit {units[0]}" if units else "the right --time-unit"
            self._object(hints.time_unit or hints.sample_rate, fault, advice)

    def _judge_gyro(self, peak: float, whole: bool, motion: Motion | None) -> None:
        """Where gravity has not decided."""
        stated, unit = self._stated.gyro, _name(self.gyro, _GYROS)
        if stated and not self._hints.gyro_unit:
            if peak * abs(stated) > 2.0 * FASTEST:
                fault = f"the gyro reaches {peak * abs(stated):.0f} rad/s, which few gyros can"
                advice = f"--gyro-unit {next(iter(_fitting_gyros(peak)), 'mdps')} (or rad/s)"
                held = motion and physics.flight_share(motion) < 0.5
                self._object(not (held or self._stated.conventional), fault, advice)
            elif stated == 1.0 and motion and _outruns_gravity(motion):
                self._object(
                    True,
                    "the gyro turns far faster than gravity does",
                    "--gyro-unit deg/s if it is in that",
                )
        if stated:
            return
        if whole:
            self._doubts.append(
                "the gyro has no unit and reads whole numbers: give --gyro-unit with the size of "
                "one count, as a number and then deg/s"
            )
            return
        if peak > FASTEST:
            reason = f"reaches {peak:.0f}, too much for rad/s"
        elif self.force != 1.0 or (self._hints.accel_unit and self._stated.accel != 1.0):
            reason = "the accelerometer beside it is not in SI"
        elif motion and _outruns_gravity(motion):
            reason = "in rad/s it would turn far faster than gravity does"
        else:
            return
        unit = "mdps" if unit == "mdps" else "deg/s"
        self._doubts.append(
            f"the gyro has no unit and {reason}: give --gyro-unit {unit} (or rad/s)"
        )

    def _judge_force(self, motion: Motion, needed: bool) -> None:
        stated, usual = self._stated.accel, float(np.median(lengths(motion.force)))
        level = physics.resting_level(motion)
        if self._confirmed:
            level = level or physics.drift(motion).level
        size = G / level * abs(stated or 1.0) if level else math.nan  # that makes it gravity
        unit = _name(size, _ACCELS, 1.12) or (f"{size / G:.3g} g" if size < 1 / 50 else None)
        if stated is None and unit:
            self.force = _ACCELS.get(unit, size)
            self._assumed.append(f"{unit.replace('s2', 's²')} for the accelerometer")
            return
        if stated and level and unit and not _near(level, G, 3.0):
            fault = f"the accelerometer reads gravity as {level:.3g} m/s²"
        elif stated is None and usual > 16.0 * G:
            fault, unit = f"the accelerometer has no unit and reads about {usual:.2g}", None
        elif stated is None and 0.6 < usual < 1.6 and physics.flight_share(motion) < 0.5:
            fault, unit = f"the accelerometer has no unit and reads about {usual:.2g}", "g"
        else:
            self._assumed += ["m/s² for the accelerometer"] * (stated is None)
            return
        advice = shlex.quote(unit) if unit else "with the size of one count, as a number and then g"
        if needed or self._hints.accel_unit:
            self._object(self._hints.accel_unit, fault, f"--accel-unit {advice}")
        self.force = 1.0 if self._hints.accel_unit else None


def _outruns_gravity(motion: Motion) -> bool:
    """Slow motion in deg/s, or just the gyro's bias, beside an accelerometer in SI."""
    if not physics.is_level(motion, G) or physics.steady_turn(motion):
        return False
    slower = physics.drift(motion).share > max(0.1, 4.0 * physics.drift(motion, _DEGREE).share)
    return slower and physics.flight_share(motion) < 0.5


def _peaks(gyro: Floats) -> tuple[float, float]:
    """The largest reading, and the largest that lasts for two samples if that is in question."""
    if (top := max(gyro.max(), -gyro.min())) <= FASTEST:
        return top, top
    return top, max(np.minimum(size[1:], size[:-1]).max() for size in map(np.abs, gyro.T))


def _count(measured: float) -> str:
    usual = min(_COUNTS, key=lambda usual: abs(math.log(usual / measured)))
    return f"{usual:.5g}" if _near(usual, measured, 1.1) else f"{measured:.3g}"


def _fitting_gyros(peak: float) -> dict[str, float]:
    """The usual units in which a gyro could read this much, the likeliest first."""
    fitting = {name: size for name, size in _GYROS.items() if peak * size <= 2.0 * FASTEST}
    if peak > FASTEST and "rad/s" in fitting:
        fitting["rad/s"] = fitting.pop("rad/s")
    return {name: size for name, size in fitting.items() if name != "mdps" or len(fitting) == 1}


def _near(a: float, b: float, factor: float = 1.3) -> bool:
    return b / factor < a < b * factor


def _name(size: float, units: dict[str, float], factor: float = 1.3) -> str | None:
    return next((name for name, unit in units.items() if _near(size, unit, factor)), None)
