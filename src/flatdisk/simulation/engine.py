"""Chooses what moves a block of bodies through one control period."""

from collections.abc import Callable, Sequence

from flatdisk._jit.lanes import Block
from flatdisk.scenario.schema import Scenario
from flatdisk.simulation.builtin_engine import built_in
from flatdisk.simulation.external_engine import ExternalEngine

Engine = Callable[[Block, int, int], None]
"""(world, count, step): takes the first `count` lanes to the next step, under their Drive."""


def choose_engine(scenarios: Sequence[Scenario], attitude: bool = True) -> Engine:
    """The engine for scenarios that have the same `engine_make_up`, one in each lane.

    Without `attitude` it may leave the attitude as it is, which changes nothing else.
    """
    if scenarios[0].plant.engine == "mujoco":
        from flatdisk.simulation.mujoco_engine import mujoco_machine

        return ExternalEngine([mujoco_machine(scenario) for scenario in scenarios])
    if scenarios[0].plant.engine == "gazebo":
        from flatdisk.simulation.gazebo.adapter import gazebo_machine

        return ExternalEngine([gazebo_machine(scenario) for scenario in scenarios])
    return built_in(scenarios, attitude)
