"""Moves a block of bodies through one control period."""

from collections.abc import Callable, Sequence
from functools import cache

from flatdisk._jit import equation, specialised_kernel
from flatdisk._jit.lanes import Block, read, write
from flatdisk._jit.wide_loop import wide_loop
from flatdisk.mechanics.body import inertia_at
from flatdisk.mechanics.dynamics import Interval, Motion, inertia_during
from flatdisk.mechanics.integrators import INTEGRATORS, Integrator
from flatdisk.mechanics.munthe_kaas import munthe_kaas, munthe_kaas_free
from flatdisk.mechanics.vectors import add
from flatdisk.scenario.schema import Scenario
from flatdisk.simulation.servo import follow
from flatdisk.simulation.world import Drive, Rig, Sliders, is_plain, read_rig

Engine = Callable[[Block, int, int], None]
"""(world, count, step): takes Motion and Sliders of the first `count` lanes from this step to
the next, under their Drive."""


def choose_engine(scenarios: Sequence[Scenario], attitude: bool = True) -> Engine:
    """The engine for scenarios that have the same `plant.engine`, integrator and substeps.

    Without `attitude` it may leave the attitude as it is, which changes nothing else.
    """
    plant = scenarios[0].plant
    if plant.engine == "mujoco":
        from flatdisk.simulation.mujoco_engine import MujocoEngine

        return MujocoEngine(scenarios)
    integrator = INTEGRATORS[plant.integrator]
    distinct = {id(scenario): scenario for scenario in scenarios}.values()
    free = not any(s.control.max_torque or s.body.drag for s in distinct)
    if free and integrator is munthe_kaas:
        integrator = munthe_kaas_free
    return _built_in(integrator, plant.substeps, attitude, all(map(is_plain, distinct)))


@equation
def kicked(motion: Motion, rig: Rig, step: int) -> Motion:
    """The motion on reaching a step, with the scenario's kick if it is due."""
    return (
        Motion(motion.attitude, add(motion.momentum, rig.kick)) if step == rig.kick_step else motion
    )


@equation
def _part(whole: Interval, index: int, parts: int) -> Interval:
    start = inertia_during(whole, index / parts)
    end = inertia_during(whole, (index + 1) / parts)
    return Interval(whole.duration / parts, start, end, whole.torque, whole.drag)


@cache
def _built_in(integrator: Integrator, substeps: int, attitude: bool, plain: bool) -> Engine:
    wide = integrator in (munthe_kaas, munthe_kaas_free) and substeps == 1 and not attitude

    @equation
    def advance_lane(world: Block, lane: int, step: int) -> None:
        rig, drive = read_rig(world, lane, plain), read(world, Drive, lane)
        before = read(world, Sliders, lane)
        after = follow(before, drive.goals, rig)
        start, end = inertia_at(rig.body, before.position), inertia_at(rig.body, after.position)
        period = Interval(rig.period, start, end, drive.torque, rig.body.drag)
        motion = first = read(world, Motion, lane)
        for index in range(substeps):
            part = period if substeps == 1 else _part(period, index, substeps)
            motion = integrator(motion, part)
        if not attitude:
            motion = Motion(first.attitude, motion.momentum)
        write(world, lane, kicked(motion, rig, step + 1))
        write(world, lane, after)

    def advance(world: Block, count: int, step: int) -> None:
        if wide:
            wide_loop(advance_lane, world, count, step)
        else:
            for lane in range(count):
                advance_lane(world, lane, step)

    name = f"{integrator.__name__}_{substeps}_{attitude}_{plain}"
    advance_lane.__name__ = advance_lane.__qualname__ = f"advance_lane_{name}"
    return specialised_kernel(advance, name)
