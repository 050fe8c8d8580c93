"""`combination`: alignment until the spin is near ±x or alignment stalls, then precession."""

import math
from typing import NamedTuple

from flatdisk._jit import equation
from flatdisk.control.law import (
    CombinationTuning,
    Command,
    Law,
    Memory,
    Sensed,
    Settings,
    over_lanes,
)
from flatdisk.control.lyapunov import descent, equilibrium, needs_sliders
from flatdisk.control.objectives import OBJECTIVES
from flatdisk.mechanics.body import inertia_at
from flatdisk.mechanics.vectors import ZERO, multiply

_align = descent(OBJECTIVES["alignment"])
_precess = descent(OBJECTIVES["precession"])

_ALIGNING, _PRECESSING = 1.0, 2.0  # a fresh memory holds 0
_PROGRESS = 0.9  # the angle counts as improved at this share of its best
_IN_PLANE = math.pi / 4  # beyond this angle, precession heads for y or z
_PATIENCE = 4.0  # precession is slower than alignment: it stalls after this many stall times


class _Watch(NamedTuple):
    """What the switch remembers. Angles are from the x axis, of either sign."""

    phase: float
    entered: float  # s, when the phase began
    best: float  # rad, the angle at the last improvement
    improved: float  # s, when that was
    ceiling: float  # rad, under which the undisturbed wobble stays
    peak: float  # rad, the widest wobble in this window, which lasts one stall time
    window: float  # s, when the window began


@equation
def _enter(phase: float, time: float, angle: float, ceiling: float) -> _Watch:
    return _Watch(phase, time, angle, time, ceiling, angle, time)


@equation
def _observe(watch: _Watch, time: float, angle: float, tuning: CombinationTuning) -> _Watch:
    phase, entered, best, improved, ceiling, peak, window = watch
    if angle < _PROGRESS * best:
        best, improved = angle, time
    peak = max(peak, angle)
    if time - window >= tuning.stall_time:
        ceiling, peak, window = min(ceiling, max(peak, tuning.switch_angle)), angle, time
    return _Watch(phase, entered, best, improved, ceiling, peak, window)


@equation
def _decide(watch: _Watch, time: float, angle: float, tuning: CombinationTuning) -> _Watch:
    if time - watch.entered < tuning.dwell:
        return watch
    idle = time - watch.improved
    if watch.phase == _ALIGNING:
        if angle < tuning.switch_angle:
            return _enter(_PRECESSING, time, angle, tuning.switch_angle)
        if idle > tuning.stall_time:
            return _enter(_PRECESSING, time, angle, math.pi)
        return watch
    disturbed = angle > watch.ceiling + tuning.hysteresis
    astray = watch.best > _IN_PLANE and idle > _PATIENCE * tuning.stall_time
    return _enter(_ALIGNING, time, angle, math.pi) if disturbed or astray else watch


@equation
def combine(sensed: Sensed, settings: Settings, memory: Memory) -> Command:
    momentum = multiply(inertia_at(settings.body, sensed.sliders), sensed.rate)
    angle = math.atan2(math.sqrt(momentum.y**2 + momentum.z**2), abs(momentum.x))
    watch = _Watch(memory[0], memory[1], memory[2], memory[3], memory[4], memory[5], memory[6])
    if watch.phase == 0.0:
        watch = _enter(_ALIGNING, sensed.time, angle, math.pi)
    watch = _observe(watch, sensed.time, angle, settings.combination)
    watch = _decide(watch, sensed.time, angle, settings.combination)
    memory[0], memory[1], memory[2], memory[3], memory[4], memory[5], memory[6] = watch
    if watch.phase == _ALIGNING:
        return _align(sensed, settings, memory)
    command = _precess(sensed, settings, memory)
    return Command(command.i2_rate, command.i3_rate, ZERO, 1.0)


COMBINATION = Law(
    modes=("alignment", "precession"),
    update=over_lanes(combine),
    memory=len(_Watch._fields),
    refusal=needs_sliders,
    obstacle=equilibrium,
)
