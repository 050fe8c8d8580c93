"""How the sliders cross their stroke, in time, and the command that moves them."""

import math

from flatdisk._jit import equation, kernel
from flatdisk.control.law import Command
from flatdisk.control.steering.task import Task, moment_between
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import ZERO, clamp

STILL = Command(0.0, 0.0, ZERO, 0.0)
EVENLY = Pair(1.0, 1.0)

_TRAILING = 0.75  # of its stopping time, a servo trails its goal: ½ at speed, 1 in a reversal
_AHEAD = 2.0  # a generous bound, in lags, on the set point's lead; the actuator trims any excess


@equation
def _crossing_times(task: Task) -> tuple[float, float]:
    """How long in s both pairs need to cross the stroke, by the bound on the norm and on speed."""
    body, limits = task.body, task.limits
    moment = moment_between(body, body.stroke_min, body.stroke_max)
    return (
        math.sqrt(2.0) * moment / limits.inertia_rate,
        (body.stroke_max - body.stroke_min) / limits.slider_speed,
    )


@kernel
def stroke_time(task: Task) -> float:
    """About how long in s both pairs take to cross the stroke together, at least one period."""
    by_norm, by_speed = _crossing_times(task)
    return max(by_norm, by_speed, task.period)


@kernel
def travel_at(task: Task, position: float) -> float:
    """The share of the stroke time that a pair needs from the inner stop to `position`."""
    inner, outer = task.body.stroke_min, task.body.stroke_max
    by_norm, by_speed = _crossing_times(task)
    if by_norm < by_speed:
        return (position - inner) / (outer - inner)
    return (position * position - inner * inner) / (outer * outer - inner * inner)


@kernel
def position_at(task: Task, travel: float) -> float:
    """The inverse of `travel_at`, in m, kept within the stroke."""
    inner, outer = task.body.stroke_min, task.body.stroke_max
    by_norm, by_speed = _crossing_times(task)
    share = clamp(travel, 0.0, 1.0)
    if by_norm < by_speed:
        return inner + share * (outer - inner)
    return math.sqrt(inner * inner + share * (outer * outer - inner * inner))


@kernel
def servo_lag(task: Task) -> float:
    """By how long in s limited acceleration delays the sliders."""
    unhindered = (task.body.stroke_max - task.body.stroke_min) / task.limits.slider_acceleration
    return _TRAILING * min(unhindered / stroke_time(task), math.sqrt(unhindered))


@equation
def lead_time(task: Task) -> float:
    """In s, from a gyro sample to when the command based on it takes effect, on average."""
    return task.delay + 0.5 * task.period + servo_lag(task)


@equation
def _approach(task: Task, position: float, goal: float) -> float:
    """The rate that takes one pair to its goal within its speed, and in time to brake.

    The rate acts on the servo's set point, which runs ahead of the pair. On the way out, a rate
    worked out for the pair itself would be too slow, and it would sink to the centre.
    """
    reach, lag = task.limits.slider_speed * task.period, servo_lag(task)
    step = clamp((goal - position) * task.period / (task.period + lag), -reach, reach)
    set_point = position + max(step, 0.0) * _AHEAD * lag / task.period
    return moment_between(task.body, set_point, set_point + step) / task.period


@kernel
def command_towards(task: Task, sliders: Pair, goals: Pair, weights: Pair) -> Command:
    """The command within all limits that gains most, if each pair gains its weight per kg·m².

    Far from the goals, and with only a bound on the norm, its size is u_max · weights / ‖weights‖.
    """
    i3_rate = _approach(task, sliders.y, goals.y)
    i2_rate = _approach(task, sliders.z, goals.z)
    y, z, bound = abs(i3_rate), abs(i2_rate), task.limits.inertia_rate
    if y * y + z * z > bound * bound:
        share = bound / math.hypot(weights.y, weights.z)
        if share * weights.y > y:
            z = math.sqrt(bound * bound - y * y)
        elif share * weights.z > z:
            y = math.sqrt(bound * bound - z * z)
        else:
            y, z = share * weights.y, share * weights.z
    return Command(math.copysign(z, i2_rate), math.copysign(y, i3_rate), ZERO, 0.0)
