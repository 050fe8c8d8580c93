"""What the closed loop notes of each run as it goes, so that a campaign needs no history."""

import math
from typing import NamedTuple

from flatdisk._jit import equation
from flatdisk._jit.lanes import Block, Lanes, new_block, read, write
from flatdisk.control.axes import AXES
from flatdisk.control.law import Command
from flatdisk.mechanics.body import Pair, tensor_at
from flatdisk.mechanics.dynamics import Motion
from flatdisk.mechanics.tensor import is_diagonal, target_axis
from flatdisk.mechanics.vectors import Vector, dot, vector
from flatdisk.scenario.schema import Scenario
from flatdisk.simulation.summary import SETTLED_WITHIN_DEG
from flatdisk.simulation.truth import judged_state
from flatdisk.simulation.world import Rig


class Cones(NamedTuple):
    """One number for each of two cones about an axis."""

    settled: float  # the cone of 1°
    within: float  # the cone of `campaign.within_deg`


class Stays(NamedTuple):
    """For how many steps in a row the momentum has been inside each cone."""

    target: Cones
    opposite: Cones  # about the other end of the target axis


class Faults(NamedTuple):
    not_finite: float  # how many commands were


class Target(NamedTuple):
    axis: Vector  # the signed body axis
    principal: Vector  # the principal axis that is nearest to it
    sliders: Pair  # m, where they were when that was worked out


def score_block() -> Block:
    return new_block(Cones, Stays, Faults, Target)


def set_cones(scores: Block, lanes: Lanes, scenario: Scenario) -> None:
    """Each cone is given by the squared cosine of its half angle."""
    angles = SETTLED_WITHIN_DEG, scenario.campaign.within_deg
    write(scores, lanes, Cones(*(math.cos(math.radians(angle)) ** 2 for angle in angles)))
    axis = vector(AXES[scenario.control.axis])
    write(scores, lanes, Target(axis, axis, Pair(math.nan, math.nan)))


@equation
def _stayed(steps: Cones, nearness: float, edges: Cones) -> Cones:
    """Without a branch, which would become a slow masked store in SIMD."""
    return Cones(
        (steps.settled + 1.0) * (nearness > edges.settled),
        (steps.within + 1.0) * (nearness > edges.within),
    )


@equation
def next_stays(stays: Stays, momentum: Vector, axis: Vector, cones: Cones) -> Stays:
    along, size = dot(momentum, axis), dot(momentum, momentum)
    nearness, edges = along * abs(along), Cones(size * cones.settled, size * cones.within)
    return Stays(_stayed(stays.target, nearness, edges), _stayed(stays.opposite, -nearness, edges))


@equation
def next_faults(faults: Faults, command: Command) -> Faults:
    total = command.i2_rate + command.i3_rate + sum(command.torque)
    return Faults(faults.not_finite + (0.0 if abs(total) < math.inf else 1.0))


@equation
def principal_target(world: Block, scores: Block, lane: int, sliders: Pair) -> Vector:
    """The target of a lane. It is dear to find, so it is kept while the sliders rest."""
    target, tensor = read(scores, Target, lane), tensor_at(read(world, Rig, lane).body, sliders)
    if not is_diagonal(tensor) and (sliders.y != target.sliders.y or sliders.z != target.sliders.z):
        target = Target(target.axis, target_axis(tensor, target.axis), sliders)
        write(scores, lane, target)
    return target.principal


@equation
def score(world: Block, scores: Block, lane: int, command: Command, plain: bool) -> None:
    """Note the present state of a lane, and the law's answer to it."""
    if plain:
        momentum, axis = read(world, Motion, lane).momentum, read(scores, Target, lane).axis
    else:
        motion, sliders = judged_state(world, lane)
        momentum, axis = motion.momentum, principal_target(world, scores, lane, sliders)
    stays, cones = read(scores, Stays, lane), read(scores, Cones, lane)
    write(scores, lane, next_stays(stays, momentum, axis, cones))
    write(scores, lane, next_faults(read(scores, Faults, lane), command))
