"""One run in one process, with its whole history."""

from collections.abc import Callable

import numpy as np

from flatdisk._jit.lanes import read
from flatdisk.control.law import Sensed
from flatdisk.errors import RunError
from flatdisk.mechanics.body import Pair
from flatdisk.mechanics.vectors import vector
from flatdisk.recording.runs import Run
from flatdisk.scenario.schema import Scenario
from flatdisk.scenario.settings import control_settings, scenario_law
from flatdisk.simulation.loop import LOG_COLUMNS, ClosedLoop
from flatdisk.simulation.scores import Faults

_STEPS_AT_ONCE = 2000  # compiled code does not notice Ctrl-C


def starting_obstacle(scenario: Scenario) -> str | None:
    """Why the law can do nothing from the scenario's start, if so."""
    obstacle, rest = scenario_law(scenario).obstacle, scenario.body.rest
    start = Sensed(0.0, vector(scenario.start.rate), Pair(rest, rest))
    return obstacle(start, control_settings(scenario)) if obstacle else None


def simulate(scenario: Scenario, warn: Callable[[str], object] = lambda _: None) -> Run:
    """Run a scenario. `warn` is told of anything that kept the law from working."""
    if obstacle := starting_obstacle(scenario):
        warn(obstacle)
    loop = ClosedLoop([scenario])
    log = np.empty((scenario.steps + 1, LOG_COLUMNS))
    for start in range(0, len(log), _STEPS_AT_ONCE):
        part = log[start : start + _STEPS_AT_ONCE]
        loop.run(len(part), part)
        if not np.isfinite(part[-1]).all():
            raise RunError(
                f"the simulation diverged before {part[-1, 0]:g} s: "
                "choose a higher plant.substeps or another plant.integrator"
            )
    if loop.failures:
        warn(f"{loop.failures[0]}, so it was replaced by hold")
    if faults := read(loop.scores, Faults, 0).not_finite:
        warn(f"{faults:.0f} commands were not finite, and the sliders stood still for them")
    modes = np.array([*loop.law.modes, "hold"])[log[:, -1].astype(np.intp)]
    return Run.from_table(log, modes, np.full(len(log), scenario.control.axis))
