"""The closed loop without ROS, for a block of runs at once.

Observer, law and engine are compiled apart and called through pointers, so a new law costs
only its own compilation. If one of them is plain Python, the same loop runs uncompiled.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from typing import Any

import numba
import numpy as np
from numba import types

from flatdisk._jit import equation, kernel
from flatdisk._jit.lanes import Block, read, write
from flatdisk.control.guard import guarded
from flatdisk.control.law import BlockUpdate, Command, Memory, control_block
from flatdisk.control.lyapunov import LyapunovLaw
from flatdisk.mechanics.body import inertia_at
from flatdisk.mechanics.dynamics import Motion
from flatdisk.mechanics.vectors import divide
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.settings import control_settings, scenario_law
from flatdisk.simulation.engine import Engine, choose_engine
from flatdisk.simulation.imu import delay_line
from flatdisk.simulation.scores import score_block, set_cones
from flatdisk.simulation.stages import (
    FILTER_MEMORY,
    Observer,
    Tick,
    actuate_and_score,
    choose_observer,
    hold_out_of_flight,
    restart_on_return,
)
from flatdisk.simulation.world import Drive, Rig, Sliders, is_plain, place, world_block

LOG_COLUMNS = 17  # those of Run.from_table, then the index of the mode
_NO_LOG = np.zeros((0, LOG_COLUMNS))


def shared_make_up(scenario: Scenario) -> Hashable:
    """What the runs of one loop must have in common: law, period, estimator and engine."""
    control, plant = scenario.control, scenario.plant
    law = control.law, control.objectives.get(control.law)
    engine = plant.engine, plant.integrator, plant.substeps
    return law, scenario.period_ns, scenario.estimator.flight_model, control.require_flight, engine


class ClosedLoop:
    """Up to LANES runs with a `shared_make_up`. Without `attitude`, that may be left unturned."""

    def __init__(self, scenarios: Sequence[Scenario], attitude: bool = True) -> None:
        first, self.count = scenarios[0], len(scenarios)
        self.world, self.control, self.scores = world_block(), control_block(), score_block()
        distinct = list({id(scenario): scenario for scenario in scenarios}.values())
        for scenario in distinct:
            lanes = [lane for lane, other in enumerate(scenarios) if other is scenario]
            place(self.world, lanes, scenario)
            write(self.control, lanes, control_settings(scenario))
            set_cones(self.scores, lanes, scenario)
        self.failures: dict[int, str] = {}
        """Why the law gave up, for each lane in which it raised."""
        self.law = guarded(scenario_law(first), self.failures)
        self.step = 0
        self._period_ns, self._plain = first.period_ns, all(map(is_plain, distinct))
        self._watched = first.control.require_flight
        update, scaled = self.law.update, any(s.control.scale_to_body for s in distinct)
        if isinstance(self.law, LyapunovLaw) and not (scaled or attitude):
            update = self.law.unscaled_update
        self._stages = choose_observer(distinct), update, choose_engine(scenarios, attitude)
        self._memories = (
            delay_line(self.count, max(scenario.delay_steps for scenario in distinct)),
            np.zeros((self.count, FILTER_MEMORY)),
            np.zeros((self.count, self.law.memory)),
        )
        compiled = all(numba.extending.is_jitted(stage) for stage in self._stages)
        self._fly: Any = _compiled_fly() if compiled else getattr(_fly, "py_func", _fly)

    def run(self, steps: int, log: Memory = _NO_LOG) -> None:
        """Go on for some periods, and write lane 0's state before each to `log`, if it has rows."""
        blocks = self.world, self.control, self.scores
        numbers = self.count, self.step, steps, self._period_ns, self._plain, self._watched
        self._fly(*self._stages, *blocks, *self._memories, log, *numbers)
        self.step += steps


@cache
def _compiled_fly() -> Callable[..., None]:
    """One piece of machine code for all stages, because it knows them by their signatures."""
    world, control, scores = map(numba.typeof, (world_block(), control_block(), score_block()))
    lines, table, whole = numba.typeof(delay_line(1, 0)), numba.typeof(_NO_LOG), types.intp
    stages = (
        types.none(world, control, lines, table, whole, numba.typeof(Tick(0, 0.0))),
        types.none(control, table, whole),
        types.none(world, whole, whole),
    )
    data = world, control, scores, lines, *[table] * 3, *[whole] * 4, *[types.boolean] * 2
    fly: Any = _fly
    compiled: Callable[..., None] = fly.compile((*map(types.FunctionType, stages), *data))
    return compiled


@equation
def _record(world: Block, control: Block, time: float, row: Memory) -> None:
    motion, sliders = read(world, Motion, 0), read(world, Sliders, 0).position
    inertia = inertia_at(read(world, Rig, 0).body, sliders)
    row[0] = time
    row[1], row[2], row[3], row[4] = motion.attitude
    row[5], row[6], row[7] = divide(motion.momentum, inertia)
    row[8], row[9], row[10] = inertia
    row[11], row[12] = sliders
    row[13], row[14], row[15] = read(world, Drive, 0).torque
    row[16] = read(control, Command, 0).mode


@kernel
def _fly(
    observe: Observer,
    law: BlockUpdate,
    advance: Engine,
    world: Block,
    control: Block,
    scores: Block,
    lines: Memory,
    filters: Memory,
    memory: Memory,
    log: Memory,
    count: int,
    first: int,
    steps: int,
    period_ns: int,
    plain: bool,
    watched: bool,
) -> None:
    for step in range(first, first + steps):
        tick = Tick(step, step * period_ns / 1e9)
        observe(world, control, lines, filters, count, tick)
        if watched:
            restart_on_return(control, filters, memory, count)
        law(control, memory, count)
        if watched:
            hold_out_of_flight(control, filters, count)
        actuate_and_score(world, control, scores, count, plain)
        if len(log):
            _record(world, control, tick.time, log[step - first])
        advance(world, count, step)
