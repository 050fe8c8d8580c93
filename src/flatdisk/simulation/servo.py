"""What moves the sliders: a profile of limited speed and acceleration, and perhaps a motor."""

import math

import numpy as np

from flatdisk._jit import equation
from flatdisk._jit.lanes import Block, read, write
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.motor import Load, Motor, drive
from flatdisk.mechanics.vectors import clamp
from flatdisk.simulation.truth import true_rate
from flatdisk.simulation.world import Drive, Rig, Servos, Sliders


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
    """Ideal servos, one period on."""
    y, speed_y = _follow(sliders.position.y, sliders.velocity.y, goals.y, rig)
    z, speed_z = _follow(sliders.position.z, sliders.velocity.z, goals.z, rig)
    return Sliders(Pair(y, z), Pair(speed_y, speed_z))


@equation
def drive_motors(world: Block, lane: int) -> Sliders:
    """Take a lane's loaded motors through one period, and say where they leave the sliders."""
    rig, motor, servos = read(world, Rig, lane), read(world, Motor, lane), read(world, Servos, lane)
    goals = read(world, Drive, lane).goals
    mass, inner, outer = 2.0 * rig.body.slider_mass, rig.body.stroke_min, rig.body.stroke_max
    if motor.profile:
        profile = follow(servos.profile, goals, rig)
    else:
        within = Pair(clamp(goals.y, inner, outer), clamp(goals.z, inner, outer))
        profile = Sliders(within, Pair(0.0, 0.0))
    (goals, speeds), (wx, wy, wz) = profile, true_rate(world, lane, False)
    on_y, on_z = Load(mass, wx**2 + wz**2, inner, outer), Load(mass, wx**2 + wy**2, inner, outer)
    y = drive(servos.y, goals.y, speeds.y, motor, on_y, rig.period)
    z = drive(servos.z, goals.z, speeds.z, motor, on_z, rig.period)
    write(world, lane, Servos(profile, y, z))
    return Sliders(Pair(y.slider, z.slider), Pair(y.slider_speed, z.slider_speed))
