"""Improves a plan by trying variations of it on the model, side by side in SIMD lanes.

A plan is a goal for each pair at each knot, which the pair makes for at full speed. A variation
changes a run of knots. The variations come from a fixed table, so a flight can be repeated.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from flatdisk._jit import equation, kernel
from flatdisk._jit.lanes import record_in
from flatdisk._jit.rows import Row, if_less, root, row_of, set_row
from flatdisk.control.law import Memory
from flatdisk.control.planning.course import KNOTS, Course, distance, turned
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import Vector, add

_TRIALS = 32  # in a round; the first is the plan itself
_ROUNDS = 61  # in the table
_FIRST_ROUNDS, _LATER_ROUNDS = 8, 2  # for a new plan, and at each knot after that
_TRAVEL_COST = 0.07  # of crossing the stroke once, in e-folds of `distance`

# From knot `first` to `last`, a goal becomes kept · (the plan's path - park) + park + shift.
_ROUND = np.dtype([(name, "f4", (2, _TRIALS)) for name in ("first", "last", "kept", "shift")])

PLAN = np.dtype(
    [
        ("goals", "f8", (KNOTS, 2)),  # travels
        ("path", "f8", (KNOTS, 2)),  # the nearest goals that have the same effect
        ("rounds", "f8"),
        # Of each trial:
        ("tried", "f4", (2 * KNOTS, _TRIALS)),  # the goals
        ("distances", "f4", (KNOTS // 2, _TRIALS)),  # at every second knot
        ("moved", "f4", _TRIALS),
    ]
)


class Slide(NamedTuple):
    """The pairs at a knot."""

    at: Pair  # travel
    speed: Pair  # travel a knot


def _variations() -> Any:
    """Each field has a row for each pair."""
    random, shape = np.random.RandomState(0), (_ROUNDS, _TRIALS)  # its stream never changes
    length = np.floor(np.exp(random.uniform(0.0, math.log(KNOTS / 2), shape)))
    first = np.floor(KNOTS * random.uniform(0.0, 1.0, shape) ** 1.5) - length // 2
    kind = random.uniform(0.0, 1.0, shape)
    size = np.where(kind < 0.5, 2.0, np.exp(random.uniform(math.log(0.01), math.log(0.4), shape)))
    signs = np.array(
        [[1, -1], [-1, 1], [1, -1], [-1, 1], [1, 1], [-1, -1], [1, 0], [-1, 0], [0, 1], [0, -1]]
    )
    shifts = size[..., None] * signs[random.randint(len(signs), size=shape)]
    parking = kind > 0.9
    kept = np.where(parking, random.choice([0.0, 0.5], shape), 1.0)
    last = np.where(parking & (kind > 0.95), KNOTS, first + length - 1)
    last[:, 0] = -1.0
    shifts[parking] = 0.0
    idle = (shifts == 0.0) & (kept == 1.0)[..., None]
    fields = first[..., None], np.where(idle, -1.0, last[..., None]), kept[..., None], shifts
    rounds = np.zeros(_ROUNDS, _ROUND)
    for name, values in zip(_ROUND.names or (), fields, strict=True):
        rounds[name] = values.swapaxes(1, 2)
    return rounds


_VARIATIONS = _variations()


@equation
def _clamp(value: Row, low: Row, high: Row) -> Row:
    """Twice as quick as one choice within another."""
    value = if_less(low, value, value, low)
    return if_less(value, high, value, high)


@equation
def _goal(plan: Any, varied: Any, knot: int, pair: int, park: float) -> Row:
    kept, shift = row_of(varied["kept"], pair), row_of(varied["shift"], pair)
    changed = _clamp(park + kept * (plan["path"][knot, pair] - park) + shift, 0.0, 1.0)
    planned = plan["goals"][knot, pair]
    goal = if_less(knot, row_of(varied["first"], pair), planned, changed)
    goal = if_less(row_of(varied["last"], pair), knot, planned, goal)
    set_row(plan["tried"], 2 * knot + pair, goal)
    return goal


@equation
def _next_speed(course: Course, at: Row, speed: Row, goal: Row) -> Row:
    """As fast towards the goal as still allows a stop on it. The speed changes evenly."""
    way, change = goal - at - 0.5 * speed, course.change
    braking = root(0.25 * change * change + 2.0 * change * abs(way)) - 0.5 * change
    limit = if_less(braking, course.reach, braking, course.reach)
    return _clamp(_clamp(way, 0.0 - limit, limit), speed - change, speed + change)


@equation
def _moved(course: Course, last: Slide, goals: Pair, knot: int) -> Slide:
    """The pairs at a knot. They turn back in time to be parked at the last."""
    (at, speed), (y, z) = last, course.park
    left = course.reach * max(KNOTS - 2 - knot - course.reach / course.change, 0.0)
    left = left if left < course.leeway else course.leeway
    speed_y = _next_speed(course, at.y, speed.y, _clamp(goals.y, y - left, y + left))
    speed_z = _next_speed(course, at.z, speed.z, _clamp(goals.z, z - left, z + left))
    at = Pair(at.y + 0.5 * (speed.y + speed_y), at.z + 0.5 * (speed.z + speed_z))
    return Slide(at, Pair(speed_y, speed_z))


@equation
def _trace(plan: Any, course: Course, slide: Slide) -> None:
    for knot in range(KNOTS):
        slide = _moved(course, slide, Pair(plan["goals"][knot, 0], plan["goals"][knot, 1]), knot)
        for pair in range(2):
            speed = slide.speed[pair]
            stopping = 0.5 * speed * max(1.0, abs(speed) / course.change)
            plan["path"][knot, pair] = slide.at[pair] + stopping


@equation
def _try(plan: Any, varied: Any, course: Course, direction: Vector, start: Slide) -> None:
    """Each number that differs between the trials is a row of float32."""
    moved = zero = 0.0 * row_of(varied["kept"])
    now = add(direction, Vector(zero, zero, zero))
    (y, z), (speed_y, speed_z) = start
    slide = Slide(Pair(zero + y, zero + z), Pair(zero + speed_y, zero + speed_z))
    for knot in range(KNOTS):
        goals = (
            _goal(plan, varied, knot, 0, course.park.y),
            _goal(plan, varied, knot, 1, course.park.z),
        )
        was, slide = slide.at, _moved(course, slide, Pair(*goals), knot)
        way = Pair(slide.at.y - was.y, slide.at.z - was.z)
        moved = moved + abs(way.y) + abs(way.z)
        for substep in range(course.substeps):
            share = (substep + 0.5) * (1.0 / course.substeps)
            now = turned(
                course, now, Pair(was.y + share * way.y, was.z + share * way.z), course.step
            )
        if knot % 2:
            set_row(plan["distances"], knot // 2, distance(course, now))
    set_row(plan["moved"], 0, moved)


@equation
def _cheapest(plan: Any) -> int:
    """The cost is the logarithm of `distance`, on average and at the end, and the travel."""
    distances, best, least = plan["distances"], 0, math.inf
    for trial in range(_TRIALS):
        product = 1.0
        for knot in range(KNOTS // 2):
            product *= distances[knot, trial]
        cost = math.log(product) * (2.0 / KNOTS) + math.log(distances[-1, trial])
        cost += _TRAVEL_COST * plan["moved"][trial]
        if cost < least:
            best, least = trial, cost
    return best


@equation
def forget(memory: Memory) -> None:
    record_in(memory, PLAN)["rounds"] = 0.0


@kernel
def improve(memory: Memory, course: Course, direction: Vector, start: Slide, done: bool) -> Pair:
    """Move the plan on by a knot and improve it, or just park if `done`.

    Returns the speeds at its first knot.
    """
    plan = record_in(memory, PLAN)
    goals, kept = plan["goals"], plan["rounds"] > 0.0 and not done
    for knot in range(KNOTS):
        shifted = kept and knot + 1 < KNOTS
        later = Pair(goals[knot + 1, 0], goals[knot + 1, 1]) if shifted else course.park
        goals[knot, 0], goals[knot, 1] = later
    best = -1
    for _ in range(0 if done else _LATER_ROUNDS if kept else _FIRST_ROUNDS):
        if best:
            _trace(plan, course, start)
        _try(plan, _VARIATIONS[int(plan["rounds"]) % _ROUNDS], course, direction, start)
        plan["rounds"] += 1.0
        best, tried = _cheapest(plan), plan["tried"]
        for knot in range(KNOTS if best else 0):
            goals[knot, 0], goals[knot, 1] = tried[2 * knot, best], tried[2 * knot + 1, best]
    return _moved(course, start, Pair(goals[0, 0], goals[0, 1]), 0).speed
