"""The minimum-time problem, made discrete.

What steers the spin is the difference I3 - I2, so the pairs are taken to move against each other,
through a few *levels*. A state is a node of the chart and a level. In one step the sliders change
level by at most their reach, and the momentum coasts.
"""

import math
from typing import NamedTuple

from flatdisk._jit import equation, kernel
from flatdisk.control.steering.chart import Chart, Place, nearest_axis, place_of
from flatdisk.control.steering.hold import stability_margin
from flatdisk.control.steering.orbit import Orbit
from flatdisk.control.steering.task import Task, paced
from flatdisk.control.steering.travel import position_at, stroke_time, travel_at
from flatdisk.mechanics.body import Pair, inertia_at
from flatdisk.mechanics.vectors import Vector, add, add_scaled, clamp, divide, dot, multiply, scale

LEVELS = 9

_STEP_ANGLE = 0.22  # rad of the slowest wobble in one step, if the sliders are fast enough
_COARSEST = 1.8  # the same, beyond which they are so slow that averaging does better
_CAUGHT = math.radians(0.6) ** 2  # the size of an orbit about the target that ends a plan
_SPIRALLING = math.sin(math.radians(30.0)) ** 2  # the same for a target that is steady
_DEEP = 0.4  # on the chart, the tangent of the angle to a steady axis within which averaging serves


class Problem(NamedTuple):
    task: Task
    chart: Chart
    momentum: float  # kg·m²/s
    steady: Vector  # 1 for each body axis that is stable at every level, else 0
    step: float  # s
    reach: float  # whole levels in one step


@kernel
def inertia_at_level(task: Task, level: int) -> Vector:
    travel = level / (LEVELS - 1)
    return inertia_at(task.body, Pair(position_at(task, travel), position_at(task, 1.0 - travel)))


@equation
def level_of(task: Task, sliders: Pair) -> float:
    travel = 0.5 * (travel_at(task, sliders.y) + 1.0 - travel_at(task, sliders.z))
    return clamp(travel, 0.0, 1.0) * (LEVELS - 1)


@equation
def _stiffness(inertia: Vector) -> Vector:
    """The squared frequency of small motions about each axis, for unit momentum."""
    x, y, z = 1.0 / inertia.x, 1.0 / inertia.y, 1.0 / inertia.z
    return Vector((x - y) * (x - z), (y - z) * (y - x), (z - x) * (z - y))


@equation
def _greatest_frequency(first: float, middle: float, last: float) -> float:
    return math.sqrt(max(abs(first), abs(middle), abs(last)))


@equation
def _both_stable(first: float, last: float) -> float:
    return 1.0 if first > 0.0 and last > 0.0 else 0.0


@kernel
def problem_for(task: Task, momentum: float) -> Problem:
    """The problem for a spin whose momentum has this size, in kg·m²/s."""
    a = _stiffness(inertia_at_level(task, 0))
    b = _stiffness(inertia_at_level(task, LEVELS // 2))
    c = _stiffness(inertia_at_level(task, LEVELS - 1))
    stretch = Vector(
        _greatest_frequency(a.x, b.x, c.x),
        _greatest_frequency(a.y, b.y, c.y),
        _greatest_frequency(a.z, b.z, c.z),
    )
    steady = Vector(_both_stable(a.x, c.x), _both_stable(a.y, c.y), _both_stable(a.z, c.z))
    slowest = min(stretch)
    task = paced(task, momentum * slowest)
    wanted, per_level = _STEP_ANGLE / (momentum * slowest), stroke_time(task) / (LEVELS - 1)
    reach = int(clamp(wanted / per_level + 0.5, 1.0, LEVELS - 1.0))
    step = max(wanted, reach * per_level) if reach == LEVELS - 1 else reach * per_level
    return Problem(task, Chart(task.axis, stretch), momentum, steady, step, float(reach))


@equation
def is_worth_solving(problem: Problem) -> bool:
    """Not for sliders much slower than the wobble."""
    return problem.step * problem.momentum * min(problem.chart.stretch) < _COARSEST


@equation
def has_steady_target(problem: Problem) -> bool:
    return dot(problem.steady, problem.task.axis) != 0.0


@equation
def is_near_steady_axis(problem: Problem, direction: Vector) -> bool:
    """There a step is much of a turn, and the area's gradient is as good as a plan.

    On the way to a steady target only the crossing of the separatrix gains by a plan.
    """
    axis, offset = nearest_axis(problem.chart, direction)
    near = offset < _DEEP or has_steady_target(problem)
    return near and dot(multiply(axis, axis), problem.steady) > 0.0


@equation
def is_caught(problem: Problem, orbit: Orbit, inertia: Vector) -> bool:
    """Whether the plan is done: the orbit circles the target, and shrinking it is all that is left.

    A target that is not steady needs a small orbit, and half of its best stability margin.
    """
    axis, hold = problem.task.axis, problem.task.hold
    if dot(orbit.centre, axis) <= 0.0:
        return False
    if has_steady_target(problem):
        return orbit.size < _SPIRALLING
    return orbit.size < _CAUGHT and stability_margin(inertia, axis, hold.sense) >= 0.5 * hold.margin


@equation
def may_be_caught(problem: Problem, direction: Vector) -> bool:
    """Far cheaper than `is_caught`: no orbit is smaller than its present angle from the target."""
    along, size = (
        dot(direction, problem.task.axis),
        _SPIRALLING if has_steady_target(problem) else _CAUGHT,
    )
    return along > 0.0 and 1.0 - along * along < 1.01 * size


@equation
def _slope(n: Vector, gaps: Vector) -> Vector:
    return multiply(gaps, Vector(n.y * n.z, n.z * n.x, n.x * n.y))


@equation
def place_after_step(problem: Problem, direction: Vector, inertia: Vector) -> Place:
    """By one Runge-Kutta step. It is `coasted` without the divisions, for a table's many states."""
    turn = divide(scale(problem.step * problem.momentum, Vector(1.0, 1.0, 1.0)), inertia)
    gaps = Vector(turn.z - turn.y, turn.x - turn.z, turn.y - turn.x)
    k1 = _slope(direction, gaps)
    k2 = _slope(add_scaled(direction, 0.5, k1), gaps)
    k3 = _slope(add_scaled(direction, 0.5, k2), gaps)
    k4 = _slope(add(direction, k3), gaps)
    change = add_scaled(add(k1, k4), 2.0, add(k2, k3))
    return place_of(problem.chart, add_scaled(direction, 1.0 / 6.0, change))
