"""The same commands, given to the built-in plant and to MuJoCo."""

import math

from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import compose, conjugate, vector
from flatdisk.scenario.loading import changed
from flatdisk.simulation.simulator import Simulator
from flatdisk.simulation.single import simulate

ON_MUJOCO = {"plant.engine": "mujoco"}


def degrees_apart(scenario):
    """The greatest angle between the two attitudes, replaying a run's sliders and torque."""
    run = simulate(scenario)
    built_in, other = Simulator(scenario), Simulator(changed(scenario, ON_MUJOCO))
    sine = 0.0
    for goals, torque in zip(run.sliders[1:].tolist(), run.torque, strict=False):
        for plant in (built_in, other):
            plant.step(Pair(*goals), vector(torque))
        turn = compose(conjugate(built_in.truth.attitude), other.truth.attitude)
        sine = max(sine, math.hypot(*turn[1:]))
    return math.degrees(2 * math.asin(sine))
