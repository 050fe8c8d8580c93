"""What a plan is made for: the model that it is tried on, where it must end, and its cost.

A slider's place is its *travel*, from 0 to 1, in which its top speed is the same everywhere.
"""

import math
from typing import NamedTuple

from flatdisk._jit import equation, kernel
from flatdisk._jit.rows import Row, if_less
from flatdisk.control.steering.hold import stability_margin
from flatdisk.control.steering.task import Task, safe_margin
from flatdisk.control.steering.travel import position_at, stroke_time, travel_at
from flatdisk.mechanics.body import Pair, tensor_at
from flatdisk.mechanics.tensor import (
    Tensor,
    apply,
    cofactors,
    in_frame,
    nearest_axis,
    out_of_frame,
    principal,
)
from flatdisk.mechanics.vectors import Vector, add_scaled, cross, dot

KNOTS = 32

_TURN = 0.22  # rad that the momentum moves in the body from one knot to the next, at most
_STROKES = 2.5  # that the sliders can cross within a plan, at least
_PARK = 0.6  # the travel at which they end about ±x: far out, with room on both sides
_LEEWAY = 0.3
_GONE = math.radians(0.6) ** 2  # the size of orbit below which shrinking it gains less and less
_STEADY = 1e-10  # that of an orbit about another axis which cannot be left
_SIDE = 0.25  # the weight of being on the target's side


class Course(NamedTuple):
    frame: Tensor  # over the momentum's size, so that it turns a direction into a rate
    moment: Vector  # of a pair, likewise: the coefficients of 1, travel and travel²
    periods: int  # from one knot to the next
    substeps: int  # of the model in that time
    step: float  # s, of each
    reach: float  # travel from one knot to the next, at full speed
    change: float  # of that travel, from one knot to the next
    park: Pair  # the travels at which a plan ends
    leeway: float  # how far from there the pairs may go
    target: Vector  # the principal axis there
    middle: Vector  # the intermediate axis
    far: Vector  # the third
    ratio: float  # of the energy needed to reach the far axis to that for the middle axis


@equation
def _park(task: Task, wanted: float) -> Pair:
    """In m: level pairs for a spin about x if that is stable enough, or else the best corner."""
    if not task.axis.x:
        return task.hold.sliders
    level = wanted or position_at(task, _PARK)
    axes = principal(tensor_at(task.body, Pair(level, level)))
    margin = stability_margin(
        axes.moments, nearest_axis(in_frame(axes, task.axis)), task.hold.sense
    )
    enough = 0.5 * min(task.hold.margin, safe_margin(task.body))
    return Pair(level, level) if margin >= enough else task.hold.sliders


@kernel
def course_for(task: Task, momentum: float, park: float, effort: float, caught: bool) -> Course:
    """For a momentum of this size in kg·m²/s. `effort` is the share of the acceleration to use.

    Once the spin is `caught` near its target, pairs that must hold a corner stay near it.
    """
    body, end = task.body, _park(task, park)
    axes = principal(tensor_at(body, end))
    own = nearest_axis(in_frame(axes, task.axis))
    middle, far = Vector(own.z, own.x, own.y), Vector(own.y, own.z, own.x)
    moment = abs(dot(own, axes.moments))
    gap = abs(1.0 / abs(dot(middle, axes.moments)) - 1.0 / moment)
    far_gap = abs(1.0 / abs(dot(far, axes.moments)) - 1.0 / moment)
    if gap > far_gap:
        middle, far, gap, far_gap = far, middle, far_gap, gap

    inner = tensor_at(body, Pair(body.stroke_min, body.stroke_min)).moments
    fastest = momentum * (1.0 / min(inner) - 1.0 / max(axes.moments))
    interval = max(_TURN / fastest, _STROKES * stroke_time(task) / KNOTS)
    periods = max(round(interval / task.period), 1)
    interval = periods * task.period
    substeps = min(max(round(interval * fastest / _TURN), 1), 16)

    reach, stroke = interval / stroke_time(task), body.stroke_max - body.stroke_min
    change = effort * task.limits.slider_acceleration * interval**2 / stroke
    mass = 2.0 * body.slider_mass / momentum
    low, half, high = body.stroke_min**2, position_at(task, 0.5) ** 2, body.stroke_max**2
    bend = 2.0 * (low + high - 2.0 * half)
    (xx, yy, zz), (xy, xz, yz), k = body.frame_inertia, body.frame_products, 1.0 / momentum
    return Course(
        Tensor(Vector(k * xx, k * yy, k * zz), Vector(k * xy, k * xz, k * yz)),
        Vector(mass * low, mass * (high - low - bend), mass * bend),
        periods,
        substeps,
        interval / substeps,
        reach,
        min(change, 2.0 * reach),
        Pair(travel_at(task, end.y), travel_at(task, end.z)),
        _LEEWAY if caught and end.y != end.z else 1.0,
        out_of_frame(axes, own),
        out_of_frame(axes, middle),
        out_of_frame(axes, far),
        far_gap / max(gap, 1e-6 * far_gap),
    )


@equation
def turned(course: Course, direction: Vector, travel: Pair, step: float) -> Vector:
    """The unit momentum `step` s later, by the midpoint rule."""
    (xx, yy, zz), (first, second, third) = course.frame.moments, course.moment
    y = first + travel.y * (second + travel.y * third)
    z = first + travel.z * (second + travel.z * third)
    tensor = Tensor(Vector(xx + y + z, yy + z, zz + y), course.frame.products)
    adjugate, determinant = cofactors(tensor)
    turn = step / determinant
    half = add_scaled(direction, 0.5 * turn, cross(direction, apply(adjugate, direction)))
    return add_scaled(direction, turn, cross(half, apply(adjugate, half)))


@equation
def distance(course: Course, direction: Vector) -> Row:
    """Its logarithm is about the time that is left, if the sliders were parked now.

    It is the size of the polhode in the target's lobe, 1 on the separatrix, and the inverse of
    that size in the other lobes. Along the separatrix it favours the target's side.
    """
    along, ratio = dot(direction, course.target), course.ratio
    middle, far = dot(direction, course.middle), dot(direction, course.far)
    whole = along * along + middle * middle + far * far
    size = middle * middle + ratio * (far * far)
    beside = abs(ratio * whole - size) + _STEADY * ratio
    outside = beside + 2.0 * (1.0 - 1.0 / ratio) ** 2 * (size - whole)
    top = if_less(size, whole, if_less(0.0, along, size + _GONE, whole), outside)
    bottom = if_less(size, whole, if_less(0.0, along, whole, size + _STEADY), beside)
    return top / bottom * (1.0 + _SIDE * (1.0 - along))
