"""A position servo with limited speed and acceleration, between two hard stops."""

import math

import numpy as np

from flatdisk._jit import equation
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import clamp
from flatdisk.simulation.world import Rig, Sliders


@equation
def _longest_move(distance: float, change: float) -> float:
    """The longest move that later ones, each shorter by `change`, can end at just this distance."""
    later = float(np.floor(math.sqrt(0.25 + 2.0 * distance / change) - 0.5))
    return distance / (later + 1.0) + 0.5 * later * change


@equation
def _follow(position: float, velocity: float, goal: float, rig: Rig) -> tuple[float, float]:
    """One pair's position and velocity after a period. Without limits it lands on the goal."""
    period, limits = rig.period, rig.limits
    goal = clamp(goal, rig.body.stroke_min, rig.body.stroke_max)
    reach = limits.slider_speed * period
    if limits.slider_acceleration < math.inf:
        change = limits.slider_acceleration * period * period
        reach = min(reach, _longest_move(abs(goal - position), change))
        goal = clamp(goal, position - reach, position + reach)
        coasted = position + velocity * period
        goal = clamp(goal, coasted - change, coasted + change)
        goal = clamp(goal, rig.body.stroke_min, rig.body.stroke_max)
    elif limits.slider_speed < math.inf:
        goal = clamp(goal, position - reach, position + reach)
    return goal, (goal - position) * rig.frequency


@equation
def follow(sliders: Sliders, goals: Pair, rig: Rig) -> Sliders:
    y, speed_y = _follow(sliders.position.y, sliders.velocity.y, goals.y, rig)
    z, speed_z = _follow(sliders.position.z, sliders.velocity.z, goals.z, rig)
    return Sliders(Pair(y, z), Pair(speed_y, speed_z))
