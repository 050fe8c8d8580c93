"""One Lyapunov law for all six targets: shrink the area on the target's side of the polhode.

That area does not change in free motion, so only the sliders move it, and its gradient has zero
mean over an orbit, so it does not drive them to their stops. docs/transfer.md has the argument.
"""

import math

from flatdisk._jit import equation, kernel
from flatdisk.control.law import Command, Law, Memory, Sensed, Settings, over_lanes
from flatdisk.control.lyapunov import equilibrium
from flatdisk.control.steering.arrival import ARRIVAL_MEMORY, has_arrived, rest
from flatdisk.control.steering.hold import never_stable
from flatdisk.control.steering.orbit import (
    Cycle,
    Orbit,
    area_slope,
    cycle_of,
    enclosed_area,
    orbit_through,
)
from flatdisk.control.steering.spin import (
    Spin,
    coasted,
    is_spinning,
    spin_of,
    target_of,
    wobble_rate,
)
from flatdisk.control.steering.task import (
    Task,
    paced,
    position_after,
    safe_margin,
    task_for,
)
from flatdisk.control.steering.travel import (
    EVENLY,
    STILL,
    command_towards,
    lead_time,
    stroke_time,
    travel_at,
)
from flatdisk.mechanics.body import Pair, inertia_at
from flatdisk.mechanics.vectors import Vector, clamp, dot

_KEPT = 0.3  # the share of the target's best stability margin that the sliders leave it
_DEEP = 0.3  # below this m an orbit is far from the separatrix
_AT_RISK = 0.9  # above this m even slow sliders can take an orbit across the separatrix
_RISK_BY_SWING = 0.3  # and that m is less by this for each stroke that they cross in a half cycle
_LEAST_AT_RISK = 0.1
_SEPARATRIX = 0.999  # an orbit of this size lingers at its saddle, so no peak is waited for

# A pair moves within a window about each peak of the gradient. Its half width, in rad of the cycle:
_NARROWEST = 0.6  # for sliders that need no time
_STRAYING = 1.1  # at most, for a move away from the best part of the stroke


@equation
def _bounds(spin: Spin, task: Task) -> tuple[Pair, Pair]:
    """The least and greatest positions in m, which keep the target stable.

    A stiff spin answers the sliders slowly, so no more than half of a safe margin is kept. Close
    to another stable axis, the target's stability does not matter yet.
    """
    body, held = task.body, task.hold.sliders
    orbit = orbit_through(spin.direction, inertia_at(body, held))
    elsewhere = dot(orbit.centre, task.axis) == 0.0 and orbit.parameter < _DEEP
    kept = min(_KEPT * task.hold.margin, 0.5 * safe_margin(body))
    spare = math.inf if elsewhere else 0.5 * (task.hold.margin - kept)
    return (
        Pair(position_after(body, held.y, -spare), position_after(body, held.z, -spare)),
        Pair(position_after(body, held.y, spare), position_after(body, held.z, spare)),
    )


@equation
def _lean(orbit: Orbit, cycle: Cycle) -> float:
    """sn² - ⟨sn²⟩, the part of the gradient that varies along an orbit, scaled to peak at ±1."""
    lean = orbit.phase - cycle.mean_phase
    if orbit.size > _SEPARATRIX:
        return math.copysign(1.0, lean)
    return lean / (1.0 - cycle.mean_phase if lean > 0.0 else cycle.mean_phase)


@equation
def _push(lean: float, orbit: Orbit, direction: Vector, swing: float, axis: Vector) -> float:
    """The lean, signed so that following it shrinks the target's orbits and grows all others.

    An orbit about another axis must not grow into the lobe opposite the target. Where the sliders
    could take it there, they only widen its own lobe, until it has come round to the target's side.
    """
    side = dot(orbit.centre, axis)
    at_risk = orbit.parameter > max(_AT_RISK - _RISK_BY_SWING * swing, _LEAST_AT_RISK)
    if side == 0.0 and at_risk and dot(direction, axis) < 0.0:
        return abs(lean)
    return -lean if side > 0.0 else lean


@equation
def _goal(push: float, position: float, low: float, high: float, swing: float, task: Task) -> float:
    """Where one pair should head. `push` is its share of the peak gradient, positive outwards.

    `swing` is the share of the stroke that it can cross in half a cycle of the gradient.
    """
    span = travel_at(task, high) - travel_at(task, low)
    window = clamp(0.5 * math.pi * span / swing, _NARROWEST, 0.5 * math.pi)
    astray = travel_at(task, position) - travel_at(task, clamp(task.best, low, high))
    if astray * math.copysign(1.0, push) > swing:
        window = min(window, _STRAYING)
    if abs(push) > math.cos(window):
        return high if push > 0.0 else low
    return clamp(position, low, high)


@kernel
def descent(spin: Spin, task: Task) -> Command:
    """The command that lowers the objective, for a spin that has not yet arrived."""
    task, sliders = paced(task, wobble_rate(spin)), spin.sliders
    direction = coasted(spin.direction, spin.momentum, spin.inertia, lead_time(task))
    orbit = orbit_through(direction, spin.inertia)
    if orbit.middle_gap == 0.0:
        return command_towards(task, sliders, task.hold.sliders, EVENLY)
    cycle, slope = cycle_of(orbit.parameter), area_slope(orbit, spin.inertia)
    swing = cycle.quarter / (spin.momentum * orbit.frequency * stroke_time(task))
    push = _push(_lean(orbit, cycle), orbit, direction, swing, task.axis)
    low, high = _bounds(spin, task)
    goals = Pair(
        _goal(push * math.copysign(1.0, slope.y), sliders.y, low.y, high.y, swing, task),
        _goal(push * math.copysign(1.0, slope.z), sliders.z, low.z, high.z, swing, task),
    )
    return command_towards(task, sliders, goals, Pair(abs(slope.y), abs(slope.z)))


@equation
def polhode(sensed: Sensed, settings: Settings, memory: Memory) -> Command:
    spin = spin_of(sensed, settings.body)
    if not is_spinning(spin):
        return STILL
    task = task_for(settings, spin.momentum)
    return rest(spin, task) if has_arrived(spin, sensed.time, task, memory) else descent(spin, task)


def objective(sensed: Sensed, settings: Settings) -> float:
    """The solid angle in steradians on the target's side of the polhode: 0 on it, 4π opposite."""
    spin = spin_of(sensed, settings.body)
    if not is_spinning(spin):
        return 0.0
    area = enclosed_area(spin.orbit)
    return (
        area
        if dot(spin.orbit.centre, target_of(spin, settings.axis)) > 0.0
        else 4.0 * math.pi - area
    )


POLHODE = Law(
    ("polhode",),
    over_lanes(polhode),
    memory=ARRIVAL_MEMORY,
    objective=objective,
    refusal=never_stable,
    obstacle=equilibrium,
)
