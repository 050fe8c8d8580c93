"""Where the ramp of a throw stands, for the engines and the views."""

import math
from typing import NamedTuple

from flatdisk.mechanics.vectors import Vector
from flatdisk.scenario.schema import Scenario

_WIDTH = 40.0  # m, so that a wheel far off its line still meets it


class Ramp(NamedTuple):
    """A box across the line, half sunk into the floor. Its top face is the slope."""

    foot: float  # m along world x, where the slope leaves the floor
    lip: float  # m along world x, where it ends
    height: float  # m, of the lip
    centre: Vector  # m, of the box
    half_sizes: Vector  # m
    pitch: float  # rad about world y, as in a URDF: negative


def ramp_of(scenario: Scenario) -> Ramp | None:
    throw = scenario.throw
    if not (throw.airtime and throw.ramp_height):
        return None
    angle, height = math.radians(throw.ramp_angle_deg), throw.ramp_height
    foot = throw.speed * (0.5 * throw.swing + throw.airtime) + throw.ramp_distance
    sine, cosine = math.sin(angle), math.cos(angle)
    lip, length, depth = foot + height * cosine / sine, height / sine, height / cosine
    centre = Vector(lip - length * cosine + depth * sine, 0.0, -height)
    return Ramp(foot, lip, height, centre, Vector(length, 0.5 * _WIDTH, depth), -angle)
