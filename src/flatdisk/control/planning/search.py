"""Improves a plan by trying variations of it on the model, side by side in SIMD lanes.

A plan is a goal for each pair at each knot, which the pair makes for at full speed. A variation
changes a run of knots. The variations come from a fixed table, so a flight can be repeated.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from flatdisk._jit import equation, kernel
from flatdisk._jit.lanes import record_in
from flatdisk.control.law import Memory
from flatdisk.control.planning.course import KNOTS, Course, distance, turned
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import Floats, Vector, clamp

_TRIALS = 32  # in a round; the first is the plan itself
_ROUNDS = 61  # in the table
_FIRST_ROUNDS, _LATER_ROUNDS = 8, 2  # for a new plan, and at each knot after that
_TRAVEL_COST = 0.07  # of crossing the stroke once, in e-folds of `distance`
# A variation: from knot _FIRST to _LAST, goal = _KEPT · (the plan's path - park) + park + shift.
_FIRST, _LAST, _KEPT, _SHIFT_Y, _SHIFT_Z = range(5)
_X, _Y, _Z, _AT_Y, _AT_Z, _SPEED_Y, _SPEED_Z, _FROM_Y, _FROM_Z, _PRODUCT, _MOVED = range(11)

PLAN = np.dtype(
    [
        ("goals", "f8", (KNOTS, 2)),  # travels
        ("path", "f8", (KNOTS, 2)),  # the nearest goals that have the same effect
        ("rounds", "f8"),
        ("variations", "f8", (5, _TRIALS)),
        ("trials", "f8", (11, _TRIALS)),
    ]
)


class Slide(NamedTuple):
    """The pairs at a knot."""

    at: Pair  # travel
    speed: Pair  # travel a knot


def _variations() -> Floats:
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
    return np.ascontiguousarray(np.stack([first, last, kept, *np.moveaxis(shifts, 2, 0)], axis=1))


_VARIATIONS = _variations()


@equation
def _varied(
    goal: float, path: float, park: float, within: bool, kept: float, shift: float
) -> float:
    changed = within and (shift != 0.0 or kept != 1.0)
    return clamp(park + kept * (path - park) + shift, 0.0, 1.0) if changed else goal


@equation
def _goals(plan: Any, course: Course, knot: int, trial: int) -> Pair:
    goals, path, tried = plan["goals"], plan["path"], plan["variations"]
    within, kept = tried[_FIRST, trial] <= knot <= tried[_LAST, trial], tried[_KEPT, trial]
    return Pair(
        _varied(goals[knot, 0], path[knot, 0], course.park.y, within, kept, tried[_SHIFT_Y, trial]),
        _varied(goals[knot, 1], path[knot, 1], course.park.z, within, kept, tried[_SHIFT_Z, trial]),
    )


@equation
def _next_speed(course: Course, at: float, speed: float, goal: float) -> float:
    """As fast towards the goal as still allows a stop on it. The speed changes evenly."""
    way, change = goal - at - 0.5 * speed, course.change
    braking = math.sqrt(change * (0.25 * change + 2.0 * abs(way))) - 0.5 * change
    limit = braking if braking < course.reach else course.reach
    return clamp(clamp(way, -limit, limit), speed - change, speed + change)


@equation
def _moved(course: Course, last: Slide, goals: Pair, knot: int) -> Slide:
    """The pairs at a knot. They turn back in time to be parked at the last."""
    (at, speed), (y, z) = last, course.park
    left = course.reach * max(KNOTS - 2 - knot - course.reach / course.change, 0.0)
    left = left if left < course.leeway else course.leeway
    speed_y = _next_speed(course, at.y, speed.y, clamp(goals.y, y - left, y + left))
    speed_z = _next_speed(course, at.z, speed.z, clamp(goals.z, z - left, z + left))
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
def _try(plan: Any, course: Course, direction: Vector, start: Slide) -> None:
    state = plan["trials"]
    for i in range(_TRIALS):
        state[_X, i], state[_Y, i], state[_Z, i] = direction
        (state[_AT_Y, i], state[_AT_Z, i]), (state[_SPEED_Y, i], state[_SPEED_Z, i]) = start
        state[_PRODUCT, i], state[_MOVED, i] = 1.0, 0.0
    for knot in range(KNOTS):
        for i in range(_TRIALS):
            was = Pair(state[_AT_Y, i], state[_AT_Z, i])
            last = Slide(was, Pair(state[_SPEED_Y, i], state[_SPEED_Z, i]))
            at, speed = _moved(course, last, _goals(plan, course, knot, i), knot)
            state[_FROM_Y, i], state[_FROM_Z, i] = was
            (state[_AT_Y, i], state[_AT_Z, i]), (state[_SPEED_Y, i], state[_SPEED_Z, i]) = at, speed
            state[_MOVED, i] += abs(at.y - was.y) + abs(at.z - was.z)
        for substep in range(course.substeps):
            share = (substep + 0.5) / course.substeps
            for i in range(_TRIALS):
                y, z = state[_FROM_Y, i], state[_FROM_Z, i]
                at = Pair(y + share * (state[_AT_Y, i] - y), z + share * (state[_AT_Z, i] - z))
                now = Vector(state[_X, i], state[_Y, i], state[_Z, i])
                state[_X, i], state[_Y, i], state[_Z, i] = turned(course, now, at, course.step)
        for i in range(_TRIALS if knot % 2 else 0):
            state[_PRODUCT, i] *= distance(course, Vector(state[_X, i], state[_Y, i], state[_Z, i]))


@equation
def _cheapest(plan: Any, course: Course) -> int:
    """The cost is the logarithm of `distance`, on average and at the end, and the travel."""
    state, best, least = plan["trials"], 0, math.inf
    for i in range(_TRIALS):
        last = distance(course, Vector(state[_X, i], state[_Y, i], state[_Z, i]))
        cost = math.log(state[_PRODUCT, i]) * (2.0 / KNOTS) + math.log(last)
        cost += _TRAVEL_COST * state[_MOVED, i]
        if cost < least:
            best, least = i, cost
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
    for _ in range(0 if done else _LATER_ROUNDS if kept else _FIRST_ROUNDS):
        for row in range(5):
            for i in range(_TRIALS):
                plan["variations"][row, i] = _VARIATIONS[int(plan["rounds"]) % _ROUNDS, row, i]
        plan["rounds"] += 1.0
        _trace(plan, course, start)
        _try(plan, course, direction, start)
        best = _cheapest(plan, course)
        for knot in range(KNOTS if best else 0):
            goals[knot, 0], goals[knot, 1] = _goals(plan, course, knot, best)
    return _moved(course, start, Pair(goals[0, 0], goals[0, 1]), 0).speed
