"""`transfer` by model-predictive control, for a frame that a table cannot serve.

A table takes a third of a second to solve, and holds for one diagonal frame. This plans a little
more than one wobble ahead, on the tensor and the servo lag as they are known at that moment.
"""

import math
from typing import Any

import numpy as np

from flatdisk._jit import equation
from flatdisk._jit.lanes import record_in
from flatdisk.control.law import Command, Law, Memory, Sensed, Settings, TorqueTuning, over_lanes
from flatdisk.control.planning.course import Course, course_for, turned
from flatdisk.control.planning.search import PLAN, improve
from flatdisk.control.polhode import objective
from flatdisk.control.steering.arrival import ARRIVAL_MEMORY, has_arrived
from flatdisk.control.steering.hold import never_stable
from flatdisk.control.steering.servo_lag import (
    LAG,
    learnt_lag,
    note_command,
    observe,
    sliders_after,
)
from flatdisk.control.steering.spin import Spin, is_spinning, spin_of, target_of
from flatdisk.control.steering.task import Task, moment_between, task_for
from flatdisk.control.steering.travel import STILL, position_at, travel_at
from flatdisk.mechanics.body import Pair, tensor_at
from flatdisk.mechanics.tensor import apply
from flatdisk.mechanics.vectors import ZERO, Vector, dot, norm, scale

_RESTING = math.radians(0.25) ** 2  # the size of an orbit at which parked sliders rest
_WAKING = math.radians(0.7) ** 2
_PARKED = 0.03  # of the travel

_OWN = np.dtype(
    [
        ("due", "f8"),  # updates until the next knot
        ("step", "f8", 2),  # m that each goal moves in an update until then
        ("resting", "f8"),
    ]
)
_LAG = ARRIVAL_MEMORY + _OWN.itemsize // 8
_PLAN = _LAG + LAG.itemsize // 8


@equation
def _travels(task: Task, sliders: Pair) -> Pair:
    return Pair(travel_at(task, sliders.y), travel_at(task, sliders.z))


@equation
def _ahead(sensed: Sensed, settings: Settings, task: Task, course: Course, lag: Any) -> Vector:
    """The unit momentum at the time when a command that is given now takes effect."""
    period, delay = settings.period, settings.delay
    sampled = sliders_after(lag, sensed.sliders, -delay, period)
    momentum = apply(tensor_at(settings.body, sampled), sensed.rate)
    direction, time = scale(1.0 / norm(momentum), momentum), delay + learnt_lag(lag, period)
    steps = int(2.0 * time / course.step) + 1
    for step in range(steps):
        sliders = sliders_after(lag, sensed.sliders, (step + 0.5) * time / steps - delay, period)
        direction = turned(course, direction, _travels(task, sliders), time / steps)
    return direction


@equation
def _is_on_target(spin: Spin, axis: Vector, size: float) -> bool:
    return dot(spin.orbit.centre, target_of(spin, axis)) > 0.0 and spin.orbit.size < size


@equation
def _replan(sensed: Sensed, settings: Settings, own: Any, lag: Any, memory: Memory) -> None:
    period, park, tune = settings.period, settings.supervision.park, settings.torque
    if not tune.reference_amplitude.x:
        tune = TorqueTuning(
            0.0, 0.0, Vector(1.0, 0.01, 0.25), Vector(3.0, 12.0, 0.25), 0.0, 0.0, 0.0
        )
    sampled = sliders_after(lag, sensed.sliders, -settings.delay, period)
    spin = spin_of(Sensed(sensed.time, sensed.rate, sampled, sensed.uncertainty), settings.body)
    own["step"][0] = own["step"][1] = 0.0
    if not is_spinning(spin) or norm(sensed.rate) < settings.supervision.least_spin:
        return
    task = task_for(settings, spin.momentum)
    arrived = has_arrived(spin, sensed.time, task, memory)
    if own["resting"] and (arrived or _is_on_target(spin, task.axis, _WAKING)):
        own["due"] = 8.0
        return
    course = course_for(task, spin.momentum, park, tune.reference_amplitude.z)
    sliders = sliders_after(lag, sensed.sliders, learnt_lag(lag, period), period)
    start, direction = _travels(task, sliders), _ahead(sensed, settings, task, course, lag)
    parked = max(abs(start.y - course.park.y), abs(start.z - course.park.z)) < _PARKED
    own["due"] = course.periods
    own["resting"] = parked and (arrived or _is_on_target(spin, task.axis, _RESTING))
    if own["resting"]:
        record_in(memory[_PLAN:], PLAN)["rounds"] = 0.0
        return
    fresh = record_in(memory[_PLAN:], PLAN)["rounds"] == 0.0
    rounds = int(tune.reference_amplitude.y if fresh else tune.reference_amplitude.x)
    first = improve(memory[_PLAN:], course, direction, start, rounds, tune.reference_rate)
    for pair in range(2):
        own["step"][pair] = (position_at(task, first[pair]) - sliders[pair]) / course.periods


@equation
def plan(sensed: Sensed, settings: Settings, memory: Memory) -> Command:
    own, lag = record_in(memory[ARRIVAL_MEMORY:_LAG], _OWN), record_in(memory[_LAG:_PLAN], LAG)
    limits, body, period = settings.limits, settings.body, settings.period
    if not own["resting"]:
        expected = limits.slider_speed / limits.slider_acceleration
        observe(lag, sensed.sliders, 0.75 * expected if expected < math.inf else 0.0, settings)
    if own["due"] < 1.0:
        _replan(sensed, settings, own, lag, memory)
    own["due"] -= 1.0
    if own["resting"]:
        return STILL
    (y, z), (step_y, step_z) = (lag["goals"][0], lag["goals"][1]), (own["step"][0], own["step"][1])
    i2_rate = moment_between(body, z, max(z + step_z, 0.0)) / period
    command = Command(i2_rate, moment_between(body, y, max(y + step_y, 0.0)) / period, ZERO, 0.0)
    note_command(lag, sensed.sliders, command, settings)
    return command


PLANNER = Law(
    ("transfer",),
    over_lanes(plan),
    memory=_PLAN + PLAN.itemsize // 8,
    objective=objective,
    refusal=never_stable,
)
