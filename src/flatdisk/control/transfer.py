"""The fast law: descend a table of the least time to go, and leave the rest to `polhode`."""

import math
from typing import Any

import numpy as np

from flatdisk._jit import equation, kernel
from flatdisk._jit.lanes import field_for, read, record_in, write
from flatdisk.control.law import Command, Law, Memory, Sensed, Settings, over_lanes
from flatdisk.control.lyapunov import equilibrium
from flatdisk.control.polhode import descent, objective
from flatdisk.control.steering.arrival import ARRIVAL_MEMORY, has_arrived, rest
from flatdisk.control.steering.chart import magnified
from flatdisk.control.steering.hold import never_stable
from flatdisk.control.steering.problem import (
    LEVELS,
    Problem,
    has_steady_target,
    inertia_at_level,
    is_caught,
    is_near_steady_axis,
    is_worth_solving,
    level_of,
    place_after_step,
    problem_for,
)
from flatdisk.control.steering.spin import Spin, coasted, is_spinning, spin_of
from flatdisk.control.steering.task import Task, task_for
from flatdisk.control.steering.time_to_go import (
    PREPARED,
    SOLVED,
    TABLE,
    UNREACHED,
    Table,
    steps_from,
    work_on,
)
from flatdisk.control.steering.travel import (
    EVENLY,
    STILL,
    command_towards,
    lead_time,
    position_at,
    travel_at,
)
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import dot

_TRUSTED = 0.8 * UNREACHED  # steps to go, above which the table knows no way
_PATIENCE = 40.0  # steps without progress, after which the table is given up
_STALE = 0.15  # the relative change of the momentum's size that calls for a new table
_ESCAPED = math.radians(8.0) ** 2  # the size of orbit at which a caught spin is planned for again
_CROSSED = 0.8  # the size of orbit about a steady target that is well inside its lobe

_MEMORY = np.dtype(
    [
        ("time", "f8"),  # s, of the last update
        ("momentum", "f8"),  # kg·m²/s, that the table is for
        ("shares", "f8"),  # of the work on the table, done
        ("caught", "f8"),  # 1 from the end of a plan until the spin escapes
        ("progress", "f8"),  # the most by which the steps to go have been below UNREACHED
        ("stalled", "f8"),  # steps taken since that last rose
        field_for(Task),  # for that momentum
        field_for(Problem),
    ]
)
_TABLE_START = ARRIVAL_MEMORY + _MEMORY.itemsize // 8


@kernel
def _best_level(table: Table, problem: Problem, spin: Spin) -> tuple[int, float]:
    """The level within reach from which the fewest steps remain, and their number."""
    task = problem.task
    lead = lead_time(task) + 0.5 * problem.step / problem.reach
    direction = magnified(problem.chart, coasted(spin.direction, spin.momentum, spin.inertia, lead))
    now, reach = int(level_of(task, spin.sliders) + 0.5), int(problem.reach)
    best, least = now, UNREACHED
    for level in range(max(now - reach, 0), min(now + reach + 1, LEVELS)):
        place = place_after_step(problem, direction, inertia_at_level(task, level))
        steps = steps_from(table, place, level)
        if steps < least:
            best, least = level, steps
    return best, least


@equation
def _towards_level(level: int, sliders: Pair, task: Task) -> Command:
    """Move the pairs against each other. Their common motion hardly steers, so none is asked."""
    shift = (level - level_of(task, sliders)) / (LEVELS - 1)
    goals = Pair(
        position_at(task, travel_at(task, sliders.y) + shift),
        position_at(task, travel_at(task, sliders.z) - shift),
    )
    return command_towards(task, sliders, goals, EVENLY)


@equation
def _wants_plan(problem: Problem, spin: Spin, kept: Any) -> bool:
    """Whether the table is of use here, and has not been given up."""
    orbit, in_lobe = spin.orbit, dot(spin.orbit.centre, problem.task.axis) > 0.0
    if has_steady_target(problem):
        caught, escaped = in_lobe and orbit.size < _CROSSED, not in_lobe
    else:
        caught = is_caught(problem, orbit, spin.inertia)
        escaped = not in_lobe or orbit.size > _ESCAPED
    if caught:
        kept["caught"], kept["progress"], kept["stalled"] = 1.0, 0.0, 0.0
    elif escaped:
        kept["caught"] = 0.0
    return not kept["caught"] and kept["stalled"] < _PATIENCE and is_worth_solving(problem)


@equation
def _is_ready(table: Table, problem: Problem, kept: Any) -> bool:
    """Whether the table can be read, after one more share of the work on it."""
    if kept["shares"] < SOLVED:
        work_on(table, int(kept["shares"]), problem)
        kept["shares"] += 1.0
    return bool(kept["shares"] > PREPARED)


@equation
def _note_progress(steps: float, taken: float, kept: Any) -> None:
    kept["stalled"] += taken
    if UNREACHED - steps > kept["progress"] + 1.0:
        kept["progress"], kept["stalled"] = UNREACHED - steps, 0.0


@equation
def transfer(sensed: Sensed, settings: Settings, memory: Memory) -> Command:
    spin = spin_of(sensed, settings.body)
    if not is_spinning(spin):
        return STILL
    kept = record_in(memory[ARRIVAL_MEMORY:], _MEMORY)
    elapsed, kept["time"] = max(sensed.time - kept["time"], 0.0), sensed.time
    if abs(spin.momentum - kept["momentum"]) > _STALE * spin.momentum:
        kept["momentum"], kept["shares"], kept["progress"] = spin.momentum, 0.0, 0.0
        write(kept, 0, task_for(settings, spin.momentum))
        write(kept, 0, problem_for(read(kept, Task, 0), spin.momentum))
    problem, table = read(kept, Problem, 0), record_in(memory[_TABLE_START:], TABLE)
    planning = _wants_plan(problem, spin, kept) and _is_ready(table, problem, kept)
    if planning and not is_near_steady_axis(problem, spin.direction):
        level, steps = _best_level(table, problem, spin)
        if steps < _TRUSTED:
            _note_progress(steps, elapsed / problem.step, kept)
            return _towards_level(level, spin.sliders, problem.task)
    task = read(kept, Task, 0)
    return rest(spin, task) if has_arrived(spin, sensed.time, task, memory) else descent(spin, task)


TRANSFER = Law(
    ("transfer",),
    over_lanes(transfer),
    memory=_TABLE_START + TABLE.itemsize // 8,
    objective=objective,
    refusal=never_stable,
    obstacle=equilibrium,
)
