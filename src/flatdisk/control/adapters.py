"""Lets laws that were made for an ideal body fly a real one, by changing what they sense."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from flatdisk._jit import equation, specialised_kernel
from flatdisk._jit.lanes import Block, read, record_in, write
from flatdisk.control.law import Command, Law, Memory, Sensed, Settings
from flatdisk.control.sliders import next_goals, profile_step
from flatdisk.control.steering.servo_lag import LAG, learnt_lag, observe, sliders_after
from flatdisk.mechanics.body import Pair, inertia_at, tensor_at
from flatdisk.mechanics.dynamics import Interval, Motion
from flatdisk.mechanics.runge_kutta import runge_kutta
from flatdisk.mechanics.tensor import target_axis
from flatdisk.mechanics.vectors import (
    IDENTITY,
    ZERO,
    Quaternion,
    Vector,
    divide,
    multiply,
    normalised,
    rotate,
)

_IDLE = 100.0  # updates without a command, after which the servos have surely stopped
_OWN = np.dtype(
    [
        ("sensed", "f8", 5),  # the true rate and sliders, while the law sees others
        ("goals", "f8", 2),  # m, as the inner loop should have them
        ("speed", "f8", 2),  # m/s, of servos that are as the pilot was told
        ("idle", "f8"),
    ]
)


@equation
def _foreseen(sensed: Sensed, settings: Settings, lag: Any) -> Sensed:
    """What would be sensed once the sliders have caught up with servos that are as told."""
    time, body = learnt_lag(lag, settings.period), settings.body
    sliders = sliders_after(lag, sensed.sliders, time, settings.period)
    start, end = inertia_at(body, sensed.sliders), inertia_at(body, sliders)
    motion = Motion(IDENTITY, multiply(start, sensed.rate))
    momentum = runge_kutta(motion, Interval(time, start, end, ZERO, 0.0, ZERO)).momentum
    return Sensed(sensed.time, divide(momentum, end), sliders, sensed.uncertainty)


@equation
def _follow(own: Any, lag: Any, sliders: Pair, command: Command, settings: Settings) -> None:
    """Move the goals as the inner loop will, and after them the servos as they were described."""
    body, limits, period = settings.body, settings.limits, settings.period
    goals = next_goals(
        Pair(own["goals"][0], own["goals"][1]), sliders, command, body, limits, period
    )
    for pair in range(2):
        was, speed = lag["goals"][pair], own["speed"][pair]
        at = profile_step(was, speed, goals[pair], body, limits, period)
        own["goals"][pair], own["speed"][pair], lag["goals"][pair] = (
            goals[pair],
            (at - was) / period,
            at,
        )


@cache
def lag_aware(law: Law) -> Law:
    """The law behind a Smith predictor, which does nothing while the servos are as told."""
    update, first = law.update, law.memory
    second = first + _OWN.itemsize // 8

    def foresee(block: Block, memory: Memory, count: int) -> None:
        for lane in range(count):
            own, lag = record_in(memory[lane][first:], _OWN), record_in(memory[lane][second:], LAG)
            sensed, kept = read(block, Sensed, lane), own["sensed"]
            (kept[0], kept[1], kept[2]), (kept[3], kept[4]) = sensed.rate, sensed.sliders
            if not lag["updates"]:
                own["goals"][0], own["goals"][1] = sensed.sliders
            if own["idle"] < _IDLE:
                settings = read(block, Settings, lane)
                observe(lag, sensed.sliders, 0.0, settings)
                if lag["delay"]:
                    write(block, lane, _foreseen(sensed, settings, lag))
        update(block, memory, count)
        for lane in range(count):
            own, lag = record_in(memory[lane][first:], _OWN), record_in(memory[lane][second:], LAG)
            command, kept = read(block, Command, lane), own["sensed"]
            if command.i2_rate or command.i3_rate or own["idle"] < _IDLE:
                own["idle"] = 0.0 if command.i2_rate or command.i3_rate else own["idle"] + 1.0
                time, _, _, uncertainty = read(block, Sensed, lane)
                rate, sliders = Vector(kept[0], kept[1], kept[2]), Pair(kept[3], kept[4])
                write(block, lane, Sensed(time, rate, sliders, uncertainty))
                _follow(own, lag, sliders, command, read(block, Settings, lane))

    adapted = specialised_kernel(foresee, update.__name__)
    return replace(law, update=adapted, memory=second + LAG.itemsize // 8)


@cache
def untilted(law: Law) -> Law:
    """A law that heads for x, made to head for the principal axis that is nearest to x."""
    update, first = law.update, law.memory

    def untilt(block: Block, memory: Memory, count: int) -> None:
        for lane in range(count):
            time, rate, sliders, uncertainty = read(block, Sensed, lane)
            tensor = tensor_at(read(block, Settings, lane).body, sliders)
            x, y, z = target_axis(tensor, Vector(1.0, 0.0, 0.0))
            turned = rotate(normalised(Quaternion(1.0 + x, 0.0, z, -y)), rate)
            memory[lane, first], memory[lane, first + 1], memory[lane, first + 2] = rate
            write(block, lane, Sensed(time, turned, sliders, uncertainty))
        update(block, memory, count)
        for lane in range(count):
            time, _, sliders, uncertainty = read(block, Sensed, lane)
            rate = Vector(memory[lane, first], memory[lane, first + 1], memory[lane, first + 2])
            write(block, lane, Sensed(time, rate, sliders, uncertainty))

    adapted = specialised_kernel(untilt, update.__name__)
    return Law(law.modes, adapted, first + 3, objective=law.objective, refusal=law.refusal)
