"""`transfer` and `polhode` by model-predictive control, for a crooked or a learnt frame.

Their closed forms and their table hold for one diagonal frame. This shrinks the same polhode, but
plans about one wobble ahead, on the tensor and the servo lag as they are known at that moment.
"""

import math
from typing import Any

import numpy as np

from flatdisk._jit import equation, kernel
from flatdisk._jit.lanes import record_in
from flatdisk.control.law import Command, Law, Limits, Memory, Sensed, Settings, over_lanes
from flatdisk.control.planning.course import Course, course_for, turned
from flatdisk.control.planning.search import PLAN, Slide, forget, improve
from flatdisk.control.polhode import objective
from flatdisk.control.sliders import longest_lead
from flatdisk.control.steering.arrival import ARRIVAL_MEMORY, has_arrived
from flatdisk.control.steering.hold import never_stable
from flatdisk.control.steering.servo_lag import (
    LAG,
    destination,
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
from flatdisk.mechanics.vectors import ZERO, Vector, clamp, dot, norm, scale

_RESTING = math.radians(0.25) ** 2  # the size of an orbit at which parked sliders rest
_WAKING = math.radians(0.7) ** 2
_CAUGHT = math.radians(4.0) ** 2
_PARKED = 0.03  # of the travel
_TRAILING = 0.75  # of its stopping time: the lag of a servo until it has been measured
_DOZE = 8.0  # updates between two looks at a resting spin

# A servo that cannot follow is asked for less acceleration: _EFFORT / (1 + strain) of its limit.
_EFFORT = 0.9
_FOLLOWING = 0.06  # of the stroke: a servo that is further from where it should be is strained
_STRAINING, _RECOVERY = 60.0, 0.5  # 1/s

_OWN = np.dtype(
    [
        ("due", "f8"),  # updates until the next knot
        ("speed", "f8", 2),  # m that each goal moves in an update
        ("wanted", "f8", 2),  # and should move at the next knot
        ("strain", "f8"),
        ("resting", "f8"),
    ]
)
_LAG = ARRIVAL_MEMORY + _OWN.itemsize // 8
_PLAN = _LAG + LAG.itemsize // 8


@equation
def _travels(task: Task, sliders: Pair) -> Pair:
    return Pair(travel_at(task, sliders.y), travel_at(task, sliders.z))


@equation
def _slowed(task: Task, lag: float) -> Task:
    """The inner loop keeps a goal near its slider, which bounds the speed of one that lags."""
    rate, speed, acceleration, torque = task.limits
    if speed < math.inf and lag > 0.0:
        speed = min(speed, longest_lead(task.limits, task.period) / lag)
    limits = Limits(rate, speed, acceleration, torque)
    return Task(task.body, limits, task.axis, task.hold, task.best, task.period, task.delay)


@equation
def _ahead(spin: Spin, sensed: Sensed, task: Task, course: Course, lag: Any) -> Vector:
    """The unit momentum at the time when a command that is given now takes effect."""
    momentum = apply(tensor_at(task.body, spin.sliders), sensed.rate)
    direction, time = (
        scale(1.0 / spin.momentum, momentum),
        task.delay + learnt_lag(lag, task.period),
    )
    steps = int(2.0 * time / course.step) + 1
    for step in range(steps):
        then = (step + 0.5) * time / steps - task.delay
        sliders = sliders_after(lag, sensed.sliders, then, task.period)
        direction = turned(course, direction, _travels(task, sliders), time / steps)
    return direction


@equation
def _is_on_target(spin: Spin, axis: Vector, size: float) -> bool:
    return dot(spin.orbit.centre, target_of(spin, axis)) > 0.0 and spin.orbit.size < size


@kernel
def _replan(sensed: Sensed, settings: Settings, memory: Memory) -> None:
    """Choose the speeds for the next knot, or to rest."""
    own, lag = record_in(memory[ARRIVAL_MEMORY:], _OWN), record_in(memory[_LAG:], LAG)
    sampled = sliders_after(lag, sensed.sliders, -settings.delay, settings.period)
    spin = spin_of(Sensed(sensed.time, sensed.rate, sampled, sensed.uncertainty), settings.body)
    own["wanted"][0], own["wanted"][1], own["due"] = 0.0, 0.0, _DOZE
    if not is_spinning(spin) or norm(sensed.rate) < settings.supervision.least_spin:
        return
    if own["resting"] and _is_on_target(spin, settings.axis, _WAKING):
        return
    task = _slowed(task_for(settings, spin.momentum), learnt_lag(lag, settings.period))
    arrived = has_arrived(spin, sensed.time, task, memory)
    effort = _EFFORT / (1.0 + own["strain"])
    caught = _is_on_target(spin, task.axis, _CAUGHT)
    course = course_for(task, spin.momentum, settings.supervision.park, effort, caught)
    sliders = destination(lag)
    start = _travels(task, sliders)
    parked = max(abs(start.y - course.park.y), abs(start.z - course.park.z)) < _PARKED
    own["resting"] = (parked or own["resting"]) and (
        arrived or _is_on_target(spin, task.axis, _RESTING)
    )
    if own["resting"]:
        own["speed"][0] = own["speed"][1] = 0.0
        forget(memory[_PLAN:])
        return
    moved = _travels(task, Pair(sliders.y + own["speed"][0], sliders.z + own["speed"][1]))
    speed = Pair(course.periods * (moved.y - start.y), course.periods * (moved.z - start.z))
    direction = _ahead(spin, sensed, task, course, lag)
    wanted = improve(memory[_PLAN:], course, direction, Slide(start, speed), arrived)
    for pair in range(2):
        at = clamp(start[pair] + 0.5 * (speed[pair] + wanted[pair]), 0.01, 0.99)
        slope = (position_at(task, at + 0.01) - position_at(task, at - 0.01)) / 0.02
        own["wanted"][pair] = wanted[pair] * slope / course.periods
    own["due"] = course.periods


@equation
def _inertia_rate(own: Any, lag: Any, pair: int, settings: Settings) -> float:
    """Of one pair, whose speed changes evenly up to the next knot."""
    change, goal = (own["wanted"][pair] - own["speed"][pair]) / own["due"], lag["goals"][pair]
    own["speed"][pair] += change
    moved = max(goal + own["speed"][pair] - 0.5 * change, 0.0)
    return moment_between(settings.body, goal, moved) / settings.period


@equation
def plan(sensed: Sensed, settings: Settings, memory: Memory) -> Command:
    own, lag = record_in(memory[ARRIVAL_MEMORY:], _OWN), record_in(memory[_LAG:], LAG)
    if not own["resting"]:
        stopping = settings.limits.slider_speed / settings.limits.slider_acceleration
        observe(lag, sensed.sliders, _TRAILING * stopping if stopping < math.inf else 0.0, settings)
        excess = lag["error"] / (settings.body.stroke_max - settings.body.stroke_min) - _FOLLOWING
        straining = _STRAINING * max(excess, 0.0) - _RECOVERY * own["strain"]
        own["strain"] = clamp(own["strain"] + settings.period * straining, 0.0, 3.0)
    if own["due"] < 1.0:
        _replan(sensed, settings, memory)
    command = STILL
    if not own["resting"]:
        i3_rate = _inertia_rate(own, lag, 0, settings)
        command = Command(_inertia_rate(own, lag, 1, settings), i3_rate, ZERO, 0.0)
        note_command(lag, sensed.sliders, command, settings)
    own["due"] -= 1.0
    return command


PLANNER = Law(
    ("transfer",),
    over_lanes(plan),
    memory=_PLAN + PLAN.itemsize // 8,
    objective=objective,
    refusal=never_stable,
)
