"""Compiles what a flight begins with in short-lived processes, which take the compiler's memory.

The controller sees to the other laws itself, once it runs: see `control/standby.py`.
"""

import gc
import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from flatdisk import pilot
from flatdisk._jit import NotCompiledError, without_compiling
from flatdisk.control.supervisor import load_law
from flatdisk.scenario.schema import Scenario
from flatdisk.simulation.simulator import Simulator
from flatdisk.stack.forking import forked

_GIVING_WAY = 3  # the niceness of all but the longest job, so that it has a core to itself


def _laws(scenario: Scenario) -> None:
    supervisor, hardware = pilot.supervisor(scenario), scenario.hardware
    for law in ["hold", hardware.emulator.law] if hardware.enabled else ["hold"]:
        load_law(supervisor.check(law, scenario.control.axis))


def _world(scenario: Scenario) -> None:
    if scenario.plant.engine != "gazebo":  # which would start a server
        Simulator(scenario)


_PARTS: dict[str, Callable[[Scenario], object]] = {  # by the module of the node that has it
    "controller": _laws,
    "estimator": pilot.estimator,
    "plant": _world,
    "emulator": _world,
}


def compile_for(module: str, scenario: Scenario) -> None:
    """Return when the kernels of one node are on disk."""

    def compile_part() -> None:
        gc.disable()
        os.nice(0 if module == "controller" else _GIVING_WAY)
        with suppress(Exception):
            _PARTS[module](scenario)

    if module in _PARTS:
        with suppress(Exception):  # the node will meet the same error, and report it
            try:
                with without_compiling():
                    _PARTS[module](scenario)
            except NotCompiledError:
                forked(compile_part).join()


def compile_ahead(scenario: Scenario) -> None:
    """Return when those of every node are."""
    modules = "controller", "estimator", "plant"
    children = [forked(partial(compile_for, module, scenario)) for module in modules]
    try:
        for child in children:
            child.join()
    finally:
        for child in children:
            child.kill()
